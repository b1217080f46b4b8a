#include "ipm/chords.h"

#include <math.h>
#include <string.h>

enum {
    THREADED_ARCS = 2000,
    AHEAD = 24,             /* arcs */
    IDLE_KNOTS = 3,         /* the curve of the arcs that pad the last block */
    CACHED_NODES = 1 << 15, /* the vectors of so many nodes stay in the cache in any order */
    BAND_BITS = 15,         /* and a band of 2^this does so beside a stream of others */
    PAGE_BITS = 8           /* that stream need only be in order from one run of 2^this nodes to the next */
};
/* The start keeps this far from a bound, in flow units, and from the slope of an endless interval, in slope units. */
static const double FLOW_MARGIN = 0.6;
static const double TENSION_MARGIN = 0.7;
static const double FIRST_MU = 0.4;
static const double LEAST_LOAD = 0.01;
static const double LEAST_EARNING_LOAD = 0.1; /* where any arc earns */

/* Where few nodes have a supply, most flows end far below the flow unit; the start shrinks by this factor. An arc that
 * earns far beyond the reach of the flows counts as a supply: from too small a start, the steps jam on it. */
static double load_of(const pwlnet_chords *chords)
{
    const pwlnet_model *model = chords->model;
    double supplied = 0;
    double least = LEAST_LOAD;
    for (int32_t v = 0; v < model->nodes; v++)
        supplied += fabs(chords->units.supply[v]);
    for (int32_t arc = 0; arc < model->arcs && supplied < model->nodes; arc++) {
        double cheapest = pwlnet_cheapest_flow(&model->curve[arc]);
        double drawn = fabs(cheapest) / (chords->units.flow * pwlnet_arc_scale(&chords->units, arc));
        supplied += drawn > chords->units.reach ? drawn : 0;
        least = drawn > 0 ? LEAST_EARNING_LOAD : least;
    }
    return pwlnet_clip(sqrt(supplied / model->nodes), least, 1);
}

static int64_t tile_of(const pwlnet_model *model, int32_t j, int bits, int64_t runs)
{
    return (model->head[j] >> BAND_BITS) * runs + (model->tail[j] >> bits);
}

/* Sorts the arcs by their head's band, and then by tail. */
static void order_arcs(pwlnet_chords *chords, pwlnet_arena *arena)
{
    const pwlnet_model *model = chords->model;
    if (model->nodes <= CACHED_NODES) {
        for (int32_t j = 0; j < model->arcs; j++)
            chords->origin[j] = j;
        chords->tail = model->tail;
        chords->head = model->head;
        return;
    }
    int64_t bands = (model->nodes >> BAND_BITS) + 1;
    int bits = PAGE_BITS;
    while (bands * (model->nodes >> bits) > model->arcs)
        bits++;
    int64_t runs = (model->nodes >> bits) + 1;
    int32_t *next = PWLNET_ZEROS(arena, int32_t, bands *runs + 1);
    chords->tail = PWLNET_TAKE(arena, int32_t, model->arcs);
    chords->head = PWLNET_TAKE(arena, int32_t, model->arcs);
    if (arena->failed)
        return;
    for (int32_t j = 0; j < model->arcs; j++)
        next[tile_of(model, j, bits, runs) + 1]++;
    for (int64_t tile = 0; tile < bands * runs; tile++)
        next[tile + 1] += next[tile];
    for (int32_t j = 0; j < model->arcs; j++)
        chords->origin[next[tile_of(model, j, bits, runs)]++] = j;
    for (int32_t j = 0; j < model->arcs; j++) {
        chords->tail[j] = model->tail[chords->origin[j]];
        chords->head[j] = model->head[chords->origin[j]];
    }
}

static double nearest_zero(double low, double high, double margin)
{
    margin = lesser((high - low) / 2, margin);
    return pwlnet_clip(0, low + margin, high - margin);
}

/* Writes the curve and its guards, from knot[-1] to knot[count]. */
static void lay_out(pwlnet_knot *knot, const pwlnet_curve *curve, double per_flow, double per_slope)
{
    double most = PWLNET_BEYOND / 2;
    knot[-1] = (pwlnet_knot){-PWLNET_BEYOND, pwlnet_clip(curve->lower * per_flow, -PWLNET_BEYOND, PWLNET_BEYOND)};
    for (int32_t k = 0; k < curve->count; k++) {
        knot[k] = (pwlnet_knot){pwlnet_clip(curve->slopes[k] * per_slope, -most, most),
                                pwlnet_clip(curve->ends[k] * per_flow, -PWLNET_BEYOND, PWLNET_BEYOND)};
    }
    knot[curve->count] = (pwlnet_knot){PWLNET_BEYOND, 2 * PWLNET_BEYOND};
}

static pwlnet_arc_point first_point(const pwlnet_knot *first, const pwlnet_knot *last, double load)
{
    double least = first[-1].end > -PWLNET_BEYOND ? -PWLNET_BEYOND : first->slope;
    double most = last->end < PWLNET_BEYOND ? PWLNET_BEYOND : last->slope;
    pwlnet_arc_point point = {nearest_zero(first[-1].end, last->end, load * FLOW_MARGIN),
                              nearest_zero(least, most, TENSION_MARGIN), first, first};
    while (point.by_flow->end < point.flow)
        point.by_flow++;
    while (point.by_tension->slope < point.tension)
        point.by_tension++;
    return point;
}

static void start_arc(const pwlnet_chords *chords, int32_t j, pwlnet_arc_point point)
{
    pwlnet_chords_place_flow(chords, (uint32_t)j, &point);
    pwlnet_chords_place_tension(chords, (uint32_t)j, &point);
    chords->aimed_flow[j] = point.flow;
    chords->bounds[j / PWLNET_LANES].aimed_tension[j % PWLNET_LANES] = 0;
}

/* An idle arc sits in the middle of a free interval, where it stays and adds to no total. */
static void pad(pwlnet_chords *chords, int32_t padded)
{
    pwlnet_knot *knot = chords->knots + 1;
    knot[-1] = (pwlnet_knot){-PWLNET_BEYOND, -1};
    knot[0] = (pwlnet_knot){0, 1};
    knot[1] = (pwlnet_knot){PWLNET_BEYOND, 2 * PWLNET_BEYOND};
    for (int32_t j = chords->model->arcs; j < padded; j++) {
        start_arc(chords, j, (pwlnet_arc_point){0, 0, knot, knot + 1});
        chords->weight[j] = 1;
    }
}

static void start_part(void *context, int part)
{
    pwlnet_chords *chords = context;
    const pwlnet_curve *curves = chords->model->curve;
    pwlnet_knot *knot = chords->knots + chords->first_knot[part] + 1;
    double per_flow = 1 / chords->units.flow;
    double per_slope = 1 / chords->units.slope;
    double cost = 0;
    double load = chords->mu / FIRST_MU;
    int32_t first = pwlnet_chords_first_arc(chords, part);
    int32_t stop = pwlnet_chords_first_arc(chords, part + 1);
    for (int32_t j = first; j < stop; j++) {
        const pwlnet_curve *curve = &curves[chords->origin[j]];
        if (stop - j > AHEAD) {
            const pwlnet_curve *soon = &curves[chords->origin[j + AHEAD / 2]];
            PREFETCH(&curves[chords->origin[j + AHEAD]]);
            PREFETCH(soon->slopes);
            PREFETCH(soon->ends);
        }
        double scale = pwlnet_arc_scale(&chords->units, chords->origin[j]);
        lay_out(knot, curve, per_flow / scale, per_slope * scale);
        pwlnet_arc_point point = first_point(knot, knot + curve->count - 1, load);
        start_arc(chords, j, point);
        cost += pwlnet_curve_cost(curve, point.flow * chords->units.flow * scale);
        knot += curve->count + 2;
    }
    chords->part_totals[part].cost = cost / chords->units.flow / chords->units.slope;
}

void pwlnet_chords_init(pwlnet_chords *chords, const pwlnet_model *model, int threads, pwlnet_monitor *monitor,
                        pwlnet_arena *arena)
{
    memset(chords, 0, sizeof *chords);
    chords->model = model;
    chords->threads = model->arcs >= THREADED_ARCS ? threads : 1;
    chords->vectorised = !monitor->options->portable && HAS_AVX2;
    pwlnet_units_init(&chords->units, model, arena);
    chords->knots = PWLNET_TAKE(arena, pwlnet_knot, model->intervals + 2 * (int64_t)model->arcs + IDLE_KNOTS);
    int32_t padded = (model->arcs + PWLNET_LANES - 1) / PWLNET_LANES * PWLNET_LANES;
    chords->bounds = PWLNET_TAKE(arena, pwlnet_bounds, padded / PWLNET_LANES);
    chords->corners = PWLNET_TAKE(arena, pwlnet_corners, padded / PWLNET_LANES);
    chords->knot_index = PWLNET_TAKE(arena, pwlnet_knot_index, padded);
    chords->flow = PWLNET_TAKE(arena, double, padded);
    chords->aimed_flow = PWLNET_TAKE(arena, double, padded);
    chords->weight = PWLNET_TAKE(arena, double, padded);
    chords->potential = PWLNET_ZEROS(arena, double, model->nodes);
    chords->step = PWLNET_TAKE(arena, double, model->nodes);
    chords->origin = PWLNET_TAKE(arena, int32_t, model->arcs);
    if (arena->failed || pwlnet_monitor_poll(monitor))
        return;
    order_arcs(chords, arena);
    chords->gain = pwlnet_units_gains(&chords->units, model, chords->origin, arena);
    if (arena->failed)
        return;
    chords->mu = FIRST_MU * load_of(chords);
    pad(chords, padded);
    int64_t knots = IDLE_KNOTS;
    for (int32_t j = 0, part = 0; part < PWLNET_CHORD_PARTS; part++) {
        chords->first_knot[part] = knots;
        for (int32_t stop = pwlnet_chords_first_arc(chords, part + 1); j < stop; j++)
            knots += model->curve[chords->origin[j]].count + 2;
    }
    pwlnet_monitor_run(monitor, chords->threads, PWLNET_CHORD_PARTS, 2 * chords->threads, start_part, chords);
}

/* Of the unit of flow. Where nothing flows, crossover would take the noise for flows and build its tree from them. */
static const double NOISE = 1e-9;

void pwlnet_chords_export(const pwlnet_chords *chords, double *flow, double *potential)
{
    for (int32_t j = 0; j < chords->model->arcs; j++)
        flow[chords->origin[j]] = fabs(chords->flow[j]) > NOISE ? chords->flow[j] * chords->units.flow : 0;
    for (int32_t v = 0; v < chords->model->nodes; v++)
        potential[v] = chords->potential[v] * chords->units.slope;
    pwlnet_units_restore(&chords->units, chords->model, flow, potential);
}
