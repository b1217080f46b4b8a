#include "ipm/iterate.h"

#include <math.h>
#include <string.h>

#include "base/parallel.h"

enum { THREADED_ROWS = 500 };
/* The distance that stands in for an infinite one, in flow units. */
static const double REMOTE = 1e30;
/* The start must be large beside the optimum: flows of the largest supply, with duals of this many slope units. */
static const double FIRST_MU = 25;

/* Sorts the arcs by their number of intervals and cuts them into blocks. Returns the rows needed. */
static int64_t form_blocks(pwlnet_iterate *point, pwlnet_arena *arena, pwlnet_arena *scratch)
{
    const pwlnet_model *model = point->model;
    int32_t deepest = 0;
    int32_t depths = 0;
    int64_t rows = 0;
    for (int32_t j = 0; j < model->arcs; j++)
        deepest = model->curve[j].count > deepest ? model->curve[j].count : deepest;
    int32_t *first = PWLNET_ZEROS(scratch, int32_t, deepest + 2);
    if (scratch->failed)
        return 0;
    for (int32_t j = 0; j < model->arcs; j++)
        depths += !first[model->curve[j].count]++;
    for (int32_t depth = 0; depth <= deepest; depth++)
        first[depth + 1] += first[depth];
    for (int32_t j = model->arcs - 1; j >= 0; j--) {
        int32_t arc = --first[model->curve[j].count];
        point->origin[arc] = j;
        point->tail[arc] = model->tail[j];
        point->head[arc] = model->head[j];
    }
    point->block = PWLNET_TAKE(arena, pwlnet_block, model->arcs / PWLNET_LANES + depths);
    for (int32_t depth = 1; depth <= deepest && point->block; depth++) {
        for (int32_t arc = first[depth]; arc < first[depth + 1]; arc += PWLNET_LANES) {
            int32_t left = first[depth + 1] - arc;
            int32_t arcs = left < PWLNET_LANES ? left : PWLNET_LANES;
            point->block[point->blocks++] = (pwlnet_block){NULL, arc, arcs, depth};
            rows += depth;
        }
    }
    return rows;
}

/* Puts an interval on the central path of zero potentials, but no further than the reach from
 * its flow nearest 0. Returns how far from that flow it lies. */
static double centre(const pwlnet_iterate *point, pwlnet_row *row, int lane, double from, double to, double slope)
{
    double mu = point->mu;
    double reach = point->units.reach;
    double nearest_zero = pwlnet_clip(0, from, to);
    double width = pwlnet_clip(to - from, 0, REMOTE);
    double pull = fabs(slope) * width;
    double near = 2 * mu * width / (pull + 2 * mu + sqrt(pull * pull + 4 * mu * mu));
    double x = slope > 0 ? near : width - near;
    double s = slope > 0 ? width - near : near;
    /* An interval far from 0 would lose a small move in its ends. */
    double before = from - nearest_zero;
    double after = to - nearest_zero;
    double moved = slope > 0 ? before + near : after - near;
    if (width > 2 * reach && !(fabs(moved) <= reach)) {
        moved = pwlnet_clip(slope == 0 ? 0 : copysign(reach, moved), before + reach, after - reach);
        x = pwlnet_clip(moved - before, reach, REMOTE);
        s = pwlnet_clip(after - moved, reach, REMOTE);
    }
    row->x[lane] = x;
    row->s[lane] = s;
    row->z[lane] = mu / x;
    row->w[lane] = mu / s;
    row->slope[lane] = slope;
    return moved;
}

static void fill_lane(pwlnet_iterate *point, const pwlnet_block *block, int lane)
{
    if (lane >= block->arcs) {
        for (int32_t k = 0; k < block->depth; k++)
            centre(point, &block->row[k], lane, 0, 1, 1);
        return;
    }
    int32_t arc = block->first_arc + lane;
    const pwlnet_curve *curve = &point->model->curve[point->origin[arc]];
    double scale = pwlnet_arc_scale(&point->units, point->origin[arc]);
    double per_flow = 1 / (point->units.flow * scale);
    double per_slope = scale / point->units.slope;
    double nearest_zero = pwlnet_clip(0, curve->lower, curve->ends[curve->count - 1]);
    double flow = nearest_zero * per_flow;
    double cost = pwlnet_curve_cost(curve, nearest_zero) * per_flow * per_slope;
    for (int32_t k = 0; k < block->depth; k++) {
        double from = pwlnet_curve_start(curve, k) * per_flow;
        double slope = curve->slopes[k] * per_slope;
        double moved = centre(point, &block->row[k], lane, from, curve->ends[k] * per_flow, slope);
        flow += moved;
        cost += moved * slope;
    }
    point->flow[arc] = flow;
    point->cost[arc] = cost;
}

static void fill_part(void *context, int part)
{
    pwlnet_iterate *point = context;
    for (int32_t b = point->part[part]; b < point->part[part + 1]; b++)
        for (int lane = 0; lane < PWLNET_LANES; lane++)
            fill_lane(point, &point->block[b], lane);
}

void pwlnet_iterate_init(pwlnet_iterate *point, const pwlnet_model *model, int threads, int portable,
                         pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    memset(point, 0, sizeof *point);
    point->model = model;
    point->nodes = model->nodes;
    point->arcs = model->arcs;
    double **per_arc[] = {&point->flow,     &point->cost,      &point->tension,   &point->weight, &point->drift,
                          &point->centring, &point->curvature, &point->predicted, &point->change};
    for (size_t k = 0; k < sizeof per_arc / sizeof *per_arc; k++)
        *per_arc[k] = PWLNET_ZEROS(arena, double, model->arcs);
    point->origin = PWLNET_TAKE(arena, int32_t, model->arcs);
    point->tail = PWLNET_TAKE(arena, int32_t, model->arcs);
    point->head = PWLNET_TAKE(arena, int32_t, model->arcs);
    point->potential = PWLNET_ZEROS(arena, double, model->nodes);
    pwlnet_units_init(&point->units, model, arena);
    point->mu = FIRST_MU * point->units.reach;
    int64_t rows = arena->failed ? 0 : form_blocks(point, arena, &scratch);
    arena->failed |= scratch.failed;
    pwlnet_arena_free(&scratch);
    point->gain = pwlnet_units_gains(&point->units, model, point->origin, arena);
    pwlnet_row *row = PWLNET_TAKE(arena, pwlnet_row, rows);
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
    point->vectorised = !portable && HAS_AVX2;
    pwlnet_parallel_run(point->threads, PWLNET_PARTS, fill_part, point);
}

void pwlnet_iterate_export(const pwlnet_iterate *point, double *flow, double *potential)
{
    for (int32_t arc = 0; arc < point->arcs; arc++)
        flow[point->origin[arc]] = point->flow[arc] * point->units.flow;
    for (int32_t v = 0; v < point->nodes; v++)
        potential[v] = point->potential[v] * point->units.slope;
    pwlnet_units_restore(&point->units, point->model, flow, potential);
}
