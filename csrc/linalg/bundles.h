/* A graph with gains as the linear algebra sees it. An arc adds weight (x[tail] - gain x[head])^2 to x'Qx, and x is 0
 * at the ground. So an arc to the ground ties its other end to 0, and the bundle of all arcs between two nodes is one
 * such square, an edge, and a tie. Nothing is multiplied out, so nothing cancels. */
#ifndef PWLNET_BUNDLES_H
#define PWLNET_BUNDLES_H

#include "base/arena.h"

/* An arc, turned if need be: it adds factor weight (x[tail] - gain x[head])^2 between the ends of its edge. */
typedef struct {
    double factor, gain;
    int32_t arc;
} pwlnet_strand;

/* An arc between `node` and the ground. */
typedef struct {
    double factor;
    int32_t arc, node;
} pwlnet_ground_arc;

typedef struct {
    int32_t nodes, edges;  /* the ground is not among the nodes */
    int32_t *tail, *head;  /* [edges] sorted by head */
    double *weight, *gain; /* [edges] */
    double *tie;           /* [nodes] */

    int32_t *first_edge, *first_ground_arc; /* [nodes + 1] of each head */
    int32_t *first_strand;                  /* [edges + 1] */
    pwlnet_strand *strand;
    pwlnet_ground_arc *ground_arc;
} pwlnet_bundles;

/* The last node is the ground. The caller checks arena->failed. */
void pwlnet_bundles_init(pwlnet_bundles *bundles, int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head,
                         const double *gain, pwlnet_arena *arena);
/* Sets the edges' weights and gains, and the ties, from the weights of the arcs. */
void pwlnet_bundles_weigh(const pwlnet_bundles *bundles, const double *weight, int threads);

#endif
