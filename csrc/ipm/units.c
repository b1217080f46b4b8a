#include "ipm/units.h"

#include <math.h>
#include <string.h>

#include "base/scramble.h"
#include "graph/union_find.h"
#include "ipm/kernel.h"
#include "ipm/scaling.h"

enum { SAMPLES = 2000 };
static const double LEAST_REACH = 4;
/* With gains both units are this share of the typical size, which saves a tenth of the iterations. */
static const double UNIT_WITH_GAINS = 0.25;
/* Values this many times the geometric mean do not count in a scale. */
static const double OUTLIER = 100;
/* A component whose supplies miss 0 by this much of their magnitudes is infeasible in any precision. */
static const double IMBALANCE = 1e-5;
/* An optimum is not expected to cost what this many times the largest flow would on every arc, ... */
static const double RUNAWAY_COST = 100;
/* ... nor to have a flow of this many times the largest number in the data. */
static const double RUNAWAY_FLOW = 1e6;

static double typical(const double *values, int count, double otherwise)
{
    double logs = 0;
    double sum = 0;
    for (int k = 0; k < count; k++)
        logs += log(values[k]);
    if (!count)
        return otherwise;
    double most = OUTLIER * exp(logs / count);
    for (int k = 0; k < count; k++)
        sum += fmin(values[k], most);
    return sum / count;
}

static void choose(pwlnet_units *units, const pwlnet_model *model, const double *supply)
{
    double slopes[SAMPLES];
    double widths[SAMPLES];
    double largest = 0;
    double suppliers = 0;
    double supplied = 0;
    int slope_count = 0;
    int width_count = 0;
    for (int32_t v = 0; v < model->nodes; v++) {
        largest = fmax(largest, fabs(supply[v]));
        supplied += fabs(supply[v]);
        suppliers += supply[v] != 0;
    }
    for (int k = 0; k < SAMPLES && k < model->intervals; k++) {
        int32_t arc = pwlnet_scrambled(k, model->arcs);
        const pwlnet_curve *curve = &model->curve[arc];
        double scale = pwlnet_arc_scale(units, arc);
        int32_t interval = (int32_t)((uint64_t)k * 40503u / 7 % (uint64_t)curve->count);
        double width = (curve->ends[interval] - pwlnet_curve_start(curve, interval)) / scale;
        if (curve->slopes[interval] != 0)
            slopes[slope_count++] = fabs(curve->slopes[interval]) * scale;
        if (width < (supplied > 0 ? 10 * supplied : INFINITY))
            widths[width_count++] = width;
    }
    double mean_supply = suppliers ? supplied / suppliers : 0;
    double flow = fmax(typical(widths, width_count, 0), mean_supply);
    double share = model->gain ? UNIT_WITH_GAINS : 1;
    units->flow = flow > 0 ? ldexp(share, ilogb(flow)) : 1;
    units->slope = ldexp(share, ilogb(typical(slopes, slope_count, 1)));
    units->largest_supply = largest / units->flow;
    units->reach = fmax(LEAST_REACH, units->largest_supply);
}

/* Scales the supplies, and moves each component's rounding error to its leader. */
static void balance(pwlnet_units *units, const pwlnet_model *model, int32_t *link, double *sum, double *mass)
{
    memset(link, -1, sizeof *link * (size_t)model->nodes);
    for (int32_t j = 0; j < model->arcs; j++)
        pwlnet_unite(link, model->tail[j], model->head[j]);
    for (int32_t v = 0; v < model->nodes; v++) {
        int32_t leader = pwlnet_find(link, v);
        units->supply[v] = model->supply[v] / units->flow;
        sum[leader] += units->supply[v];
        mass[leader] += fabs(units->supply[v]);
    }
    units->balanced = 1;
    for (int32_t v = 0; v < model->nodes; v++) {
        units->balanced &= fabs(sum[v]) <= IMBALANCE * (mass[v] + 1e-6);
        units->supply[v] -= sum[v];
    }
}

static double finite_or_zero(double value)
{
    return isfinite(value) ? value : 0;
}

static void find_extremes(pwlnet_units *units, const pwlnet_model *model)
{
    double largest = units->reach * units->flow;
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        const pwlnet_curve *curve = &model->curve[arc];
        int32_t last = curve->count - 1;
        double left = isfinite(curve->lower) ? curve->lower : curve->ends[0];
        double right = isfinite(curve->ends[last]) ? curve->ends[last] : pwlnet_curve_start(curve, last);
        double steepest = larger(-curve->slopes[0], curve->slopes[last]) * units->arc_scale[arc];
        largest = larger(finite_or_zero(larger(-left, right)) / units->arc_scale[arc], largest);
        units->total_slope += larger(steepest / units->slope, 1);
    }
    units->largest_end = largest / units->flow;
}

/* Supplies need not add up to anything. */
static void init_with_gains(pwlnet_units *units, const pwlnet_model *model, pwlnet_arena *arena)
{
    units->supply = PWLNET_ZEROS(arena, double, model->nodes);
    units->node_scale = PWLNET_TAKE(arena, double, model->nodes);
    units->arc_scale = PWLNET_TAKE(arena, double, model->arcs);
    units->balanced = 1;
    if (!arena->failed)
        pwlnet_find_scales(model, units->node_scale, units->arc_scale, arena);
    if (arena->failed)
        return;
    for (int32_t v = 0; v < model->nodes - 1; v++)
        units->supply[v] = model->supply[v] / units->node_scale[v];
    choose(units, model, units->supply);
    for (int32_t v = 0; v < model->nodes - 1; v++)
        units->supply[v] /= units->flow;
    find_extremes(units, model);
}

void pwlnet_units_init(pwlnet_units *units, const pwlnet_model *model, pwlnet_arena *arena)
{
    if (model->gain) {
        init_with_gains(units, model, arena);
        return;
    }
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    int32_t *link = PWLNET_TAKE(&scratch, int32_t, model->nodes);
    double *sums = PWLNET_ZEROS(&scratch, double, 2 * (size_t)model->nodes);
    units->supply = PWLNET_TAKE(arena, double, model->nodes);
    arena->failed |= scratch.failed;
    if (!arena->failed) {
        choose(units, model, model->supply);
        balance(units, model, link, sums, sums + model->nodes);
    }
    pwlnet_arena_free(&scratch);
}

double *pwlnet_units_gains(const pwlnet_units *units, const pwlnet_model *model, const int32_t *origin,
                           pwlnet_arena *arena)
{
    double *gain = model->gain && !arena->failed ? PWLNET_TAKE(arena, double, model->arcs) : NULL;
    for (int32_t k = 0; k < model->arcs && gain; k++) {
        int32_t arc = origin[k];
        int32_t head = model->head[arc];
        gain[k] = head == model->nodes - 1 ? 1 : model->gain[arc] * units->arc_scale[arc] / units->node_scale[head];
    }
    return gain;
}

void pwlnet_units_restore(const pwlnet_units *units, const pwlnet_model *model, double *flow, double *potential)
{
    if (!model->gain)
        return;
    for (int32_t arc = 0; arc < model->arcs; arc++)
        flow[arc] = finite_or_zero(flow[arc] * units->arc_scale[arc]);
    for (int32_t v = 0; v < model->nodes; v++)
        potential[v] = finite_or_zero(potential[v] / units->node_scale[v]);
}

int pwlnet_has_run_away(const pwlnet_units *units, double dual_objective, double largest_flow)
{
    return units->node_scale
           && (dual_objective > RUNAWAY_COST * units->total_slope * fmax(units->reach, largest_flow)
               || largest_flow > RUNAWAY_FLOW * units->largest_end);
}
