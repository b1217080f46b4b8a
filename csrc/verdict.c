#include "verdict.h"

#include <float.h>
#include <math.h>

#include "cut.h"
#include "simplex/simplex.h"

enum { MOST_PARDONS = 20 }; /* times that stranded supply is written off as rounding */

/* Whether the stranded supply is more than rounding; if so, the result has the cut. `room` is scratch. */
static int proves_infeasible(pwlnet_simplex *simplex, pwlnet_presolve *presolve, double *room, pwlnet_result *result)
{
    pwlnet_presolve_restore(presolve, simplex->flow);
    pwlnet_simplex_stranded(simplex, room);
    pwlnet_find_cut(presolve->network, presolve->flow, room, result, simplex->arena);
    return result->cut_size > 0;
}

/* From arcs at rest, supply is only ever stranded where it arises, as a modeller expects. */
static int explain_infeasible(pwlnet_simplex *simplex, pwlnet_result *result)
{
    pwlnet_simplex_start_empty(simplex);
    pwlnet_simplex_deliver(simplex);
    if (simplex->monitor->halt == PWLNET_RUNNING)
        return PWLNET_INFEASIBLE;
    result->cut = NULL, result->cut_size = 0;
    return simplex->monitor->halt;
}

static void explain_unbounded(pwlnet_simplex *simplex, const pwlnet_presolve *presolve, pwlnet_result *result)
{
    if (presolve->ray_loop >= 0) {
        simplex->ray[0] = presolve->ray_loop, simplex->ray_direction[0] = presolve->ray_direction;
        simplex->ray_size = 1;
    } else {
        for (int32_t k = 0; k < simplex->ray_size; k++)
            pwlnet_presolve_restore_ray(presolve, &simplex->ray[k], &simplex->ray_direction[k]);
    }
    result->cycle = simplex->ray, result->cycle_direction = simplex->ray_direction;
    result->cycle_size = simplex->ray_size;
}

static int decide(pwlnet_simplex *simplex, pwlnet_presolve *presolve, int feasibility_only, double *room,
                  pwlnet_result *result)
{
    int has_ray = presolve->ray_loop >= 0;
    for (int pardons = 0; pardons < MOST_PARDONS && !simplex->arena->failed; pardons++) {
        int outcome = has_ray || feasibility_only ? pwlnet_simplex_deliver(simplex) : pwlnet_simplex_optimise(simplex);
        if (outcome == PWLNET_OPTIMAL)
            return has_ray ? PWLNET_UNBOUNDED : feasibility_only ? PWLNET_STALLED : outcome;
        if (outcome != PWLNET_STRANDED)
            return outcome;
        if (proves_infeasible(simplex, presolve, room, result))
            return explain_infeasible(simplex, result);
        pwlnet_simplex_forgive(simplex);
    }
    return PWLNET_STALLED;
}

void pwlnet_reach_verdict(pwlnet_presolve *presolve, pwlnet_brief brief, pwlnet_monitor *monitor,
                          pwlnet_arena *arena, pwlnet_result *result)
{
    pwlnet_simplex simplex;
    double *potential = PWLNET_TAKE(arena, double, presolve->model.nodes);
    pwlnet_simplex_init(&simplex, &presolve->model, monitor, arena);
    if (arena->failed || pwlnet_monitor_heartbeat(monitor)) {
        result->status = monitor->halt;
        return;
    }
    simplex.pivot_limit = brief.pivot_limit, simplex.work_limit = brief.work_limit;
    simplex.slope_epsilon = fmax(presolve->network->slope_epsilon, DBL_EPSILON);
    if (brief.flow)
        pwlnet_simplex_start_near(&simplex, brief.flow, brief.potential);
    else
        pwlnet_simplex_start_cold(&simplex);
    int status = result->status = decide(&simplex, presolve, brief.feasibility_only, potential, result);
    if (status == PWLNET_OPTIMAL) {
        pwlnet_simplex_potentials(&simplex, potential);
        result->potential = potential;
    } else if (status == PWLNET_UNBOUNDED) {
        explain_unbounded(&simplex, presolve, result);
    } else if (status != PWLNET_INFEASIBLE) {
        return;
    }
    pwlnet_presolve_restore(presolve, simplex.flow);
    result->flow = presolve->flow;
}
