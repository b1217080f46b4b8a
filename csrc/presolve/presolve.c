#include "presolve/presolve.h"

#include <math.h>
#include <string.h>

#include "base/hints.h"
#include "model/rounding.h"
#include "presolve/parallel_arcs.h"
#include "presolve/penalties.h"

static int is_tidy(const pwlnet_curve *curve)
{
    int tidy = curve->lower < curve->ends[0];
    for (int32_t k = 1; k < curve->count; k++)
        tidy &= (curve->slopes[k - 1] < curve->slopes[k]) & (curve->ends[k - 1] < curve->ends[k]);
    return tidy;
}

static pwlnet_curve tidied(const pwlnet_curve *given, pwlnet_pool *pool)
{
    pwlnet_curve curve = {pool->slopes, pool->ends, given->lower, 0};
    for (int32_t k = 0; k < given->count; k++)
        pwlnet_curve_extend(&curve, *pool, given->slopes[k], given->ends[k]);
    pool->slopes += curve.count;
    pool->ends += curve.count;
    return curve;
}

static inline pwlnet_curve tidy_curve(pwlnet_presolve *presolve, int32_t j)
{
    pwlnet_curve given = pwlnet_given_curve(presolve->network, j);
    return is_tidy(&given) ? given : tidied(&given, &presolve->pool);
}

typedef struct {
    pwlnet_presolve *presolve;
    pwlnet_compensated *supply;    /* [nodes] less what fixed arcs take */
    pwlnet_member *member;         /* the first that is unused */
    pwlnet_interval *sorting_room; /* for merging */
} gathering;

/* A self-loop affects no node, so it stays where it is cheapest. */
static void settle_loop(pwlnet_presolve *presolve, int32_t j, const pwlnet_curve *curve)
{
    presolve->flow[j] = pwlnet_cheapest_flow(curve);
    if (isinf(presolve->flow[j])) {
        presolve->ray.arc[0] = j;
        presolve->ray.direction[0] = presolve->flow[j] > 0 ? 1 : -1;
        presolve->ray.size = 1;
        presolve->flow[j] = pwlnet_curve_nearest(curve, 0);
    }
}

/* For an arc that is fixed, or a self-loop. */
static void settle(const gathering *job, int32_t j, const pwlnet_curve *curve)
{
    pwlnet_presolve *presolve = job->presolve;
    pwlnet_curve given = pwlnet_given_curve(presolve->network, j);
    int32_t tail = presolve->network->tail[j];
    int32_t head = presolve->network->head[j];
    presolve->flow[j] = given.lower;
    if (tail != head) {
        double arrival = presolve->gain ? presolve->gain[j] * given.lower : given.lower;
        pwlnet_compensated_add(&job->supply[tail], -given.lower);
        pwlnet_compensated_add(&job->supply[head], arrival);
        presolve->model.supply_mass[tail] += pwlnet_inexact_size(given.lower, DBL_EPSILON);
        presolve->model.supply_mass[head] += pwlnet_inexact_size(arrival, DBL_EPSILON);
    } else if (curve->count) {
        settle_loop(presolve, j, curve);
    }
    presolve->model.constant += pwlnet_curve_cost(&given, presolve->flow[j]);
}

/* The new arc joins the ends of the network's arc j. */
static inline void append(pwlnet_presolve *presolve, int32_t j, pwlnet_curve curve, int32_t origin)
{
    pwlnet_model *model = &presolve->model;
    int32_t arc = model->arcs++;
    model->tail[arc] = presolve->network->tail[j];
    model->head[arc] = presolve->network->head[j];
    model->curve[arc] = curve;
    if (model->gain)
        model->gain[arc] = presolve->gain[j];
    model->intervals += curve.count;
    presolve->origin[arc] = origin;
}

void pwlnet_presolve_add(pwlnet_presolve *presolve, int32_t j)
{
    append(presolve, j, tidy_curve(presolve, j), j);
}

static inline void take_arc(const gathering *job, int32_t j)
{
    const pwlnet_network *network = job->presolve->network;
    pwlnet_curve curve = tidy_curve(job->presolve, j);
    pwlnet_monitor_spend(job->presolve->monitor, 1 + curve.count);
    if (curve.count && network->tail[j] != network->head[j])
        append(job->presolve, j, curve, j);
    else
        settle(job, j, &curve);
}

/* A merged curve costs nothing at 0, where its members may: the difference is a constant. */
static void append_merged(pwlnet_presolve *presolve, pwlnet_group group, pwlnet_curve merged)
{
    double flow = pwlnet_curve_nearest(&merged, 0);
    presolve->group[presolve->groups] = group;
    append(presolve, group.first->arc, merged, ~presolve->groups++);
    pwlnet_split_parallel(group, &merged, flow, 0, presolve->flow);
    presolve->model.constant -= pwlnet_curve_cost(&merged, flow);
    for (const pwlnet_member *member = group.first; member < group.stop; member++)
        presolve->model.constant += pwlnet_curve_cost(&member->curve, presolve->flow[member->arc]);
}

static void take_parallel_arcs(gathering *job, int32_t first, const int32_t *next)
{
    pwlnet_presolve *presolve = job->presolve;
    const int32_t *tail = presolve->network->tail;
    pwlnet_group group = {job->member, NULL};
    for (int32_t j = first; j >= 0; j = next[j]) {
        pwlnet_curve curve = tidy_curve(presolve, j);
        if (pwlnet_monitor_spend(presolve->monitor, 1 + curve.count))
            return;
        int is_aligned = job->member == group.first || tail[j] == tail[group.first->arc];
        if (curve.count)
            *job->member++ = (pwlnet_member){curve, j, is_aligned ? 1 : -1};
        else
            settle(job, j, &curve);
    }
    group.stop = job->member;
    pwlnet_curve merged = {0};
    if (group.stop - group.first > 1)
        merged = pwlnet_merge_parallel(group, &presolve->pool, job->sorting_room, presolve->monitor);
    if (merged.count && presolve->monitor->halt == PWLNET_RUNNING) {
        append_merged(presolve, group, merged);
        return;
    }
    for (const pwlnet_member *member = group.first; member < group.stop; member++)
        append(presolve, member->arc, member->curve, member->arc);
}

/* Pages that are never written cost nothing, so there is room for the worst case. */
static gathering begin(pwlnet_presolve *presolve, const pwlnet_network *network, pwlnet_monitor *monitor,
                       pwlnet_arena *arena, pwlnet_arena *scratch)
{
    int32_t nodes = network->nodes;
    int32_t arcs = network->arcs;
    int64_t rewritten = 2 * network->offsets[arcs]; /* once to tidy, and once to merge */
    *presolve = (pwlnet_presolve){.network = network, .monitor = monitor};
    presolve->threads = pwlnet_monitor_threads(monitor, arcs);
    presolve->ray.arc = PWLNET_TAKE(arena, int32_t, 1);
    presolve->ray.direction = PWLNET_TAKE(arena, int8_t, 1);
    presolve->model.nodes = nodes;
    presolve->model.tail = PWLNET_TAKE(arena, int32_t, arcs);
    presolve->model.head = PWLNET_TAKE(arena, int32_t, arcs);
    presolve->model.curve = PWLNET_TAKE(arena, pwlnet_curve, arcs);
    presolve->model.supply = PWLNET_TAKE(arena, double, nodes);
    presolve->model.supply_mass = PWLNET_TAKE(arena, double, nodes);
    presolve->origin = PWLNET_TAKE(arena, int32_t, arcs);
    presolve->flow = PWLNET_TAKE(arena, double, arcs);
    presolve->pool = (pwlnet_pool){PWLNET_TAKE(arena, double, rewritten), PWLNET_TAKE(arena, double, rewritten)};
    gathering job = {.presolve = presolve, .supply = PWLNET_TAKE(scratch, pwlnet_compensated, nodes)};
    arena->failed |= scratch->failed;
    for (int32_t v = 0; v < nodes && !arena->failed; v++) {
        job.supply[v] = (pwlnet_compensated){network->supply[v], 0};
        presolve->model.supply_mass[v] = pwlnet_inexact_size(network->supply[v], DBL_EPSILON);
    }
    return job;
}

static void finish(const gathering *job, pwlnet_arena *arena, pwlnet_arena *scratch)
{
    pwlnet_model *model = &job->presolve->model;
    for (int32_t v = 0; v < model->nodes && !arena->failed; v++) {
        model->supply[v] = pwlnet_compensated_value(job->supply[v]);
        model->supply_mass[v] = fmax(model->supply_mass[v], pwlnet_inexact_size(model->supply[v], DBL_EPSILON));
    }
    pwlnet_arena_release(arena, scratch);
}

void pwlnet_presolve_run(pwlnet_presolve *presolve, const pwlnet_network *network, int merge, pwlnet_monitor *monitor,
                         pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    gathering job = begin(presolve, network, monitor, arena, &scratch);
    pwlnet_parallel_links links = {0};
    if (merge)
        links = pwlnet_link_parallel(network, monitor, &scratch);
    if (links.followers) {
        presolve->group = PWLNET_TAKE(arena, pwlnet_group, links.followers);
        job.member = PWLNET_TAKE(arena, pwlnet_member, 2 * (size_t)links.followers);
        job.sorting_room = PWLNET_TAKE(&scratch, pwlnet_interval, 2 * network->offsets[network->arcs]);
    }
    arena->failed |= scratch.failed;
    for (int32_t j = 0; j < network->arcs && !arena->failed && monitor->halt == PWLNET_RUNNING; j++) {
        if (!links.followers || (!links.follows[j] && links.next[j] < 0))
            take_arc(&job, j);
        else if (!links.follows[j])
            take_parallel_arcs(&job, j, links.next);
    }
    finish(&job, arena, &scratch);
}

void pwlnet_presolve_with_gains(pwlnet_presolve *presolve, const pwlnet_network *network, const double *gain,
                                pwlnet_monitor *monitor, pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    gathering job = begin(presolve, network, monitor, arena, &scratch);
    pwlnet_costs costs = {{0}};
    presolve->gain = gain;
    presolve->model.gain = PWLNET_TAKE(arena, double, network->arcs);
    for (int32_t j = 0; j < network->arcs; j++)
        pwlnet_costs_note(&costs, network->slopes[network->offsets[j]]);
    double penalty = pwlnet_least_penalty(&costs);
    for (int is_penalty = 0; is_penalty < 2; is_penalty++) {
        int32_t before = presolve->model.arcs;
        for (int32_t j = 0; j < network->arcs && !arena->failed && monitor->halt == PWLNET_RUNNING; j++)
            if ((network->slopes[network->offsets[j]] >= penalty && network->lower[j] >= 0) == is_penalty)
                take_arc(&job, j);
        presolve->model.penalty_arcs = presolve->model.arcs - before;
    }
    finish(&job, arena, &scratch);
}

void pwlnet_presolve_without(pwlnet_presolve *presolve, const pwlnet_network *network, const uint64_t *left_out,
                             pwlnet_monitor *monitor, pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    gathering job = begin(presolve, network, monitor, arena, &scratch);
    for (int32_t first = 0; first < network->arcs && !arena->failed; first += 64) {
        int32_t count = network->arcs - first < 64 ? network->arcs - first : 64;
        if (pwlnet_monitor_spend(monitor, count))
            break;
        memset(presolve->flow + first, 0, sizeof *presolve->flow * (size_t)count);
        for (uint64_t bits = ~left_out[first / 64] & UINT64_MAX >> (64 - count); bits; bits &= bits - 1)
            take_arc(&job, first + LOWEST_BIT(bits));
    }
    finish(&job, arena, &scratch);
}
