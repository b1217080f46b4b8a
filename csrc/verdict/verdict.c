#include "verdict/verdict.h"

#include <string.h>

#include "model/rounding.h"
#include "verdict/feasibility.h"
#include "verdict/ray.h"
#include "verdict/ungrounding.h"

/* A node is suspect if its arcs fall short by this much of the largest forced flow, beyond the data's own rounding. */
static const double SUSPECT = 1e-13;
/* Visits to each endless arc that the screen may make. Most searches end sooner. */
static const double SCREEN_PASSES = 8;

int pwlnet_verdict_has_halted(const pwlnet_verdict *verdict)
{
    if (verdict->monitor->halt != PWLNET_RUNNING)
        verdict->result->status = verdict->monitor->halt;
    return verdict->monitor->halt != PWLNET_RUNNING || verdict->arena->failed;
}

void pwlnet_report_optimum(const pwlnet_verdict *verdict, const double *flow, double *potential, const double *low)
{
    pwlnet_postsolve_flow(verdict->presolve, flow);
    if (verdict->given && !verdict->presolve->gain)
        pwlnet_level_with_ground(verdict->presolve->network, potential, low, verdict->arena);
    verdict->result->status = PWLNET_OPTIMAL;
    verdict->result->flow = verdict->presolve->flow;
    verdict->result->potential = potential;
}

static void report_ray(const pwlnet_verdict *verdict, const pwlnet_ray *ray)
{
    int32_t *arc = PWLNET_TAKE(verdict->arena, int32_t, ray->size);
    int8_t *direction = PWLNET_TAKE(verdict->arena, int8_t, ray->size);
    for (int32_t k = 0; k < ray->size && !verdict->arena->failed; k++) {
        arc[k] = ray->arc[k];
        direction[k] = ray->direction[k];
        if (ray != &verdict->presolve->ray) /* which is in the network's terms already */
            pwlnet_postsolve_ray(verdict->presolve, &arc[k], &direction[k]);
    }
    verdict->result->cycle = arc;
    verdict->result->cycle_direction = direction;
    verdict->result->cycle_size = ray->size;
}

/* Returns whether the solve has ended. */
static int deliver(pwlnet_verdict *verdict, const pwlnet_network *network, double *flow)
{
    pwlnet_result *result = verdict->result;
    double rounding = pwlnet_deliver(network, flow, result, verdict->monitor, verdict->arena);
    if (pwlnet_verdict_has_halted(verdict))
        return 1;
    if (result->cut_size) {
        result->status = PWLNET_INFEASIBLE;
        result->flow = flow;
        return 1;
    }
    verdict->is_feasible = 1;
    verdict->rounding = fmax(verdict->rounding, rounding);
    return 0;
}

int pwlnet_test_feasibility(pwlnet_verdict *verdict, const pwlnet_ray *ray)
{
    pwlnet_presolve *presolve = verdict->presolve;
    if (deliver(verdict, presolve->network, presolve->flow))
        return 1;
    if (!ray->size)
        return 0;
    report_ray(verdict, ray);
    verdict->result->status = PWLNET_UNBOUNDED;
    verdict->result->flow = presolve->flow;
    return 1;
}

/* The ray that presolve found, or else any that a search finds. Its size is 0 if there is none. */
static const pwlnet_ray *seek_ray(const pwlnet_verdict *verdict, double passes, pwlnet_ray *found)
{
    const pwlnet_presolve *presolve = verdict->presolve;
    if (presolve->ray.size)
        return &presolve->ray;
    if (verdict->may_be_unbounded) {
        pwlnet_find_ray(&presolve->model, pwlnet_slope_epsilon(presolve->network), passes, found, verdict->monitor,
                        verdict->arena);
    }
    return found;
}

/* Returns whether the solve has ended. */
static int test_boundedness(pwlnet_verdict *verdict, double passes)
{
    pwlnet_presolve *presolve = verdict->presolve;
    pwlnet_ray found = {0};
    const pwlnet_ray *ray = seek_ray(verdict, passes, &found);
    if (pwlnet_verdict_has_halted(verdict))
        return 1;
    if (!ray->size)
        return 0;
    /* Round a ray a method's flows run away, so they are no start. */
    memset(presolve->flow, 0, sizeof *presolve->flow * (size_t)presolve->network->arcs);
    return pwlnet_test_feasibility(verdict, ray);
}

/* Whether no flow at all is feasible, as in most circulations. */
static int allows_no_flow(const pwlnet_network *network)
{
    for (int32_t v = 0; v < network->nodes; v++)
        if (network->supply[v] != 0)
            return 0;
    for (int32_t j = 0; j < network->arcs; j++)
        if (pwlnet_nearest_flow(network, j, 0) != 0)
            return 0;
    return 1;
}

int pwlnet_settle_doubt(pwlnet_verdict *verdict, const double *flow)
{
    const pwlnet_ray no_ray = {0};
    if (verdict->presolve->gain)
        return pwlnet_verdict_has_halted(verdict);
    if (test_boundedness(verdict, INFINITY))
        return 1;
    verdict->may_be_unbounded = 0;
    verdict->is_feasible = verdict->is_feasible || allows_no_flow(verdict->presolve->network);
    if (verdict->is_feasible)
        return 0;
    pwlnet_postsolve_flow(verdict->presolve, flow);
    return pwlnet_test_feasibility(verdict, &no_ray);
}

static int follow_up(pwlnet_verdict *verdict, const pwlnet_network *network, int is_suspect)
{
    double *flow = is_suspect && !verdict->is_feasible ? PWLNET_ZEROS(verdict->arena, double, network->arcs) : NULL;
    return pwlnet_verdict_has_halted(verdict) || (flow && deliver(verdict, network, flow));
}

int pwlnet_screen_total(pwlnet_verdict *verdict, const pwlnet_network *network)
{
    double epsilon = pwlnet_flow_epsilon(network);
    pwlnet_sum total = {0};
    for (int32_t v = 0; v < network->nodes; v++)
        if (network->supply[v] != 0)
            pwlnet_sum_add(&total, network->supply[v], epsilon);
    return follow_up(verdict, network, pwlnet_net_flow(total, epsilon) != 0);
}

typedef struct {
    double least, most; /* that a node's arcs can take away */
} outflow;

/* Whether the arcs of a single node cannot meet its supply. Notes on the way whether a ray is possible. */
static int has_suspect_node(pwlnet_verdict *verdict, const pwlnet_network *network, outflow *node)
{
    double largest = 0;
    double worst = 0;
    for (int32_t j = 0; j < network->arcs; j++) {
        if (network->tail[j] == network->head[j])
            continue;
        double lower = network->lower[j];
        double upper = pwlnet_upper_bound(network, j);
        double forced = lower > -upper ? lower : -upper;
        largest = forced > largest ? forced : largest;
        node[network->tail[j]].least += lower;
        node[network->tail[j]].most += upper;
        node[network->head[j]].least -= upper;
        node[network->head[j]].most -= lower;
        if (upper == INFINITY && network->slopes[network->offsets[j + 1] - 1] < 0)
            verdict->may_be_unbounded = 1;
        if (lower == -INFINITY && network->slopes[network->offsets[j]] > 0)
            verdict->may_be_unbounded = 1;
    }
    for (int32_t v = 0; v < network->nodes; v++) {
        double supply = network->supply[v];
        double shortfall = fabs(supply - pwlnet_clip(supply, node[v].least, node[v].most));
        largest = fabs(supply) > largest ? fabs(supply) : largest;
        worst = shortfall > worst ? shortfall : worst;
    }
    return worst > (SUSPECT + 2 * PWLNET_ROUNDINGS * pwlnet_flow_epsilon(network)) * largest;
}

int pwlnet_screen_supplies(pwlnet_verdict *verdict, const pwlnet_network *network)
{
    pwlnet_arena scratch = pwlnet_arena_like(verdict->arena);
    outflow *node = PWLNET_ZEROS(&scratch, outflow, network->nodes);
    int is_suspect = node && has_suspect_node(verdict, network, node);
    pwlnet_arena_release(verdict->arena, &scratch);
    return follow_up(verdict, network, is_suspect);
}

int pwlnet_screen_cycles(pwlnet_verdict *verdict)
{
    return pwlnet_verdict_has_halted(verdict) || test_boundedness(verdict, SCREEN_PASSES);
}
