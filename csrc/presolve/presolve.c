#include "presolve/presolve.h"

#include <math.h>
#include <string.h>

#include "model/rounding.h"
#include "presolve/parallel_arcs.h"

static int is_tidy(const pwlnet_curve *curve)
{
    int tidy = curve->lower < curve->ends[0];
    for (int32_t k = 1; k < curve->count; k++)
        tidy &= (curve->slopes[k - 1] < curve->slopes[k]) & (curve->ends[k - 1] < curve->ends[k]);
    return tidy;
}

/* Drops empty intervals, and joins each interval to the one before unless its slope rises. */
static pwlnet_curve tidied(const pwlnet_curve *given, pwlnet_pool *pool)
{
    pwlnet_curve curve = {pool->slopes, pool->ends, given->lower, 0};
    for (int32_t k = 0; k < given->count; k++) {
        if (!(given->ends[k] > pwlnet_curve_start(&curve, curve.count)))
            continue;
        if (!curve.count || given->slopes[k] > curve.slopes[curve.count - 1])
            pool->slopes[curve.count++] = given->slopes[k];
        pool->ends[curve.count - 1] = given->ends[k];
    }
    pool->slopes += curve.count;
    pool->ends += curve.count;
    return curve;
}

/* A self-loop affects no node, so it stays where it is cheapest. */
static void settle_loop(pwlnet_presolve *presolve, int32_t j)
{
    const pwlnet_curve *curve = &presolve->curve[j];
    double low, high;
    pwlnet_curve_flows_at(curve, 0, &low, &high);
    presolve->flow[j] = pwlnet_clip(0, low, high);
    if (isinf(presolve->flow[j])) {
        presolve->ray.arc[0] = j;
        presolve->ray.direction[0] = presolve->flow[j] > 0 ? 1 : -1;
        presolve->ray.size = 1;
        presolve->flow[j] = pwlnet_clip(0, curve->lower, curve->ends[curve->count - 1]);
    }
}

static void tidy_arcs(pwlnet_presolve *presolve, pwlnet_pool *pool, pwlnet_compensated *supply)
{
    const pwlnet_network *network = presolve->network;
    double *mass = presolve->model.supply_mass;
    for (int32_t v = 0; v < network->nodes; v++) {
        supply[v] = (pwlnet_compensated){network->supply[v], 0};
        mass[v] = pwlnet_inexact_size(network->supply[v], DBL_EPSILON);
    }
    for (int32_t j = 0; j < network->arcs; j++) {
        pwlnet_curve given = pwlnet_given_curve(network, j);
        if (pwlnet_monitor_spend(presolve->monitor, given.count))
            return;
        presolve->curve[j] = is_tidy(&given) ? given : tidied(&given, pool);
        presolve->next_member[j] = -1;
        if (!presolve->curve[j].count) {
            presolve->flow[j] = given.lower;
            pwlnet_compensated_add(&supply[network->tail[j]], -given.lower);
            pwlnet_compensated_add(&supply[network->head[j]], given.lower);
            double size = network->tail[j] == network->head[j] ? 0 : pwlnet_inexact_size(given.lower, DBL_EPSILON);
            mass[network->tail[j]] += size;
            mass[network->head[j]] += size;
        } else if (network->tail[j] == network->head[j]) {
            settle_loop(presolve, j);
        } else {
            continue;
        }
        presolve->model.constant += pwlnet_curve_cost(&given, presolve->flow[j]);
    }
    for (int32_t v = 0; v < network->nodes; v++) {
        presolve->model.supply[v] = pwlnet_compensated_value(supply[v]);
        mass[v] = fmax(mass[v], pwlnet_inexact_size(presolve->model.supply[v], DBL_EPSILON));
    }
}

static void add_arc(pwlnet_presolve *presolve, int32_t first, pwlnet_curve curve)
{
    pwlnet_model *model = &presolve->model;
    int32_t arc = model->arcs++;
    model->tail[arc] = presolve->network->tail[first];
    model->head[arc] = presolve->network->head[first];
    model->curve[arc] = curve;
    model->intervals += curve.count;
    presolve->first_member[arc] = first;
}

/* A merged curve costs nothing at 0, where its members may: the difference is a constant. */
static void add_merged_constant(pwlnet_presolve *presolve, int32_t arc)
{
    const pwlnet_curve *curve = &presolve->model.curve[arc];
    double flow = pwlnet_clip(0, curve->lower, curve->ends[curve->count - 1]);
    pwlnet_split_parallel(presolve, arc, flow, 0);
    presolve->model.constant -= pwlnet_curve_cost(curve, flow);
    for (int32_t j = presolve->first_member[arc]; j >= 0; j = presolve->next_member[j])
        presolve->model.constant += pwlnet_curve_cost(&presolve->curve[j], presolve->flow[j]);
}

static void gather_arcs(pwlnet_presolve *presolve, uint8_t *follows, pwlnet_pool *pool, pwlnet_interval *sorting_room)
{
    const pwlnet_network *network = presolve->network;
    for (int32_t j = 0; j < network->arcs && !pwlnet_monitor_spend(presolve->monitor, 1); j++) {
        if (follows[j] || !presolve->curve[j].count || network->tail[j] == network->head[j])
            continue;
        if (presolve->next_member[j] >= 0) {
            pwlnet_curve merged = pwlnet_merge_parallel(presolve, j, pool, sorting_room);
            if (presolve->monitor->halt != PWLNET_RUNNING)
                return;
            if (merged.count) {
                add_arc(presolve, j, merged);
                add_merged_constant(presolve, presolve->model.arcs - 1);
                continue;
            }
            for (int32_t member = j, next; member >= 0; member = next) {
                next = presolve->next_member[member];
                presolve->next_member[member] = -1;
                follows[member] = 0;
            }
        }
        add_arc(presolve, j, presolve->curve[j]);
    }
}

void pwlnet_presolve_run(pwlnet_presolve *presolve, const pwlnet_network *network, int merge, pwlnet_monitor *monitor,
                         pwlnet_arena *arena)
{
    int32_t nodes = network->nodes;
    int32_t arcs = network->arcs;
    int64_t intervals = network->offsets[arcs];
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    memset(presolve, 0, sizeof *presolve);
    presolve->network = network;
    presolve->monitor = monitor;
    presolve->threads = pwlnet_monitor_threads(monitor, arcs);
    presolve->ray.arc = PWLNET_TAKE(arena, int32_t, 1);
    presolve->ray.direction = PWLNET_TAKE(arena, int8_t, 1);
    presolve->model.nodes = nodes;
    presolve->model.tail = PWLNET_TAKE(arena, int32_t, arcs);
    presolve->model.head = PWLNET_TAKE(arena, int32_t, arcs);
    presolve->model.curve = PWLNET_TAKE(arena, pwlnet_curve, arcs);
    presolve->model.supply = PWLNET_TAKE(arena, double, nodes);
    presolve->model.supply_mass = PWLNET_TAKE(arena, double, nodes);
    presolve->curve = PWLNET_TAKE(arena, pwlnet_curve, arcs);
    presolve->first_member = PWLNET_TAKE(arena, int32_t, arcs);
    presolve->next_member = PWLNET_TAKE(arena, int32_t, arcs);
    presolve->flow = PWLNET_TAKE(arena, double, arcs);
    /* An interval is rewritten at most twice. Pages that are never written cost nothing. */
    pwlnet_pool pool = {PWLNET_TAKE(arena, double, 2 * intervals), PWLNET_TAKE(arena, double, 2 * intervals)};
    pwlnet_interval *sorting_room = PWLNET_TAKE(&scratch, pwlnet_interval, 2 * intervals);
    pwlnet_compensated *supply = PWLNET_TAKE(&scratch, pwlnet_compensated, nodes);
    uint8_t *follows = PWLNET_ZEROS(&scratch, uint8_t, arcs);
    if (!arena->failed && !scratch.failed) {
        tidy_arcs(presolve, &pool, supply);
        if (merge && monitor->halt == PWLNET_RUNNING)
            pwlnet_link_parallel(presolve, follows, &scratch);
        gather_arcs(presolve, follows, &pool, sorting_room);
    }
    pwlnet_arena_release(arena, &scratch);
}
