#include "presolve/series_parallel.h"

#include <string.h>

#include "graph/union_find.h"
#include "model/rounding.h"

enum {
    LEAST_ARCS = 100, /* the simplex is done with fewer before these arrays are set up */
    RISE_WORK = 50    /* visits that adding one counts for */
};

typedef struct {
    pwlnet_series_parallel *folded;
    pwlnet_staircases staircases;
    int32_t *root;              /* [arcs] 0 while an arc has the model's curve */
    pwlnet_compensated *supply; /* [nodes] */
    pwlnet_pool pool;           /* room for any one curve */
    int64_t rises;
} folding;

int pwlnet_series_parallel_find(pwlnet_series_parallel *folded, const pwlnet_model *model, double most_left,
                                pwlnet_monitor *monitor, pwlnet_arena *arena)
{
    double least_folds = (1 - most_left) * model->arcs;
    *folded = (pwlnet_series_parallel){.model = model};
    if (model->arcs < LEAST_ARCS || model->intervals + 2 * (int64_t)model->arcs >= INT32_MAX
        || 2.0 * model->nodes < least_folds)
        return 0;
    pwlnet_contract(&folded->contraction, model, monitor, arena);
    return folded->contraction.folds >= least_folds && monitor->halt == PWLNET_RUNNING;
}

/* It lasts until the next call. */
static pwlnet_curve take_curve(folding *job, int32_t arc)
{
    if (!job->root[arc])
        return job->folded->model->curve[arc];
    return pwlnet_staircase_to_curve(&job->staircases, job->root[arc], job->pool);
}

static double slope_at(const pwlnet_curve *curve, int32_t k)
{
    return k < 0 ? -INFINITY : k < curve->count ? curve->slopes[k] : INFINITY;
}

static void add_rise(folding *job, int32_t arc, pwlnet_axis axis, double place, double down, double up)
{
    pwlnet_rise *rise = &job->folded->rise[job->rises++];
    *rise = (pwlnet_rise){down, up, 0};
    job->root[arc] = pwlnet_staircase_add(&job->staircases, job->root[arc], axis, place, rise);
}

/* Adds the step between two values of the arc that goes, which are measured from its base. */
static void add_step(folding *job, const pwlnet_fold *fold, pwlnet_axis axis, double place, double from, double to)
{
    int32_t arc = fold->kept / 2;
    int sign = pwlnet_fold_sign(fold);
    double below = from < 0 ? fmin(to, 0) - from : 0;
    double above = to > 0 ? to - fmax(from, 0) : 0;
    if (isinf(below) && isinf(above)) {
        add_rise(job, arc, axis, sign * place, INFINITY, 0);
        add_rise(job, arc, axis, sign * place, 0, INFINITY);
    } else {
        add_rise(job, arc, axis, sign * place, sign > 0 ? below : above, sign > 0 ? above : below);
    }
}

/* Returns the base, as does add_in_parallel. */
static double add_in_series(folding *job, const pwlnet_fold *fold, const pwlnet_curve *curve, double supply)
{
    int32_t first = isinf(curve->lower) ? 1 : 0;
    int32_t last = isinf(pwlnet_curve_start(curve, curve->count)) ? curve->count - 1 : curve->count;
    double base = pwlnet_clip(0, slope_at(curve, first - 1), slope_at(curve, last));
    for (int32_t k = first; k <= last; k++) {
        double place = pwlnet_curve_start(curve, k) - pwlnet_end_sign(fold->gone) * supply;
        add_step(job, fold, PWLNET_FLOW_AXIS, place, slope_at(curve, k - 1) - base, slope_at(curve, k) - base);
    }
    base *= pwlnet_fold_sign(fold);
    pwlnet_staircase_shift(&job->staircases, job->root[fold->kept / 2], PWLNET_TENSION_AXIS, base);
    return base;
}

static double add_in_parallel(folding *job, const pwlnet_fold *fold, const pwlnet_curve *curve)
{
    double base = pwlnet_clip(0, curve->lower, pwlnet_curve_start(curve, curve->count));
    for (int32_t k = 0; k < curve->count; k++) {
        add_step(job, fold, PWLNET_TENSION_AXIS, curve->slopes[k], pwlnet_curve_start(curve, k) - base,
                 curve->ends[k] - base);
    }
    base *= pwlnet_fold_sign(fold);
    pwlnet_staircase_shift(&job->staircases, job->root[fold->kept / 2], PWLNET_FLOW_AXIS, base);
    return base;
}

/* Of the tensions that suit this flow, the one nearest to 0. */
static double tension_for(const pwlnet_curve *curve, double flow)
{
    if (!curve->count)
        return 0;
    int32_t k = pwlnet_curve_locate(curve, flow);
    return pwlnet_clip(0, slope_at(curve, k - (flow <= curve->lower)), slope_at(curve, k + (flow >= curve->ends[k])));
}

static pwlnet_fold_terms apply(folding *job, const pwlnet_fold *fold)
{
    pwlnet_curve curve = take_curve(job, fold->gone / 2);
    double supply = pwlnet_compensated_value(job->supply[fold->node]);
    double base;
    if (fold->kind != PWLNET_LEAF && !job->root[fold->kept / 2])
        job->root[fold->kept / 2] = pwlnet_staircase_from(&job->staircases, &job->folded->model->curve[fold->kept / 2]);
    if (fold->kind == PWLNET_PARALLEL) {
        base = add_in_parallel(job, fold, &curve);
    } else {
        pwlnet_compensated_add(&job->supply[fold->gone_far], job->supply[fold->node].high);
        job->supply[fold->gone_far].low += job->supply[fold->node].low;
        base = fold->kind == PWLNET_SERIES ? add_in_series(job, fold, &curve, supply)
                                           : tension_for(&curve, pwlnet_end_sign(fold->gone) * supply);
    }
    return (pwlnet_fold_terms){supply, base, job->rises};
}

/* The sums have rounded, so what each component's supplies miss of 0 is taken from the largest of them. Whether the
 * caller's own supplies balance is for the simplex to find. `link` is scratch. */
static void balance(const pwlnet_network *core, double *supply, int32_t *link, pwlnet_arena *scratch)
{
    pwlnet_compensated *net = PWLNET_ZEROS(scratch, pwlnet_compensated, core->nodes);
    int32_t *largest = PWLNET_TAKE(scratch, int32_t, core->nodes);
    if (scratch->failed)
        return;
    for (int32_t v = 0; v < core->nodes; v++) {
        link[v] = -1;
        largest[v] = v;
    }
    for (int32_t j = 0; j < core->arcs; j++)
        pwlnet_unite(link, core->tail[j], core->head[j]);
    for (int32_t v = 0; v < core->nodes; v++) {
        int32_t leader = pwlnet_find(link, v);
        pwlnet_compensated_add(&net[leader], supply[v]);
        largest[leader] = fabs(supply[v]) > fabs(supply[largest[leader]]) ? v : largest[leader];
    }
    for (int32_t v = 0; v < core->nodes; v++)
        supply[largest[v]] -= pwlnet_compensated_value(net[v]);
}

/* Also puts each of the core's arcs at the flow nearest to 0, and returns what that costs. */
static double build_core(folding *job, double *flow, pwlnet_arena *arena, pwlnet_arena *scratch)
{
    const pwlnet_model *model = job->folded->model;
    const pwlnet_contraction *contraction = &job->folded->contraction;
    pwlnet_network *core = &job->folded->core;
    int32_t arcs = model->arcs - contraction->folds;
    int32_t *number = PWLNET_TAKE(scratch, int32_t, model->nodes);
    int32_t *tail = PWLNET_TAKE(arena, int32_t, arcs);
    int32_t *head = PWLNET_TAKE(arena, int32_t, arcs);
    int64_t *offsets = PWLNET_ZEROS(arena, int64_t, arcs + 1);
    double *supply = PWLNET_TAKE(arena, double, model->nodes);
    double *lower = PWLNET_TAKE(arena, double, arcs);
    double *slopes = PWLNET_TAKE(arena, double, model->intervals + model->arcs);
    double *ends = PWLNET_TAKE(arena, double, model->intervals + model->arcs);
    double cost = 0;
    if (arena->failed || scratch->failed)
        return 0;
    *core = (pwlnet_network){0, 0, tail, head, supply, offsets, slopes, ends, lower, 0, 0};
    for (int32_t v = 0; v < model->nodes; v++) {
        number[v] = core->nodes;
        if (contraction->degree[v])
            supply[core->nodes++] = pwlnet_compensated_value(job->supply[v]);
    }
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        if (!contraction->size[arc])
            continue;
        const double no_slope = 0;
        pwlnet_curve curve = take_curve(job, arc);
        int32_t j = core->arcs++;
        if (!curve.count)
            curve = (pwlnet_curve){&no_slope, &lower[j], curve.lower, 1};
        tail[j] = number[contraction->node_at[2 * arc]];
        head[j] = number[contraction->node_at[2 * arc + 1]];
        lower[j] = curve.lower;
        offsets[j + 1] = offsets[j] + curve.count;
        memcpy(slopes + offsets[j], curve.slopes, sizeof *slopes * (size_t)curve.count);
        memcpy(ends + offsets[j], curve.ends, sizeof *ends * (size_t)curve.count);
        flow[arc] = pwlnet_curve_nearest(&curve, 0);
        cost += pwlnet_curve_cost(&curve, flow[arc]);
    }
    balance(core, supply, number, scratch);
    return cost;
}

static double constant_of(const pwlnet_series_parallel *folded, double *flow, double core_cost)
{
    double constant = folded->model->constant - core_cost;
    pwlnet_series_parallel_unfold_flow(folded, flow);
    for (int32_t arc = 0; arc < folded->model->arcs; arc++)
        constant += pwlnet_curve_cost(&folded->model->curve[arc], flow[arc]);
    return constant;
}

void pwlnet_series_parallel_fold(pwlnet_series_parallel *folded, const pwlnet_network *network, double *flow,
                                 pwlnet_monitor *monitor, pwlnet_arena *arena)
{
    const pwlnet_model *model = folded->model;
    const pwlnet_contraction *contraction = &folded->contraction;
    int64_t points = model->intervals + model->arcs;
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    folding job = {.folded = folded, .root = PWLNET_ZEROS(&scratch, int32_t, model->arcs)};
    job.supply = PWLNET_TAKE(&scratch, pwlnet_compensated, model->nodes);
    job.pool = (pwlnet_pool){PWLNET_TAKE(&scratch, double, points), PWLNET_TAKE(&scratch, double, points)};
    pwlnet_staircases_init(&job.staircases, points + contraction->folds, &scratch); /* one point may make two rises */
    folded->terms = PWLNET_TAKE(arena, pwlnet_fold_terms, contraction->folds);
    folded->rise = PWLNET_TAKE(arena, pwlnet_rise, contraction->moved);
    if (!arena->failed && !scratch.failed) {
        for (int32_t v = 0; v < model->nodes; v++)
            job.supply[v] = (pwlnet_compensated){model->supply[v], 0};
        for (int32_t k = 0; k < contraction->folds && monitor->halt == PWLNET_RUNNING; k++) {
            int64_t before = job.rises;
            folded->terms[k] = apply(&job, &contraction->fold[k]);
            pwlnet_monitor_spend(monitor, RISE_WORK * (1 + job.rises - before));
        }
        double core_cost = monitor->halt == PWLNET_RUNNING ? build_core(&job, flow, arena, &scratch) : 0;
        folded->constant = folded->core.arcs ? constant_of(folded, flow, core_cost) : 0;
        folded->core.flow_epsilon = network->flow_epsilon;
        folded->core.slope_epsilon = network->slope_epsilon;
    }
    pwlnet_arena_release(arena, &scratch);
}
