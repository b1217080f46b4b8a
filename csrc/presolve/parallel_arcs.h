/* Arcs between the same two nodes act as one arc that holds all their intervals, sorted by slope.
 * `first` heads a list in next_member. */
#ifndef PWLNET_PARALLEL_ARCS_H
#define PWLNET_PARALLEL_ARCS_H

#include "base/arena.h"
#include "presolve/reduction.h"

typedef struct {
    double slope, from, to;
} pwlnet_interval;

/* Links the arcs that are not fixed and join the same two nodes, and flags all but each list's first. */
void pwlnet_link_parallel(pwlnet_presolve *presolve, uint8_t *follows, pwlnet_arena *scratch);
/* The cheapest way to share a flow among the members; count 0 if a cycle of them is unbounded.
 * `intervals` is room for twice their intervals. The caller checks the monitor. */
pwlnet_curve pwlnet_merge_parallel(const pwlnet_presolve *presolve, int32_t first, pwlnet_pool *pool,
                                   pwlnet_interval *intervals);
/* Shares `flow` among the members, resting none on a bound beyond `far`. */
void pwlnet_split_parallel(pwlnet_presolve *presolve, int32_t arc, double flow, double far);

#endif
