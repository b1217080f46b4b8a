/* The presolved network, which is all that the solvers see. */
#ifndef PWLNET_MODEL_H
#define PWLNET_MODEL_H

#include <stdint.h>

#include "pwlnet.h"

/* A bound this many times the largest flow stands in for infinity: no flow is moved there for
 * nothing, since sums that include it would lose their digits. */
#define PWLNET_FAR 1e4
/* A flow of this size does so in any network. */
#define PWLNET_HUGE_FLOW 1e15

/* One arc's cost. Slopes and ends rise strictly, so every interval has a positive width.
 * The arrays point into the caller's own wherever presolve had nothing to change. */
typedef struct {
    const double *slopes, *ends; /* [count]; the last end may be inf */
    double lower;                /* may be -inf */
    int32_t count;               /* at least 1 */
} pwlnet_curve;

/* No self-loops and no fixed arcs. There may be several components and nodes without arcs.
 * With gains the last node is the ground, which need not balance, and whose potential is 0. */
typedef struct {
    int32_t nodes, arcs;
    int32_t penalty_arcs; /* with gains, this many come last, and should stay idle */
    int64_t intervals;
    int32_t *tail, *head; /* [arcs] */
    pwlnet_curve *curve;  /* [arcs] */
    double *gain;         /* [arcs] what reaches the head of a unit that leaves the tail; NULL if all are 1 */
    double *supply;       /* [nodes] */
    double *supply_mass;  /* [nodes] the sizes of the inexact numbers that each supply was summed from */
    double constant;      /* the original objective less the sum of pwlnet_curve_cost */
} pwlnet_model;

/* A negative cycle without a bound: its arcs in the order of travel. */
typedef struct {
    int32_t *arc;      /* [size] */
    int8_t *direction; /* [size] 1 from tail to head, else -1 */
    int32_t size;      /* 0 if none is known */
} pwlnet_ray;

/* The left end of interval k; k == count gives the upper bound. */
static inline double pwlnet_curve_start(const pwlnet_curve *curve, int32_t k)
{
    return k ? curve->ends[k - 1] : curve->lower;
}

/* The first interval that ends at or after `flow`, or the last. */
static inline int32_t pwlnet_curve_locate(const pwlnet_curve *curve, double flow)
{
    int32_t low = 0;
    int32_t span = curve->count;
    while (span > 1) {
        int32_t half = span / 2;
        low += curve->ends[low + half - 1] < flow ? half : 0;
        span -= half;
    }
    return low;
}

/* The range of flows that are optimal when the potentials differ by `tension`. */
static inline void pwlnet_curve_flows_at(const pwlnet_curve *curve, double tension, double *low, double *high)
{
    int32_t k = 0;
    while (k < curve->count && curve->slopes[k] < tension)
        k++;
    *low = pwlnet_curve_start(curve, k);
    *high = k < curve->count && curve->slopes[k] == tension ? curve->ends[k] : *low;
}

static inline double pwlnet_clip(double value, double low, double high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}

/* Of the flows that are optimal at this tension, the one nearest 0. It may be infinite. */
static inline double pwlnet_cheapest_flow_at(const pwlnet_curve *curve, double tension)
{
    double low, high;
    pwlnet_curve_flows_at(curve, tension, &low, &high);
    return pwlnet_clip(0, low, high);
}

static inline double pwlnet_cheapest_flow(const pwlnet_curve *curve)
{
    return pwlnet_cheapest_flow_at(curve, 0);
}

static inline double pwlnet_curve_nearest(const pwlnet_curve *curve, double flow)
{
    return pwlnet_clip(flow, curve->lower, curve->ends[curve->count - 1]);
}

/* Sets what each node has left of its supply, and returns the sum of the surpluses. */
static inline double pwlnet_find_excess(const pwlnet_model *model, const double *flow, double *excess)
{
    double total = 0;
    for (int32_t v = 0; v < model->nodes; v++)
        excess[v] = model->supply[v];
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        excess[model->tail[arc]] -= flow[arc];
        excess[model->head[arc]] += flow[arc];
    }
    for (int32_t v = 0; v < model->nodes; v++)
        total += excess[v] > 0 ? excess[v] : 0;
    return total;
}

static inline pwlnet_curve pwlnet_given_curve(const pwlnet_network *network, int32_t j)
{
    int64_t first = network->offsets[j];
    int32_t count = (int32_t)(network->offsets[j + 1] - first);
    return (pwlnet_curve){network->slopes + first, network->ends + first, network->lower[j], count};
}

/* Of an arc of the caller's network, whose ends may fall by rounding. */
static inline double pwlnet_upper_bound(const pwlnet_network *network, int32_t j)
{
    double end = network->ends[network->offsets[j + 1] - 1];
    return end > network->lower[j] ? end : network->lower[j];
}

static inline double pwlnet_nearest_flow(const pwlnet_network *network, int32_t j, double flow)
{
    return pwlnet_clip(flow, network->lower[j], pwlnet_upper_bound(network, j));
}

/* The integral of the slope from 0 to `flow`, the outer slopes extended. */
static inline double pwlnet_curve_cost(const pwlnet_curve *curve, double flow)
{
    double from = flow < 0 ? flow : 0;
    double to = flow < 0 ? 0 : flow;
    double cost = 0;
    int32_t k = pwlnet_curve_locate(curve, from);
    for (; k < curve->count - 1 && curve->ends[k] < to; k++) {
        cost += curve->slopes[k] * (curve->ends[k] - from);
        from = curve->ends[k];
    }
    cost += curve->slopes[k] * (to - from);
    return flow < 0 ? -cost : cost;
}

#endif
