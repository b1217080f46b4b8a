/* What presolve records: the model, and how the caller's arcs became its arcs. */
#ifndef PWLNET_REDUCTION_H
#define PWLNET_REDUCTION_H

#include "base/monitor.h"
#include "model/model.h"

/* Room for the curves that presolve rewrites. */
typedef struct {
    double *slopes, *ends;
} pwlnet_pool;

/* Adds an interval to a curve that lies at the start of the pool. An empty one is dropped, and one whose slope does not
 * rise joins the one before. */
static inline void pwlnet_curve_extend(pwlnet_curve *curve, pwlnet_pool pool, double slope, double end)
{
    if (!(end > pwlnet_curve_start(curve, curve->count)))
        return;
    if (!curve->count || slope > pool.slopes[curve->count - 1])
        pool.slopes[curve->count++] = slope;
    pool.ends[curve->count - 1] = end;
}

/* One of the parallel arcs that were merged into an arc of the model. */
typedef struct {
    pwlnet_curve curve; /* its own, tidied */
    int32_t arc;        /* of the network */
    int32_t sign;       /* 1 if it runs the same way as the merged arc, else -1 */
} pwlnet_member;

typedef struct {
    const pwlnet_member *first, *stop;
} pwlnet_group;

typedef struct {
    const pwlnet_network *network;
    const double *gain; /* [network arcs] as in the model */
    pwlnet_model model;
    int32_t *origin;     /* [model arcs] the arc j of the network, or ~g if it was merged from group g */
    pwlnet_group *group; /* [groups] */
    int32_t groups;
    double *flow;   /* [network arcs] holds fixed arcs and self-loops; postsolve adds the rest */
    pwlnet_ray ray; /* a self-loop of the network that earns without limit, if any does */
    pwlnet_pool pool;
    pwlnet_monitor *monitor;
    int threads;
} pwlnet_presolve;

#endif
