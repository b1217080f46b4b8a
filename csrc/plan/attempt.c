#include "plan/attempt.h"

#include "model/rounding.h"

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
    for (int32_t j = 0; j < network->arcs; j++) {
        if (!presolve->curve[j].count && network->tail[j] != network->head[j]) {
            mass[network->tail[j]] += fabs(presolve->flow[j]);
            mass[network->head[j]] += fabs(presolve->flow[j]);
        }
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

/* The network has proved feasible. Makes the tree carry all the supply, with that flow's help if need be. */
static void take_delivery(pwlnet_attempt *attempt)
{
    pwlnet_simplex *simplex = &attempt->simplex;
    const pwlnet_presolve *presolve = attempt->verdict->presolve;
    if (!attempt->mass) {
        attempt->mass = PWLNET_TAKE(&attempt->arena, double, simplex->nodes);
        attempt->model_flow = PWLNET_TAKE(&attempt->arena, double, simplex->arcs);
    }
    if (attempt->arena.failed)
        return;
    if (attempt->verdict->rounding > 0 || attempt->deliveries > 0)
        allow_rounding(attempt->verdict, simplex, attempt->mass, DBL_EPSILON * pow(MORE_ROUNDING, attempt->deliveries));
    if (pwlnet_simplex_compute_flows(simplex, PWLNET_KEEP_FEASIBLE) > 0) {
        pwlnet_presolve_project(presolve, presolve->flow, attempt->model_flow);
        pwlnet_simplex_set_nonbasic_flows(simplex, attempt->model_flow);
    }
    attempt->deliveries++;
}

static pwlnet_step pivot(pwlnet_attempt *attempt)
{
    pwlnet_simplex *simplex = &attempt->simplex;
    if (attempt->phase == PWLNET_DUAL_PHASE) {
        pwlnet_step outcome = pwlnet_simplex_dual(simplex);
        if (outcome == PWLNET_STEP_STOPPED)
            return outcome;
        attempt->phase = PWLNET_PRIMAL_PHASE;
        if (outcome == PWLNET_STEP_UNDELIVERED) {
            pwlnet_simplex_compute_flows(simplex, PWLNET_KEEP_FEASIBLE);
            return outcome;
        }
    }
    return pwlnet_simplex_optimise(simplex);
}

static void report_optimum(pwlnet_attempt *attempt)
{
    pwlnet_verdict *verdict = attempt->verdict;
    pwlnet_simplex_potentials(&attempt->simplex, verdict->potential);
    pwlnet_postsolve_flow(verdict->presolve, attempt->simplex.flow);
    verdict->result->status = PWLNET_OPTIMAL;
    verdict->result->potential = verdict->potential;
    verdict->result->flow = verdict->presolve->flow;
}

/* The simplex only seeks the optimum. A maximum flow judges supply that it leaves undelivered, and also an optimum
 * whose flows were shifted by so much that a real shortfall might hide in it. Returns whether the result has a status.
 */
static int decide(pwlnet_attempt *attempt)
{
    pwlnet_verdict *verdict = attempt->verdict;
    pwlnet_simplex *simplex = &attempt->simplex;
    while (attempt->deliveries < MOST_DELIVERIES && !attempt->arena.failed) {
        pwlnet_step outcome = pivot(attempt);
        if (outcome == PWLNET_STEP_STOPPED)
            return 0;
        if (outcome == PWLNET_STEP_STUCK)
            break;
        int is_doubtful = !verdict->is_feasible && simplex->largest_shift > simplex->supply_rounding;
        if (outcome != PWLNET_STEP_FINISHED || is_doubtful) {
            pwlnet_postsolve_flow(verdict->presolve, simplex->flow);
            if (pwlnet_test_feasibility(verdict, &simplex->ray))
                return 1;
        }
        if (outcome == PWLNET_STEP_FINISHED) {
            report_optimum(attempt);
            return 1;
        }
        take_delivery(attempt);
    }
    verdict->result->status = PWLNET_STALLED;
    return 1;
}

/* Returns whether there is a tree. */
static int start(pwlnet_attempt *attempt)
{
    pwlnet_simplex *simplex = &attempt->simplex;
    pwlnet_verdict *verdict = attempt->verdict;
    const pwlnet_presolve *presolve = verdict->presolve;
    pwlnet_monitor *monitor = verdict->monitor;
    if (!verdict->potential)
        verdict->potential = PWLNET_TAKE(verdict->arena, double, presolve->model.nodes);
    pwlnet_arena_lend(verdict->arena, &attempt->arena);
    attempt->arena.failed = verdict->arena->failed;
    pwlnet_simplex_init(simplex, &presolve->model, monitor, &attempt->arena);
    if (attempt->arena.failed || pwlnet_monitor_heartbeat(monitor))
        return 0;
    simplex->pivot_limit = attempt->pivot_limit;
    simplex->flow_epsilon = pwlnet_flow_epsilon(presolve->network);
    simplex->slope_epsilon = pwlnet_slope_epsilon(presolve->network);
    if (attempt->flow)
        pwlnet_simplex_start_warm(simplex, attempt->flow, attempt->potential);
    else
        pwlnet_simplex_start_cold(simplex, attempt->start_limit);
    attempt->phase = attempt->flow ? PWLNET_DUAL_PHASE : PWLNET_PRIMAL_PHASE;
    return !attempt->arena.failed && monitor->halt == PWLNET_RUNNING;
}

void pwlnet_attempt_init(pwlnet_attempt *attempt, pwlnet_verdict *verdict, const double *flow, const double *potential)
{
    *attempt = (pwlnet_attempt){.verdict = verdict, .flow = flow, .potential = potential, .pivot_limit = -1};
    attempt->arena = pwlnet_arena_like(verdict->arena);
}

int pwlnet_attempt_run(pwlnet_attempt *attempt, double work_limit)
{
    pwlnet_verdict *verdict = attempt->verdict;
    pwlnet_monitor *monitor = verdict->monitor;
    int64_t earlier_pivots = monitor->progress.pivots;
    monitor->progress.pivots += attempt->pivots;
    int has_tree = attempt->phase != PWLNET_UNSTARTED || start(attempt);
    attempt->simplex.pivot_limit = attempt->pivot_limit;
    attempt->simplex.work_limit = work_limit;
    attempt->simplex.is_paused = 0;
    int is_decided = has_tree && decide(attempt);
    attempt->work = (double)attempt->simplex.work;
    verdict->arena->failed |= attempt->arena.failed;
    if (is_decided || pwlnet_verdict_has_halted(verdict))
        return 1;
    attempt->pivots = monitor->progress.pivots - earlier_pivots;
    monitor->progress.pivots = earlier_pivots;
    return 0;
}

void pwlnet_attempt_free(pwlnet_attempt *attempt)
{
    pwlnet_arena_free(&attempt->arena);
}
