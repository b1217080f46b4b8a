#include "verdict.h"

#include "feasibility.h"
#include "ray.h"
#include "rounding.h"

/* A node is suspect if its arcs fall short by this much of the largest supply, beyond the data's own rounding. */
static const double SUSPECT = 1e-13;
/* Visits to each endless arc that the screen may make. Most searches end sooner. */
static const double SCREEN_PASSES = 8;

static int has_halted(const pwlnet_verdict *verdict)
{
    if (verdict->monitor->halt != PWLNET_RUNNING)
        verdict->result->status = verdict->monitor->halt;
    return verdict->monitor->halt != PWLNET_RUNNING || verdict->arena->failed;
}

static void report_ray(const pwlnet_verdict *verdict, const pwlnet_ray *ray)
{
    int32_t *arc = PWLNET_TAKE(verdict->arena, int32_t, ray->size);
    int8_t *direction = PWLNET_TAKE(verdict->arena, int8_t, ray->size);
    for (int32_t k = 0; k < ray->size && !verdict->arena->failed; k++) {
        arc[k] = ray->arc[k];
        direction[k] = ray->direction[k];
        if (ray != &verdict->presolve->ray) /* which is in the network's terms already */
            pwlnet_presolve_restore_ray(verdict->presolve, &arc[k], &direction[k]);
    }
    verdict->result->cycle = arc;
    verdict->result->cycle_direction = direction;
    verdict->result->cycle_size = ray->size;
}

int pwlnet_test_feasibility(pwlnet_verdict *verdict, const pwlnet_ray *ray)
{
    pwlnet_presolve *presolve = verdict->presolve;
    pwlnet_result *result = verdict->result;
    double rounding = pwlnet_deliver(presolve->network, presolve->flow, result, verdict->monitor, verdict->arena);
    if (has_halted(verdict))
        return 1;
    verdict->is_feasible = !result->cut_size;
    verdict->rounding = fmax(verdict->rounding, rounding);
    if (verdict->is_feasible && !ray->size)
        return 0;
    if (verdict->is_feasible)
        report_ray(verdict, ray);
    result->status = verdict->is_feasible ? PWLNET_UNBOUNDED : PWLNET_INFEASIBLE;
    result->flow = presolve->flow;
    return 1;
}

static int run_tests(pwlnet_verdict *verdict, int doubts_feasibility, double passes, const double *flow)
{
    pwlnet_presolve *presolve = verdict->presolve;
    const pwlnet_network *network = presolve->network;
    pwlnet_ray found = {0};
    const pwlnet_ray *ray = presolve->ray.size ? &presolve->ray : &found;
    if (!ray->size && verdict->may_be_unbounded)
        pwlnet_find_ray(&presolve->model, pwlnet_slope_epsilon(network), passes, &found, verdict->monitor,
                        verdict->arena);
    if (has_halted(verdict))
        return 1;
    if (!ray->size && !doubts_feasibility)
        return 0;
    if (flow && !ray->size) { /* round a ray, a method's flows run away */
        pwlnet_presolve_restore(presolve, flow);
    } else {
        for (int32_t j = 0; j < network->arcs; j++)
            if (network->tail[j] != network->head[j])
                presolve->flow[j] = 0;
    }
    return pwlnet_test_feasibility(verdict, ray);
}

int pwlnet_settle_doubt(pwlnet_verdict *verdict, const double *flow)
{
    int has_ended = run_tests(verdict, !verdict->is_feasible, INFINITY, flow);
    verdict->may_be_unbounded = 0;
    return has_ended;
}

static int is_unbalanced(const pwlnet_network *network)
{
    double epsilon = pwlnet_flow_epsilon(network);
    pwlnet_sum total = {0};
    for (int32_t v = 0; v < network->nodes; v++)
        if (network->supply[v] != 0)
            pwlnet_sum_add(&total, network->supply[v], epsilon);
    return pwlnet_net_flow(total, epsilon) != 0;
}

typedef struct {
    double least, most; /* that a node's arcs can take away */
} outflow;

/* Whether the arcs of a single node cannot meet its supply. Notes on the way whether any endless interval gains. */
static int has_suspect_node(pwlnet_verdict *verdict, outflow *node)
{
    const pwlnet_model *model = &verdict->presolve->model;
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        const pwlnet_curve *curve = &model->curve[arc];
        double upper = curve->ends[curve->count - 1];
        node[model->tail[arc]].least += curve->lower;
        node[model->tail[arc]].most += upper;
        node[model->head[arc]].least -= upper;
        node[model->head[arc]].most -= curve->lower;
        verdict->may_be_unbounded |= upper == INFINITY && curve->slopes[curve->count - 1] < 0;
        verdict->may_be_unbounded |= curve->lower == -INFINITY && curve->slopes[0] > 0;
    }
    double largest = 0;
    double worst = 0;
    for (int32_t v = 0; v < model->nodes; v++) {
        double supply = model->supply[v];
        double shortfall = fabs(supply - pwlnet_clip(supply, node[v].least, node[v].most));
        largest = fabs(supply) > largest ? fabs(supply) : largest;
        worst = shortfall > worst ? shortfall : worst;
    }
    return worst > (SUSPECT + 2 * PWLNET_ROUNDINGS * pwlnet_flow_epsilon(verdict->presolve->network)) * largest;
}

int pwlnet_screen(pwlnet_verdict *verdict)
{
    if (has_halted(verdict))
        return 1;
    pwlnet_arena scratch = pwlnet_arena_like(verdict->arena);
    outflow *node = PWLNET_ZEROS(&scratch, outflow, verdict->presolve->model.nodes);
    int is_suspect = node && (has_suspect_node(verdict, node) || is_unbalanced(verdict->presolve->network));
    pwlnet_arena_release(verdict->arena, &scratch);
    return has_halted(verdict) || run_tests(verdict, is_suspect, SCREEN_PASSES, NULL);
}
