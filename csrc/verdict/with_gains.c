#include "verdict/with_gains.h"

#include "verdict/weights.h"

/* With gains presolve merges no arcs. */
static void report_ray(const pwlnet_verdict *verdict, const double *ray)
{
    const pwlnet_presolve *presolve = verdict->presolve;
    double *direction = PWLNET_ZEROS(verdict->arena, double, presolve->network->arcs);
    if (!direction)
        return;
    if (presolve->ray.size)
        direction[presolve->ray.arc[0]] = presolve->ray.direction[0];
    for (int32_t arc = 0; arc < presolve->model.arcs && !presolve->ray.size; arc++)
        direction[presolve->origin[arc]] = ray[arc];
    verdict->result->status = PWLNET_UNBOUNDED;
    verdict->result->direction = direction;
}

/* Returns whether the shortfall is more than rounding. */
static int report_shortfall(const pwlnet_verdict *verdict, double *potential)
{
    const pwlnet_presolve *presolve = verdict->presolve;
    for (int32_t v = 0; v < presolve->model.nodes; v++)
        potential[v] = -potential[v];
    pwlnet_weights weights = {presolve->network, presolve->gain, potential, presolve->flow, verdict->given};
    return pwlnet_report_weights(&weights, verdict->result, verdict->arena);
}

int pwlnet_judge_generalised(pwlnet_verdict *verdict, pwlnet_generalised *simplex, pwlnet_step outcome)
{
    if (outcome == PWLNET_STEP_STUCK) {
        verdict->result->status = PWLNET_STALLED;
        return 1;
    }
    pwlnet_arena scratch = pwlnet_arena_like(verdict->arena);
    double *flow = PWLNET_TAKE(&scratch, double, simplex->arcs);
    double *potential =
        PWLNET_TAKE(outcome == PWLNET_STEP_FINISHED ? verdict->arena : &scratch, double, simplex->nodes);
    int has_ended = 1;
    if (flow && potential) {
        pwlnet_generalised_export(simplex, flow, potential);
        if (outcome == PWLNET_STEP_FINISHED)
            pwlnet_report_optimum(verdict, flow, potential, NULL);
        else
            pwlnet_postsolve_flow(verdict->presolve, flow);
        if (outcome == PWLNET_STEP_RAY)
            report_ray(verdict, simplex->ray);
        if (outcome == PWLNET_STEP_UNDELIVERED)
            has_ended = report_shortfall(verdict, potential);
    }
    pwlnet_arena_release(verdict->arena, &scratch);
    if (has_ended)
        verdict->result->flow = verdict->presolve->flow;
    else
        pwlnet_generalised_absorb_rounding(simplex);
    return has_ended;
}
