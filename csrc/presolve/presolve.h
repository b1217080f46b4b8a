/* From the caller's network to the model that the solvers see. Nodes keep their numbers.
 * After each call that takes an arena, the caller checks arena->failed and the monitor. */
#ifndef PWLNET_PRESOLVE_H
#define PWLNET_PRESOLVE_H

#include "base/arena.h"
#include "presolve/reduction.h"

/* With `merge`, arcs between the same two nodes become one. */
void pwlnet_presolve_run(pwlnet_presolve *presolve, const pwlnet_network *network, int merge, pwlnet_monitor *monitor,
                         pwlnet_arena *arena);
/* For a grounded network. It merges nothing. */
void pwlnet_presolve_with_gains(pwlnet_presolve *presolve, const pwlnet_network *network, const double *gain,
                                pwlnet_monitor *monitor, pwlnet_arena *arena);
/* Merges nothing, and leaves out the arcs whose bit is set, with no flow. The model keeps room for them. */
void pwlnet_presolve_without(pwlnet_presolve *presolve, const pwlnet_network *network, const uint64_t *left_out,
                             pwlnet_monitor *monitor, pwlnet_arena *arena);
/* Appends an arc that was left out, which is neither fixed nor a self-loop. */
void pwlnet_presolve_add(pwlnet_presolve *presolve, int32_t j);

#endif
