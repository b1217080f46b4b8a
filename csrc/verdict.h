/* Runs the simplex on a presolved network and states the outcome, with its proof, in the caller's terms. */
#ifndef PWLNET_VERDICT_H
#define PWLNET_VERDICT_H

#include "monitor.h"
#include "presolve/presolve.h"

typedef struct {
    const double *flow, *potential; /* a start on the model, or both NULL */
    int64_t pivot_limit;            /* negative for none */
    double work_limit;              /* end as stalled after visiting this many nodes and arcs */
    int feasibility_only;           /* end as stalled unless the network proves infeasible */
} pwlnet_brief;

/* Sets the result's status, flow, potential, cut and cycle. The caller checks arena->failed. */
void pwlnet_reach_verdict(pwlnet_presolve *presolve, pwlnet_brief brief, pwlnet_monitor *monitor,
                          pwlnet_arena *arena, pwlnet_result *result);

#endif
