#include "finish.h"

#include "rounding.h"
#include "simplex/simplex.h"

/* One delivery almost always ends the matter. Each further one allows the nodes more rounding. */
enum { MOST_DELIVERIES = 24 };
static const double MORE_ROUNDING = 4;

/* The network is feasible only to rounding, so every number counts from now on, also those that presolve merged. */
static void allow_rounding(const pwlnet_verdict *verdict, pwlnet_simplex *simplex, double *mass, double extra)
{
    const pwlnet_presolve *presolve = verdict->presolve;
    const pwlnet_network *network = presolve->network;
    for (int32_t v = 0; v < network->nodes; v++)
        mass[v] = fabs(network->supply[v]);
    for (int32_t j = 0; j < network->arcs; j++)
        if (!presolve->curve[j].count && network->tail[j] != network->head[j]) {
            mass[network->tail[j]] += fabs(presolve->flow[j]);
            mass[network->head[j]] += fabs(presolve->flow[j]);
        }
    for (int32_t arc = 0; arc < presolve->model.arcs; arc++) {
        int32_t first = presolve->first_member[arc];
        for (int32_t j = first; j >= 0 && presolve->next_member[first] >= 0; j = presolve->next_member[j]) {
            mass[network->tail[j]] += fabs(presolve->flow[j]);
            mass[network->head[j]] += fabs(presolve->flow[j]);
        }
    }
    simplex->supply_mass = mass;
    simplex->trusts_whole_numbers = 0;
    simplex->rounding = verdict->rounding + PWLNET_ROUNDINGS * simplex->flow_epsilon + extra;
}

/* Whether the tree's flows were shifted by so much that a real shortfall might hide in it. */
static int is_doubtful(const pwlnet_verdict *verdict, const pwlnet_simplex *simplex)
{
    return !verdict->is_feasible && simplex->largest_shift > simplex->supply_rounding;
}

/* The simplex only seeks the optimum; a maximum flow judges any supply that it leaves stranded. Returns a status. */
static int decide(pwlnet_verdict *verdict, pwlnet_simplex *simplex, int outcome)
{
    pwlnet_presolve *presolve = verdict->presolve;
    double *mass = NULL;
    double *flow = NULL;
    double extra = 0;
    for (int deliveries = 0; deliveries < MOST_DELIVERIES && !verdict->arena->failed; deliveries++) {
        if (outcome == PWLNET_RUNNING)
            outcome = pwlnet_simplex_optimise(simplex);
        if (outcome == PWLNET_OPTIMAL ? !is_doubtful(verdict, simplex)
                                      : outcome != PWLNET_STRANDED && outcome != PWLNET_UNBOUNDED)
            return outcome;
        pwlnet_presolve_restore(presolve, simplex->flow);
        if (pwlnet_test_feasibility(verdict, &simplex->ray))
            return verdict->result->status;
        if (outcome == PWLNET_OPTIMAL)
            return outcome;
        mass = mass ? mass : PWLNET_TAKE(verdict->arena, double, simplex->nodes);
        flow = flow ? flow : PWLNET_TAKE(verdict->arena, double, simplex->arcs);
        if (verdict->arena->failed)
            break;
        if (verdict->rounding > 0 || deliveries > 0)
            allow_rounding(verdict, simplex, mass, extra);
        if (pwlnet_simplex_load(simplex, 1) > 0) {
            pwlnet_presolve_project(presolve, presolve->flow, flow);
            pwlnet_simplex_adopt(simplex, flow);
        }
        extra = MORE_ROUNDING * extra + DBL_EPSILON;
        outcome = PWLNET_RUNNING;
    }
    return PWLNET_STALLED;
}

void pwlnet_finish(pwlnet_verdict *verdict, pwlnet_brief brief)
{
    pwlnet_presolve *presolve = verdict->presolve;
    pwlnet_result *result = verdict->result;
    pwlnet_simplex simplex;
    double *potential = PWLNET_TAKE(verdict->arena, double, presolve->model.nodes);
    pwlnet_simplex_init(&simplex, &presolve->model, verdict->monitor, verdict->arena);
    if (verdict->arena->failed || pwlnet_monitor_heartbeat(verdict->monitor)) {
        result->status = verdict->monitor->halt;
        return;
    }
    simplex.pivot_limit = brief.pivot_limit;
    simplex.work_limit = brief.work_limit;
    simplex.flow_epsilon = pwlnet_flow_epsilon(presolve->network);
    simplex.slope_epsilon = pwlnet_slope_epsilon(presolve->network);
    int outcome = PWLNET_RUNNING;
    if (brief.flow)
        outcome = pwlnet_simplex_start_near(&simplex, brief.flow, brief.potential);
    else
        pwlnet_simplex_start_cold(&simplex);
    result->status = decide(verdict, &simplex, outcome);
    if (result->status != PWLNET_OPTIMAL)
        return;
    pwlnet_simplex_potentials(&simplex, potential);
    pwlnet_presolve_restore(presolve, simplex.flow);
    result->potential = potential;
    result->flow = presolve->flow;
}
