/* Proofs of infeasibility by a weight for each node (Farkas), on a network whose last node is the ground. */
#ifndef PWLNET_WEIGHTS_H
#define PWLNET_WEIGHTS_H

#include "base/arena.h"
#include "model/model.h"

/* Takes weights of either sign under which the supplies exceed what the arcs can carry away; the ground's is 0, and
 * `gain` may be NULL. Reports the connected part, of one sign, that is the surest proof by itself. The caller checks
 * arena->failed. */
void pwlnet_report_weights(const pwlnet_network *network, const double *gain, const double *weight,
                           pwlnet_result *result, pwlnet_arena *arena);

/* What a unit on an arc takes from weighted nodes; 0 if that is lost in the rounding of the weights. */
double pwlnet_weight_drop(double at_tail, double at_head);

#endif
