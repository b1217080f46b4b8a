/* Whether a solve ends as optimal, infeasible or unbounded, with the proof in the caller's terms. */
#ifndef PWLNET_VERDICT_H
#define PWLNET_VERDICT_H

#include "base/arena.h"
#include "base/monitor.h"
#include "presolve/postsolve.h"

/* What a solve has found out so far. Set the pointers and zero the rest. */
typedef struct {
    pwlnet_presolve *presolve;
    pwlnet_monitor *monitor;
    pwlnet_arena *arena;
    pwlnet_result *result;
    const pwlnet_network *given; /* the caller's, if the network is that with a ground; else NULL */
    int is_feasible;             /* a maximum flow has shown so */
    double rounding;             /* if so, the share of a node's numbers by which that flow was out of balance */
    int may_be_unbounded; /* some interval without a bound has a negative cost, and no full search has looked for a
                             cycle of them */
} pwlnet_verdict;

/* Takes a flow on the model. The result points to the potentials, which may be shifted; `low` is NULL, or what rounding
 * left out of them. The caller checks the arena. */
void pwlnet_report_optimum(const pwlnet_verdict *verdict, const double *flow, double *potential, const double *low);

/* Each of these returns whether the solve has ended: with a verdict, or because the monitor or the arena says so. */

/* Gives the result the status of a limit, if one has been reached. */
int pwlnet_verdict_has_halted(const pwlnet_verdict *verdict);
/* Follows up supplies that do not add up to 0. */
int pwlnet_screen_total(pwlnet_verdict *verdict, const pwlnet_network *network);
/* One pass over the network before presolve, which follows up only what is plainly suspect. */
int pwlnet_screen_supplies(pwlnet_verdict *verdict, const pwlnet_network *network);
/* A short search for a negative cycle without a bound, straight after presolve. */
int pwlnet_screen_cycles(pwlnet_verdict *verdict);
/* The full tests, for when a method struggles. They start from its flow on the model.
 * With gains there are none: only the simplex can tell. */
int pwlnet_settle_doubt(pwlnet_verdict *verdict, const double *flow);
/* The test of feasibility alone, from presolve->flow, which it changes. With a ray, a feasible network is unbounded. */
int pwlnet_test_feasibility(pwlnet_verdict *verdict, const pwlnet_ray *ray);

#endif
