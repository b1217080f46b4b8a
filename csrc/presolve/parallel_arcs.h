/* Arcs between the same two nodes act as one arc that holds all their intervals, sorted by slope. */
#ifndef PWLNET_PARALLEL_ARCS_H
#define PWLNET_PARALLEL_ARCS_H

#include "base/arena.h"
#include "presolve/reduction.h"

typedef struct {
    double slope, from, to;
} pwlnet_interval;

/* Lists of the arcs that join the same two nodes, in rising order. */
typedef struct {
    int32_t followers; /* arcs that are not the first of their list; with none, the arrays are not set */
    int32_t *next;     /* [arcs] or -1 */
    uint8_t *follows;  /* [arcs] */
} pwlnet_parallel_links;

/* The caller checks scratch->failed and the monitor. */
pwlnet_parallel_links pwlnet_link_parallel(const pwlnet_network *network, pwlnet_monitor *monitor,
                                           pwlnet_arena *scratch);
/* The cheapest way to share a flow among the members; count 0 if a cycle of them is unbounded.
 * `intervals` is room for twice their intervals. The caller checks the monitor. */
pwlnet_curve pwlnet_merge_parallel(pwlnet_group group, pwlnet_pool *pool, pwlnet_interval *intervals,
                                   pwlnet_monitor *monitor);
/* Shares `flow` among the members, in network_flow, resting none on a bound beyond `far`. */
void pwlnet_split_parallel(pwlnet_group group, const pwlnet_curve *merged, double flow, double far,
                           double *network_flow);

#endif
