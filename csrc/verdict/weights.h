/* Proofs of infeasibility by a weight for each node (Farkas), on a network whose last node is the ground. */
#ifndef PWLNET_WEIGHTS_H
#define PWLNET_WEIGHTS_H

#include "base/arena.h"
#include "model/model.h"

/* Weights of either sign, under which the supplies exceed what the arcs can carry away. */
typedef struct {
    const pwlnet_network *network;
    const double *gain;          /* [arcs] NULL for a cut, which is known to be short by more than rounding */
    const double *weight;        /* [nodes] 0 at the ground */
    const double *flow;          /* [arcs] with gains, one that delivers what it can */
    const pwlnet_network *given; /* with gains, the network before it was grounded; or NULL */
} pwlnet_weights;

/* Reports the connected part, of one sign, that is the surest proof by itself. Returns 0 if rounding can explain them
 * all. The caller checks arena->failed. */
int pwlnet_report_weights(const pwlnet_weights *weights, pwlnet_result *result, pwlnet_arena *arena);

#endif
