/* The chord method's main sweep: move each arc, and draw its chord. */
#include <math.h>
#include <string.h>

#include "base/parallel.h"
#include "ipm/chords.h"

/* An arc that is held back goes this share of the way to what holds it. */
static const double APPROACH = 0.88;
/* An arc is undecided while its distances from a breakpoint and from a slope, each as a share of the
 * room there, are within this factor of each other. */
static const double DECIDED = 100;
/* The share of the tangent in a chord, which defines it where its two ends coincide. */
static const double TANGENT = 1e-9;

/* The totals, lane by lane. */
typedef struct {
    lanes gap, cost, magnitude, undecided, sloped, largest_flow, dual_infeasibility;
} lane_totals;

/* How far towards `to` the flow may go at this tension; `way` is the sign of the move. */
KERNEL double limit_flow(const pwlnet_arc_point *point, double to, double tension, double budget)
{
    int way = to > point->flow ? 1 : -1;
    int back = way < 0;
    for (const pwlnet_knot *k = point->by_flow;; k += way) {
        double edge = k[-back].end;
        double short_of_it = point->flow + APPROACH * (edge - point->flow);
        if (fabs(k[way].slope) == PWLNET_BEYOND)
            return way * (to - short_of_it) > 0 ? short_of_it : to;
        if (!(way * (to - edge) > 0))
            return to;
        budget -= larger(way * (k[way].slope - tension), 0) * lesser(fabs(to - edge), fabs(k[way - back].end - edge));
        if (budget < 0)
            return short_of_it;
    }
}

KERNEL double limit_tension(const pwlnet_arc_point *point, double to, double budget)
{
    int way = to > point->tension ? 1 : -1;
    int back = way < 0;
    for (const pwlnet_knot *k = point->by_tension - back; way * (to - k->slope) > 0; k += way) {
        if (fabs(k->slope) < PWLNET_BEYOND) {
            budget -= larger(way * (k[-back].end - point->flow), 0)
                      * lesser(fabs(to - k->slope), fabs(k[way].slope - k->slope));
        }
        if (budget < 0 || fabs(k->slope) == PWLNET_BEYOND)
            return point->tension + APPROACH * (k->slope - point->tension);
    }
    return to;
}

/* Returns the change in cost. */
KERNEL double set_flow(pwlnet_arc_point *point, double to)
{
    const pwlnet_knot *k = point->by_flow;
    double at = point->flow;
    double cost = 0;
    for (; k->end < to; k++) {
        cost += k->slope * (k->end - at);
        at = k->end;
    }
    for (; k[-1].end > to; k--) {
        cost += k->slope * (k[-1].end - at);
        at = k[-1].end;
    }
    point->by_flow = k;
    point->flow = to;
    return cost + k->slope * (to - at);
}

KERNEL void set_tension(pwlnet_arc_point *point, double to)
{
    while (point->by_tension->slope < to)
        point->by_tension++;
    while (point->by_tension[-1].slope > to)
        point->by_tension--;
    point->tension = to;
}

/* Moves what passes nothing, as most do, and marks the rest. */
KERNEL void step_within_intervals(const pwlnet_chords *chords, const pwlnet_bounds *restrict bounds,
                                  pwlnet_corners *restrict corners, double *restrict flow,
                                  const double *restrict aimed_flow, lane_totals *restrict sum, uint64_t bit,
                                  uint64_t *restrict by_flow, uint64_t *restrict by_tension)
{
    double primal_step = chords->primal_step;
    double dual_step = chords->dual_step;
    EACH_LANE {
        double shift = primal_step * (aimed_flow[l] - flow[l]);
        double further = flow[l] + shift * (1 / APPROACH);
        double from = corners->tension[l];
        double to = from + dual_step * (bounds->aimed_tension[l] - from);
        int flow_is_free = (further <= bounds->end[l]) & (further >= bounds->start[l]);
        int tension_is_free = (to <= bounds->above[l]) & (to >= bounds->below[l]);
        shift = pick(flow_is_free, shift, 0);
        flow[l] += shift;
        sum->cost[l] += corners->slope[l] * shift;
        corners->tension[l] = pick(tension_is_free, to, from);
        by_flow[l] |= bit_if(!flow_is_free, bit);
        by_tension[l] |= bit_if(!tension_is_free, bit);
    }
}

static double tension_after_step(const pwlnet_chords *chords, const pwlnet_arc_point *point, uint32_t j)
{
    double aimed = chords->bounds[j / PWLNET_LANES].aimed_tension[j % PWLNET_LANES];
    return point->tension + chords->dual_step * (aimed - point->tension);
}

/* A direction that is not finite moves nothing. */
KERNEL void move_flow(const pwlnet_chords *chords, uint32_t j, int tension_waits, pwlnet_chord_totals *sum)
{
    pwlnet_arc_point point = pwlnet_chords_point(chords, j);
    double to = point.flow + chords->primal_step * (chords->aimed_flow[j] - point.flow);
    double tension = pick(tension_waits, tension_after_step(chords, &point, j), point.tension);
    if (!isfinite(to))
        return;
    sum->cost += set_flow(&point, limit_flow(&point, to, tension, chords->most_gap));
    pwlnet_chords_place_flow(chords, j, &point);
}

KERNEL void move_tension(const pwlnet_chords *chords, uint32_t j)
{
    pwlnet_arc_point point = pwlnet_chords_point(chords, j);
    double to = tension_after_step(chords, &point, j);
    if (!isfinite(to))
        return;
    set_tension(&point, limit_tension(&point, to, chords->most_gap));
    pwlnet_chords_place_tension(chords, j, &point);
}

/* The area between the point and the staircase of its curve, which is the arc's share of the duality gap. */
KERNEL double gap_of(pwlnet_arc_point point, double far)
{
    double gap = 0;
    for (const pwlnet_knot *k = point.by_flow; k < point.by_tension; k++)
        gap += (point.tension - k->slope) * lesser(far, k->end - larger(point.flow, k[-1].end));
    for (const pwlnet_knot *k = point.by_tension; k <= point.by_flow; k++)
        gap += (k->slope - point.tension) * lesser(far, lesser(point.flow, k->end) - k[-1].end);
    return gap;
}

/* Each corner is rounded off by X T = mu (1 - X / a - T / p), where X and T are the distances from its
 * breakpoint and its slope, and a and p are half its width and half its jump. The chord joins the
 * points of that curve with the arc's flow and with its tension. The flow's corner is the one nearest to it along
 * its interval, and the tension's the one nearest to it along its jump. Arcs whose gap is more than a rectangle
 * are marked. */
KERNEL void draw_chords(const pwlnet_chords *chords, pwlnet_bounds *restrict bounds,
                        const pwlnet_corners *restrict corners, const double *restrict flows,
                        const double *restrict aimed_tension, double *restrict weights, double *restrict aimed_flow,
                        lane_totals *restrict sum, uint64_t bit, uint64_t *restrict stepped)
{
    double mu = chords->mu;
    double far = chords->far;
    double most_weight = chords->most_weight;
    EACH_LANE {
        double flow = flows[l];
        double start = bounds->start[l];
        double end = bounds->end[l];
        double slope = corners->slope[l];
        double tension = corners->tension[l];
        double below = bounds->below[l];
        double above = bounds->above[l];
        double width_below = corners->width_below[l];
        double width_above = corners->width_above[l];
        double breakpoint = corners->breakpoint[l];
        double slope_before = corners->slope_before[l];
        double slope_after = corners->slope_after[l];
        int right = end - flow < flow - start;
        int low = tension - below <= above - tension;
        double corner = right ? end : start;
        double level = low ? below : above;
        double x = fabs(flow - corner);
        double t = fabs(tension - level);
        double x_over_a = 2 / (end - start);
        double x_over_p = 2 / fabs((right ? slope_after : slope_before) - slope);
        double t_over_a = 2 / lesser(low ? width_below : width_above, 2 * far);
        double t_over_p = 2 / (above - below);
        double wide = x + mu * x_over_p;
        double tall = t + mu * t_over_a;
        double t_of_x = mu * (1 - x * x_over_a) / wide;
        double x_of_t = mu * (1 - t * t_over_p) / tall;
        double tension_of_flow = slope + (right ? t_of_x : -t_of_x);
        double flow_of_tension = breakpoint + (low ? -x_of_t : x_of_t);
        double rise = fabs(flow - flow_of_tension) + TANGENT * wide;
        double run = fabs(tension_of_flow - tension) + TANGENT * (t_of_x + mu * x_over_a);
        int shared = (corner == breakpoint) & (level == slope);
        double weight = lesser((shared ? wide : rise) / (shared ? tall : run), most_weight);
        weights[l] = weight;
        bounds->aimed_tension[l] = aimed_tension[l];
        aimed_flow[l] = flow + weight * (aimed_tension[l] - tension_of_flow);

        int beside = (below == slope) | (above == slope);
        sum->gap[l] += pick(beside, fabs(tension - slope) * lesser(far, fabs(breakpoint - flow)), 0);
        stepped[l] |= bit_if(!beside, bit);
        double along = x * larger(x_over_a, 1);
        double up = t * larger(t_over_p, 1);
        sum->undecided[l] += pick(larger(along, up) < DECIDED * lesser(along, up), 1, 0);
        sum->sloped[l] += pick(along > DECIDED * up, 1, 0);
        sum->magnitude[l] += fabs(flow * slope);
        sum->largest_flow[l] = larger(fabs(flow), sum->largest_flow[l]);
        sum->dual_infeasibility[l] = larger(fabs(aimed_tension[l] - tension), sum->dual_infeasibility[l]);
    }
}

static void merge(pwlnet_chord_totals *into, pwlnet_chord_totals more)
{
    into->gap += more.gap;
    into->cost += more.cost;
    into->magnitude += more.magnitude;
    into->undecided += more.undecided;
    into->sloped += more.sloped;
    into->largest_flow = larger(more.largest_flow, into->largest_flow);
    into->dual_infeasibility = larger(more.dual_infeasibility, into->dual_infeasibility);
}

KERNEL void move_run(const pwlnet_chords *chords, int32_t first, int count, lane_totals *sum,
                     pwlnet_chord_totals *totals)
{
    pwlnet_marks flow_marks = {0};
    pwlnet_marks tension_marks = {0};
    for (int k = 0, j = first; k < count; k += PWLNET_LANES, j += PWLNET_LANES) {
        step_within_intervals(chords, &chords->bounds[j / PWLNET_LANES], &chords->corners[j / PWLNET_LANES],
                              chords->flow + j, chords->aimed_flow + j, sum, (uint64_t)1 << k, flow_marks,
                              tension_marks);
    }
    uint64_t by_flow = pwlnet_marked(flow_marks);
    uint64_t by_tension = pwlnet_marked(tension_marks);
    pwlnet_chords_fetch(chords, first, by_flow | by_tension);
    for (; by_flow; by_flow &= by_flow - 1)
        move_flow(chords, (uint32_t)(first + LOWEST_BIT(by_flow)), by_tension >> LOWEST_BIT(by_flow) & 1, totals);
    for (; by_tension; by_tension &= by_tension - 1)
        move_tension(chords, (uint32_t)(first + LOWEST_BIT(by_tension)));
}

KERNEL void advance_part(pwlnet_chords *chords, int part)
{
    pwlnet_chord_totals totals = {.cost = chords->part_totals[part].cost};
    lane_totals sum;
    memset(&sum, 0, sizeof sum);
    int32_t first = pwlnet_chords_first_arc(chords, part);
    int32_t stop = pwlnet_chords_first_arc(chords, part + 1);
    for (int count; first < stop; first += count) {
        pwlnet_marks marks = {0};
        double tension[PWLNET_RUN];
        count = stop - first < PWLNET_RUN ? stop - first : PWLNET_RUN;
        pwlnet_chords_tensions(chords, chords->potential, first, count, tension);
        move_run(chords, first, count, &sum, &totals);
        for (int k = 0, j = first; k < count; k += PWLNET_LANES, j += PWLNET_LANES) {
            if (stop - j > PWLNET_RUN) {
                fetch_lanes(&chords->bounds[(j + PWLNET_RUN) / PWLNET_LANES], sizeof(pwlnet_bounds));
                fetch_lanes(&chords->corners[(j + PWLNET_RUN) / PWLNET_LANES], sizeof(pwlnet_corners));
                PREFETCH(&chords->knot_index[j + PWLNET_RUN]);
            }
            draw_chords(chords, &chords->bounds[j / PWLNET_LANES], &chords->corners[j / PWLNET_LANES], chords->flow + j,
                        tension + k, chords->weight + j, chords->aimed_flow + j, &sum, (uint64_t)1 << k, marks);
        }
        for (uint64_t stepped = pwlnet_marked(marks); stepped; stepped &= stepped - 1)
            totals.gap += gap_of(pwlnet_chords_point(chords, (uint32_t)(first + LOWEST_BIT(stepped))), chords->far);
    }
    EACH_LANE
        merge(&totals, (pwlnet_chord_totals){sum.gap[l], sum.cost[l], sum.magnitude[l], sum.undecided[l], sum.sloped[l],
                                             sum.largest_flow[l], sum.dual_infeasibility[l]});
    chords->part_totals[part] = totals;
}

static void advance_portable(void *chords, int part)
{
    advance_part(chords, part);
}
FOR_AVX2 static void advance_avx2(void *chords, int part)
{
    advance_part(chords, part);
}

void pwlnet_chords_advance(pwlnet_chords *chords)
{
    pwlnet_job job = chords->vectorised ? advance_avx2 : advance_portable;
    pwlnet_parallel_run(chords->threads, PWLNET_CHORD_PARTS, job, chords);
    memset(&chords->totals, 0, sizeof chords->totals);
    for (int part = 0; part < PWLNET_CHORD_PARTS; part++)
        merge(&chords->totals, chords->part_totals[part]);
}
