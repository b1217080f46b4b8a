#include "iterate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "parallel.h"
#include "union_find.h"
#define KNOB(n, d) (getenv(n) ? atof(getenv(n)) : (d))

enum { THREADED_ROWS = 500, SAMPLES = 2000, MOST_WHOLE = 6 }; /* arcs with more intervals get a window */
/* Values this many times the geometric mean do not count in a scale. */
static const double OUTLIER = 100;
/* A component whose supplies miss 0 by this much of their magnitudes is infeasible in any precision. */
static const double IMBALANCE = 1e-5;

static double typical(const double *values, int count, double otherwise)
{
    double logs = 0, sum = 0;
    for (int k = 0; k < count; k++)
        logs += log(values[k]);
    for (int k = 0; k < count; k++)
        sum += fmin(values[k], OUTLIER * exp(logs / count));
    return count ? sum / count : otherwise;
}

static void choose_units(pwlnet_iterate *point)
{
    const pwlnet_model *model = point->model;
    double slopes[SAMPLES], widths[SAMPLES], suppliers = 0, supplied = 0;
    int slope_count = 0, width_count = 0;
    for (int32_t v = 0; v < model->nodes; v++) {
        supplied += fabs(model->supply[v]), suppliers += model->supply[v] != 0;
    }
    for (int k = 0; k < SAMPLES && k < model->intervals; k++) {
        const pwlnet_curve *curve = &model->curve[(uint64_t)k * 2654435761u % (uint64_t)model->arcs];
        int32_t piece = (int32_t)((uint64_t)k * 40503u / 7 % (uint64_t)curve->count);
        double width = curve->ends[piece] - pwlnet_curve_start(curve, piece);
        if (curve->slopes[piece] != 0)
            slopes[slope_count++] = fabs(curve->slopes[piece]);
        if (width < (supplied > 0 ? 10 * supplied : INFINITY))
            widths[width_count++] = width;
    }
    double mean_supply = suppliers ? supplied / suppliers : 0;
    double flow = fmax(typical(widths, width_count, 0), mean_supply);
    point->flow_unit = flow > 0 ? ldexp(1, ilogb(flow)) : 1;
    point->slope_unit = ldexp(1, ilogb(typical(slopes, slope_count, 1)));
    point->reach = KNOB("REACH", 4);
    point->level = KNOB("MU0", 1);
    point->damping = point->next_damping = 1e-3 * point->level / (point->reach * point->reach);
}

/* Scales the supplies, and moves each component's rounding error to its leader. */
static void balance(pwlnet_iterate *point, int32_t *link, double *sum, double *mass)
{
    const pwlnet_model *model = point->model;
    memset(link, -1, sizeof *link * (size_t)model->nodes);
    for (int32_t j = 0; j < model->arcs; j++)
        pwlnet_unite(link, model->tail[j], model->head[j]);
    for (int32_t v = 0; v < model->nodes; v++) {
        int32_t leader = pwlnet_find(link, v);
        point->supply[v] = model->supply[v] / point->flow_unit;
        sum[leader] += point->supply[v], mass[leader] += fabs(point->supply[v]);
    }
    point->balanced = 1;
    for (int32_t v = 0; v < model->nodes; v++) {
        point->balanced &= fabs(sum[v]) <= IMBALANCE * (mass[v] + 1e-6);
        point->supply[v] -= sum[v];
    }
}

/* Sorts the arcs by depth, the windowed ones last, and cuts them into blocks. Returns the rows. */
static int64_t form_blocks(pwlnet_iterate *point, int32_t deepest, pwlnet_arena *arena, pwlnet_arena *scratch)
{
    const pwlnet_model *model = point->model;
    int32_t *first = PWLNET_ZEROS(scratch, int32_t, deepest + 3), classes = 0;
    int64_t rows = 0;
    if (scratch->failed)
        return 0;
    for (int32_t j = 0; j < model->arcs; j++)
        classes += !first[model->curve[j].count > deepest ? deepest + 1 : model->curve[j].count]++;
    for (int32_t depth = 0; depth <= deepest + 1; depth++)
        first[depth + 1] += first[depth];
    for (int32_t j = model->arcs - 1; j >= 0; j--) {
        int32_t arc = --first[model->curve[j].count > deepest ? deepest + 1 : model->curve[j].count];
        point->origin[arc] = j, point->tail[arc] = model->tail[j], point->head[arc] = model->head[j];
    }
    point->first_windowed = first[deepest + 1];
    point->block = PWLNET_TAKE(arena, pwlnet_block, model->arcs / PWLNET_LANES + classes);
    for (int32_t class = 1; class <= deepest + 1 && point->block; class++)
        for (int32_t arc = first[class]; arc < first[class + 1]; arc += PWLNET_LANES) {
            int32_t left = first[class + 1] - arc, depth = class > deepest ? PWLNET_WINDOW : class;
            point->block[point->blocks++] = (pwlnet_block){NULL, arc, left < PWLNET_LANES ? left : PWLNET_LANES, depth};
            rows += depth;
        }
    return rows;
}

static void fill_part(void *context, int part)
{
    pwlnet_iterate *point = context;
    for (int32_t b = point->part[part]; b < point->part[part + 1]; b++)
        for (int lane = 0; lane < PWLNET_LANES; lane++)
            pwlnet_fill_lane(point, &point->block[b], lane);
}

void pwlnet_iterate_init(pwlnet_iterate *point, const pwlnet_model *model, int windows, int threads, int portable,
                         pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    memset(point, 0, sizeof *point);
    point->model = model, point->nodes = model->nodes, point->arcs = model->arcs;
    double **per_arc[] = {&point->flow, &point->cost, &point->tension, &point->weight, &point->drift,
                          &point->centring, &point->curvature, &point->predicted, &point->change};
    for (size_t k = 0; k < sizeof per_arc / sizeof *per_arc; k++)
        *per_arc[k] = PWLNET_ZEROS(arena, double, model->arcs);
    point->origin = PWLNET_TAKE(arena, int32_t, model->arcs);
    point->tail = PWLNET_TAKE(arena, int32_t, model->arcs);
    point->head = PWLNET_TAKE(arena, int32_t, model->arcs);
    point->supply = PWLNET_TAKE(arena, double, model->nodes);
    point->potential = PWLNET_ZEROS(arena, double, model->nodes);
    int32_t *link = PWLNET_TAKE(&scratch, int32_t, model->nodes), deepest = KNOB("WHOLE", MOST_WHOLE);
    double *sums = PWLNET_ZEROS(&scratch, double, 2 * (size_t)model->nodes);
    int64_t rows = 0;
    for (int32_t j = 0; j < model->arcs && !windows; j++)
        deepest = model->curve[j].count > deepest ? model->curve[j].count : deepest;
    if (!arena->failed && !scratch.failed) {
        choose_units(point);
        balance(point, link, sums, sums + model->nodes);
        rows = form_blocks(point, deepest, arena, &scratch);
    }
    arena->failed |= scratch.failed;
    pwlnet_arena_free(&scratch);
    pwlnet_row *row = PWLNET_TAKE(arena, pwlnet_row, rows);
    point->edge = pwlnet_arena_zeros(arena, (size_t)(model->arcs - point->first_windowed), sizeof *point->edge);
    if (arena->failed)
        return;
    int64_t used = 0;
    for (int32_t b = 0, part = 0; b <= point->blocks; used += point->block[b++].depth) {
        for (; part <= PWLNET_PARTS && used * PWLNET_PARTS >= rows * part; part++)
            point->part[part] = b;
        if (b == point->blocks)
            break;
        point->block[b].row = row + used;
    }
    point->pairs = 2.0 * PWLNET_LANES * (double)rows;
    point->threads = rows >= THREADED_ROWS ? threads : 1;
    point->vectorised = !portable && pwlnet_has_avx2();
    pwlnet_parallel_run(point->threads, PWLNET_PARTS, fill_part, point);
}

void pwlnet_iterate_export(const pwlnet_iterate *point, double *flow, double *potential)
{
    for (int32_t arc = 0; arc < point->arcs; arc++)
        flow[point->origin[arc]] = point->flow[arc] * point->flow_unit;
    for (int32_t v = 0; v < point->nodes; v++)
        potential[v] = point->potential[v] * point->slope_unit;
}
