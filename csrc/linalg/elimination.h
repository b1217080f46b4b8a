/* Randomised approximate Cholesky of one weighted graph (Kyng and Sachdeva 2016; Gao, Kyng and Spielman 2023).
 * Eliminating a node would join all its neighbours; a random tree on them, right on average, stands in
 * for that clique. docs/internals/linear-algebra.md explains the order. */
#ifndef PWLNET_ELIMINATION_H
#define PWLNET_ELIMINATION_H

#include <float.h>

#include "base/arena.h"
#include "base/monitor.h"

/* An edge as one of its ends lists it. Halves h and h ^ 1 make one edge; a weight of 0 means that it is gone.
 * The edge adds weight (x[end] - gain x[other])^2 to x'Qx, so with gains its halves differ. */
typedef struct {
    double weight;
    int32_t other, next;
} pwlnet_half;

typedef struct {
    int32_t first;   /* of its halves, or -1 */
    int32_t in_star; /* its place among the neighbours of the node being eliminated, or -1 */
    int32_t round;   /* the last in which it must wait */
    float score;     /* how unfit it is to go next; negative if out of date */
} pwlnet_vertex;

typedef struct {
    double inverse; /* of the pivot */
    int32_t node, size;
} pwlnet_column;

typedef struct {
    pwlnet_vertex *vertex; /* [nodes] */
    pwlnet_half *half;     /* [2 edges] elimination never adds to their number */
    double *gain;          /* [2 edges] of each half; NULL if all are 1 */
    pwlnet_half *star;     /* [nodes] scratch */
    int32_t *left;         /* [nodes] those not eliminated */
    double *work;          /* [nodes] the weight that ties each node to 0; after elimination, the vector to solve for */
    pwlnet_column *column; /* [nodes] of L, in the order of elimination */
    int32_t *row;          /* [room] */
    double *ratio;         /* [room] an edge's weight times its gain, over the pivot */
    int32_t nodes, halves, left_count, columns;
    int64_t entries, room;
    uint64_t random;
} pwlnet_factor;

/* Room for graphs up to this size. The caller checks arena->failed. */
void pwlnet_factor_init(pwlnet_factor *factor, int32_t nodes, int32_t edges, int has_gains, uint64_t seed,
                        pwlnet_arena *arena);
/* Starts a graph without edges. The caller joins its nodes and sets `work`. */
void pwlnet_factor_clear(pwlnet_factor *factor, int32_t nodes);
/* Eliminates nodes numbered below `movable`, until at most `spared` of those are left or the monitor, if any, halts. */
void pwlnet_factor_eliminate(pwlnet_factor *factor, int32_t movable, int32_t spared, pwlnet_monitor *monitor);
/* The two passes of a solve, on `work`. Between them the caller solves for the nodes that are left. */
void pwlnet_factor_forward(const pwlnet_factor *factor);
void pwlnet_factor_backward(const pwlnet_factor *factor);

/* Half h has its weight; this sets the rest of the edge. */
static inline void pwlnet_factor_set_gain(pwlnet_factor *factor, int32_t h, double gain)
{
    double weight = factor->half[h].weight * gain * gain;
    factor->half[h ^ 1].weight = weight > DBL_MIN ? weight : DBL_MIN;
    factor->gain[h] = gain;
    factor->gain[h ^ 1] = 1 / gain;
}

/* The edge from a to b has gain[index], or 1 if `gain` is NULL. */
static inline void pwlnet_factor_join(pwlnet_factor *factor, int32_t a, int32_t b, double weight, const double *gain,
                                      int32_t index)
{
    int32_t h = factor->halves;
    factor->half[h] = (pwlnet_half){weight, b, factor->vertex[a].first};
    factor->half[h + 1] = (pwlnet_half){weight, a, factor->vertex[b].first};
    factor->vertex[a].first = h;
    factor->vertex[b].first = h + 1;
    factor->halves = h + 2;
    if (gain)
        pwlnet_factor_set_gain(factor, h, gain[index]);
}

#endif
