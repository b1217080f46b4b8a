/* From the caller's network to the model that the solvers see, and back. Nodes keep their numbers. */
#ifndef PWLNET_PRESOLVE_H
#define PWLNET_PRESOLVE_H

#include "arena.h"
#include "model.h"
#include "monitor.h"

typedef struct {
    const pwlnet_network *network;
    pwlnet_model model;
    pwlnet_curve *curve;   /* [network arcs] each arc's own tidied curve; count 0 if it is fixed */
    int32_t *first_member; /* [model arcs] the first network arc merged into each model arc */
    int32_t *next_member;  /* [network arcs] the next one, or -1 */
    double *flow;          /* [network arcs] holds fixed arcs and self-loops; restore adds the rest */
    pwlnet_ray ray;        /* a self-loop of the network that earns without limit, if any does */
    pwlnet_monitor *monitor;
    int threads;
} pwlnet_presolve;

/* Room for the curves that presolve rewrites. */
typedef struct {
    double *slopes, *ends;
} pwlnet_pool;

/* With `merge`, arcs between the same two nodes become one. The caller checks arena->failed and the monitor. */
void pwlnet_presolve_run(pwlnet_presolve *presolve, const pwlnet_network *network, int merge,
                         pwlnet_monitor *monitor, pwlnet_arena *arena);

/* Sets presolve->flow from the model's flow. */
void pwlnet_presolve_restore(pwlnet_presolve *presolve, const double *model_flow);
/* The model's flow for a flow on the network. */
void pwlnet_presolve_project(const pwlnet_presolve *presolve, const double *flow, double *model_flow);
/* The cost of presolve->flow on the caller's own curves. */
double pwlnet_presolve_objective(const pwlnet_presolve *presolve);
/* Turns a model arc, travelled without limit in a direction, into the cheapest such network arc. */
void pwlnet_presolve_restore_ray(const pwlnet_presolve *presolve, int32_t *arc, int8_t *direction);

/* The parallel-arc rule, in parallel_arcs.c. `first` heads a list in next_member. */
typedef struct {
    double slope, from, to;
} pwlnet_piece;

/* Links the arcs that are not fixed and join the same two nodes, and flags all but each list's first. */
void pwlnet_link_parallel(pwlnet_presolve *presolve, uint8_t *follows, pwlnet_arena *scratch);
/* The cheapest way to share a flow among the members; count 0 if a cycle of them is unbounded.
 * `pieces` is room for twice their intervals. The caller checks the monitor. */
pwlnet_curve pwlnet_merge_parallel(const pwlnet_presolve *presolve, int32_t first, pwlnet_pool *pool,
                                   pwlnet_piece *pieces);
/* Shares `flow` among the members, resting none on a bound beyond `far`. */
void pwlnet_split_parallel(pwlnet_presolve *presolve, int32_t arc, double flow, double far);

/* 1 if member j runs the same way as member `first`, else -1. */
static inline int pwlnet_member_sign(const pwlnet_presolve *presolve, int32_t first, int32_t j)
{
    return presolve->network->tail[j] == presolve->network->tail[first] ? 1 : -1;
}

#endif
