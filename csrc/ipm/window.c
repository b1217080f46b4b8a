/* An arc with many intervals keeps only a window of them in its rows, so that time follows arcs.
 * Intervals to the left count as full and those to the right as empty. While the window is wide,
 * each row holds a run of intervals at their mean slope. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "iterate.h"

/* The distance that stands in for an infinite one, in flow units. */
static const double REMOTE = 1e30;
/* A breakpoint is out of play if resting there would cost this many times the mean complementarity. */
double OUT_OF_PLAY = 20;
/* An outer row within this share of being full or empty suggests a narrower window. */
double PLAIN = 0.1;
/* A window that still holds all that is in play is only narrowed to this share or less. */
static const double NARROWER = 0.67;
__attribute__((constructor)) static void knobs(void) { if (getenv("PLAY")) OUT_OF_PLAY = atof(getenv("PLAY")); if (getenv("PLAIN")) PLAIN = atof(getenv("PLAIN")); }

static double mean_slope(const pwlnet_curve *curve, int32_t first, int32_t stop)
{
    double from = pwlnet_curve_start(curve, first), to = curve->ends[stop - 1], sum = 0;
    if (stop - first == 1 || isinf(from) || isinf(to))
        return curve->slopes[isinf(from) ? first : stop - 1];
    for (int32_t k = first; k < stop; k++)
        sum += curve->slopes[k] * (curve->ends[k] - pwlnet_curve_start(curve, k));
    return sum / (to - from);
}

/* Puts a row on the central path at the arc's tension, but no further than point->reach from `flow`. */
static void centre(const pwlnet_iterate *point, pwlnet_row *row, int lane, double from, double to, double slope,
                   double tension, double flow)
{
    double mu = point->level, reach = point->reach, reduced = slope - tension;
    double width = fmin(to - from, REMOTE), pull = fabs(reduced) * width;
    double near = 2 * mu * width / (pull + 2 * mu + sqrt(pull * pull + 4 * mu * mu));
    double x = reduced > 0 ? near : width - near, s = reduced > 0 ? width - near : near;
    if (width > 2 * reach) {
        double rest = pwlnet_clip(flow, from, to), wanted = reduced > 0 ? from + near : to - near;
        if (!(fabs(wanted - rest) <= reach)) {
            double at = pwlnet_clip(reduced == 0 ? rest : wanted > rest ? rest + reach : rest - reach, from + reach, to - reach);
            x = pwlnet_clip(at - from, reach, REMOTE), s = pwlnet_clip(to - at, reach, REMOTE);
        }
    }
    row->x[lane] = x, row->s[lane] = s, row->z[lane] = mu / x, row->w[lane] = mu / s, row->slope[lane] = slope;
}

/* Rebuilds an arc's rows for `edge` (NULL: an interval a row), keeping those that `old` had too. */
static void lay_rows(pwlnet_iterate *point, const pwlnet_block *block, int lane, const int32_t *edge, const int32_t *old)
{
    int32_t arc = block->first_arc + lane;
    const pwlnet_curve *curve = &point->model->curve[point->origin[arc]];
    double scale = 1 / point->flow_unit, kept[PWLNET_WINDOW][5], before = point->flow[arc];
    for (int r = 0; r < PWLNET_WINDOW && old; r++) {
        const pwlnet_row *row = &block->row[r];
        memcpy(kept[r], (double[]){row->x[lane], row->s[lane], row->z[lane], row->w[lane], row->slope[lane]}, sizeof *kept);
    }
    double flow = pwlnet_clip(before, scale * pwlnet_curve_start(curve, edge ? edge[0] : 0),
                              scale * curve->ends[(edge ? edge[block->depth] : block->depth) - 1]);
    for (int32_t r = 0, o = 0; r < block->depth; r++) {
        pwlnet_row *row = &block->row[r];
        int32_t first = edge ? edge[r] : r, stop = edge ? edge[r + 1] : r + 1;
        double from = scale * pwlnet_curve_start(curve, first), to = scale * curve->ends[stop - 1];
        while (old && o < PWLNET_WINDOW - 1 && old[o] < first)
            o++;
        if (old && old[o] == first && old[o + 1] == stop) {
            row->x[lane] = kept[o][0], row->s[lane] = kept[o][1], row->z[lane] = kept[o][2], row->w[lane] = kept[o][3];
            row->slope[lane] = kept[o][4];
        } else {
            centre(point, row, lane, from, to, mean_slope(curve, first, stop) / point->slope_unit, point->tension[arc], before);
        }
        double x = row->x[lane], s = row->s[lane];
        if (x < REMOTE / 2 || s < REMOTE / 2)
            flow += (x <= s ? from + x : to - s) - pwlnet_clip(before, from, to);
    }
    point->flow[arc] = flow;
    point->cost[arc] = pwlnet_curve_cost(curve, flow * point->flow_unit) * scale / point->slope_unit;
}

/* The intervals in play at the arc's tension, and no fewer than fill a window. */
static void find_play(const pwlnet_iterate *point, int32_t arc, int32_t near, int32_t *first, int32_t *stop)
{
    const pwlnet_curve *curve = &point->model->curve[point->origin[arc]];
    double tension = point->tension[arc] * point->slope_unit, left = 0, right = 0;
    double budget = OUT_OF_PLAY * point->level * point->flow_unit * point->slope_unit;
    while (near < curve->count && curve->slopes[near] < tension)
        near++;
    while (near > 0 && curve->slopes[near - 1] >= tension)
        near--;
    int32_t low = near, high = near;
    while (high - low < curve->count) { /* widen on the side where that costs less */
        int leftward = low > 0 && (high == curve->count || left <= right);
        if (high - low >= PWLNET_WINDOW && (leftward ? left : right) > budget)
            break;
        int32_t k = leftward ? --low : high++;
        double loss = (fabs(curve->slopes[k] - tension) + 1e-300) * (curve->ends[k] - pwlnet_curve_start(curve, k));
        if (leftward)
            left += loss;
        else
            right += loss;
    }
    *first = low, *stop = high;
}

static void divide(int32_t *edge, int32_t first, int32_t stop)
{
    for (int r = 0; r <= PWLNET_WINDOW; r++)
        edge[r] = first + (int32_t)(((int64_t)(stop - first) * r + PWLNET_WINDOW / 2) / PWLNET_WINDOW);
}

void pwlnet_fill_lane(pwlnet_iterate *point, const pwlnet_block *block, int lane)
{
    int32_t arc = block->first_arc + lane, *edge = NULL;
    if (lane >= block->arcs) {
        for (int32_t r = 0; r < block->depth; r++)
            centre(point, &block->row[r], lane, 0, 1, 1, 0, 0);
        return;
    }
    if (arc >= point->first_windowed)
        divide(edge = point->edge[arc - point->first_windowed], 0, point->model->curve[point->origin[arc]].count);
    lay_rows(point, block, lane, edge, NULL);
}

static int move_window(pwlnet_iterate *point, const pwlnet_block *block, int lane)
{
    int32_t arc = block->first_arc + lane, *edge = point->edge[arc - point->first_windowed];
    int32_t old[PWLNET_WINDOW + 1], first, stop, span = edge[PWLNET_WINDOW] - edge[0];
    const pwlnet_curve *curve = &point->model->curve[point->origin[arc]];
    const pwlnet_row *left = block->row, *right = left + PWLNET_WINDOW - 1;
    double tension = point->tension[arc];
    int escapes = (tension < left->slope[lane] && edge[0] > 0)
                  || (tension > right->slope[lane] && edge[PWLNET_WINDOW] < curve->count);
    escapes |= (left->x[lane] < left->s[lane] * 3 && edge[0] > 0 && left->z[lane] * 3 > left->w[lane])
               | (right->s[lane] < right->x[lane] * 3 && edge[PWLNET_WINDOW] < curve->count && right->w[lane] * 3 > right->z[lane]);
    int plain = left->s[lane] < PLAIN * left->x[lane] || right->x[lane] < PLAIN * right->s[lane];
    if (!escapes && !(plain && span > PWLNET_WINDOW))
        return 0;
    find_play(point, arc, edge[PWLNET_WINDOW / 2], &first, &stop);
    double flow = point->flow[arc] * point->flow_unit;
    while (first > edge[0] && pwlnet_curve_start(curve, first) > flow) /* the flow stays inside */
        first--;
    while (stop < edge[PWLNET_WINDOW] && curve->ends[stop - 1] < flow)
        stop++;
    int inside = first >= edge[0] && stop <= edge[PWLNET_WINDOW];
    if (inside && (stop - first == span || (stop - first > NARROWER * span && stop - first > PWLNET_WINDOW)))
        return 0;
    memcpy(old, edge, sizeof old);
    divide(edge, first, stop);
    lay_rows(point, block, lane, edge, old);
    return 1;
}

int pwlnet_move_windows(pwlnet_iterate *point, const pwlnet_block *block)
{
    int moved = 0;
    for (int lane = 0; lane < block->arcs && block->first_arc >= point->first_windowed; lane++)
        moved += move_window(point, block, lane);
    return moved;
}
