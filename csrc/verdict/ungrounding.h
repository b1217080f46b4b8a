/* From the result on a grounded network to that on the caller's. */
#ifndef PWLNET_UNGROUNDING_H
#define PWLNET_UNGROUNDING_H

#include "presolve/grounding.h"

/* The result's arrays must be the arena's. The caller checks arena->failed. */
void pwlnet_unground(const pwlnet_grounding *grounding, pwlnet_result *result, pwlnet_arena *arena);

/* Without gains, potentials are known only up to a constant. This shifts those of the ground's component so that
 * its own is 0. `low` holds what rounding left out of them, or is NULL. */
void pwlnet_level_with_ground(const pwlnet_network *network, double *potential, const double *low, pwlnet_arena *arena);

#endif
