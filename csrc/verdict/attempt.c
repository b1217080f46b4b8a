#include "attempt.h"

#include "rounding.h"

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
    if (pwlnet_simplex_load(simplex, 1) > 0) {
        pwlnet_presolve_project(presolve, presolve->flow, attempt->model_flow);
        pwlnet_simplex_adopt(simplex, attempt->model_flow);
    }
    attempt->deliveries++;
}

/* Returns a status, PWLNET_STRANDED or PWLNET_PAUSED. */
static int pivot(pwlnet_attempt *attempt)
{
    pwlnet_simplex *simplex = &attempt->simplex;
    if (attempt->phase == PWLNET_DUAL_PHASE) {
        int outcome = pwlnet_simplex_dual(simplex);
        if (outcome != PWLNET_OPTIMAL && outcome != PWLNET_STRANDED)
            return outcome;
        attempt->phase = PWLNET_PRIMAL_PHASE;
        if (outcome == PWLNET_STRANDED) {
            pwlnet_simplex_load(simplex, 1);
            return outcome;
        }
    }
    return pwlnet_simplex_optimise(simplex);
}

/* The simplex only seeks the optimum. A maximum flow judges supply that it leaves stranded, and also an optimum whose
 * flows were shifted by so much that a real shortfall might hide in it. Returns a status or PWLNET_PAUSED. */
static int decide(pwlnet_attempt *attempt)
{
    pwlnet_verdict *verdict = attempt->verdict;
    pwlnet_simplex *simplex = &attempt->simplex;
    while (attempt->deliveries < MOST_DELIVERIES && !attempt->arena.failed) {
        int outcome = pivot(attempt);
        int is_doubtful = !verdict->is_feasible && simplex->largest_shift > simplex->supply_rounding;
        if (outcome == PWLNET_OPTIMAL ? !is_doubtful : outcome != PWLNET_STRANDED && outcome != PWLNET_UNBOUNDED)
            return outcome;
        pwlnet_presolve_restore(verdict->presolve, simplex->flow);
        if (pwlnet_test_feasibility(verdict, &simplex->ray))
            return verdict->result->status;
        if (outcome == PWLNET_OPTIMAL)
            return outcome;
        take_delivery(attempt);
    }
    return PWLNET_STALLED;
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
        pwlnet_simplex_start_near(simplex, attempt->flow, attempt->potential);
    else
        pwlnet_simplex_start_cold(simplex, attempt->start_limit);
    attempt->phase = attempt->flow ? PWLNET_DUAL_PHASE : PWLNET_PRIMAL_PHASE;
    return !attempt->arena.failed && monitor->halt == PWLNET_RUNNING;
}

static void report_optimum(pwlnet_attempt *attempt)
{
    pwlnet_verdict *verdict = attempt->verdict;
    pwlnet_simplex_potentials(&attempt->simplex, verdict->potential);
    pwlnet_presolve_restore(verdict->presolve, attempt->simplex.flow);
    verdict->result->potential = verdict->potential;
    verdict->result->flow = verdict->presolve->flow;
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
    int outcome = has_tree ? decide(attempt) : monitor->halt;
    attempt->work = (double)attempt->simplex.work;
    verdict->arena->failed |= attempt->arena.failed;
    if (verdict->arena->failed)
        return 1;
    if (outcome == PWLNET_PAUSED) {
        monitor->halt = PWLNET_RUNNING;
        attempt->pivots = monitor->progress.pivots - earlier_pivots;
        monitor->progress.pivots = earlier_pivots;
        return 0;
    }
    verdict->result->status = outcome;
    if (outcome == PWLNET_OPTIMAL)
        report_optimum(attempt);
    return 1;
}

void pwlnet_attempt_free(pwlnet_attempt *attempt)
{
    pwlnet_arena_free(&attempt->arena);
}
