/* Step lengths of the chord method. No single arc blocks a step: all that pass a breakpoint add to
 * its price, and the step is as long as that price allows. */
#include <math.h>

#include "base/parallel.h"
#include "ipm/chords.h"

/* The price of passing a breakpoint is the jump in slope there, and that of passing a slope is the
 * width of its interval, up to this many units: an arc is held back from dearer ones. */
static const double DEAREST = 1;
static const double GROUP_REACH = 2; /* of the distance to the first corner of a group */

/* Corners that a move passes one after the other, and that share a bin. */
typedef struct {
    double price, moment; /* the sums of their prices, and of price times distance */
    double reach;         /* the furthest that the next may lie */
} group;

KERNEL void enter(pwlnet_overshoot *overshoot, group corners, double move)
{
    if (!(corners.price > 0))
        return;
    int bin = (int)(PWLNET_STEP_BINS * sqrt(pwlnet_clip(corners.moment / (corners.price * move), 0, 0.999)));
    overshoot->rate[bin] += corners.price * move;
    overshoot->credit[bin] += corners.moment;
}

/* A move of length `move` meets a corner after `distance`. */
KERNEL void meet(pwlnet_overshoot *overshoot, group *corners, double distance, double move, double price)
{
    if (distance > corners->reach) {
        enter(overshoot, *corners, move);
        *corners = (group){0, 0, GROUP_REACH * distance};
    }
    price = lesser(price, DEAREST);
    corners->price += price;
    corners->moment += price * distance;
}

KERNEL void note_breakpoints(pwlnet_overshoot *overshoot, const pwlnet_arc_point *point, double to)
{
    double from = point->flow;
    double move = fabs(to - from);
    group corners = {0, 0, 0};
    for (const pwlnet_knot *k = point->by_flow; k->slope < PWLNET_BEYOND && k->end < to; k++)
        meet(overshoot, &corners, k->end - from, move, k[1].slope - k->slope);
    for (const pwlnet_knot *k = point->by_flow; k->slope > -PWLNET_BEYOND && k[-1].end > to; k--)
        meet(overshoot, &corners, from - k[-1].end, move, k->slope - k[-1].slope);
    enter(overshoot, corners, move);
}

KERNEL void note_slopes(pwlnet_overshoot *overshoot, const pwlnet_arc_point *point, double to)
{
    double from = point->tension;
    double move = fabs(to - from);
    group corners = {0, 0, 0};
    for (const pwlnet_knot *k = point->by_tension; k->slope < lesser(to, PWLNET_BEYOND); k++)
        meet(overshoot, &corners, k->slope - from, move, k->end - k[-1].end);
    for (const pwlnet_knot *k = point->by_tension - 1; k->slope > larger(to, -PWLNET_BEYOND); k--)
        meet(overshoot, &corners, from - k->slope, move, k->end - k[-1].end);
    enter(overshoot, corners, move);
}

/* Adds the change of tension to a block's aims, and marks the arcs that would pass a breakpoint or a slope. */
KERNEL void aim(pwlnet_bounds *restrict bounds, double *restrict aimed_flow, const double *restrict weight,
                const double *restrict change, uint64_t bit, uint64_t *restrict by_flow, uint64_t *restrict by_tension)
{
    EACH_LANE {
        double flow = aimed_flow[l] + weight[l] * change[l];
        double tension = bounds->aimed_tension[l] + change[l];
        aimed_flow[l] = flow;
        bounds->aimed_tension[l] = tension;
        by_flow[l] |= bit_if((flow > bounds->end[l]) | (flow < bounds->start[l]), bit);
        by_tension[l] |= bit_if((tension > bounds->above[l]) | (tension < bounds->below[l]), bit);
    }
}

KERNEL void measure_part(pwlnet_chords *chords, int part)
{
    pwlnet_overshoot primal = {{0}, {0}};
    pwlnet_overshoot dual = {{0}, {0}};
    int32_t first = pwlnet_chords_first_arc(chords, part);
    int32_t stop = pwlnet_chords_first_arc(chords, part + 1);
    for (int count; first < stop; first += count) {
        pwlnet_bounds *bounds = chords->bounds + first / PWLNET_LANES;
        pwlnet_marks flow_marks = {0};
        pwlnet_marks tension_marks = {0};
        double change[PWLNET_RUN];
        count = stop - first < PWLNET_RUN ? stop - first : PWLNET_RUN;
        pwlnet_chords_tensions(chords, chords->step, first, count, change);
        for (int k = 0; k < count; k += PWLNET_LANES) {
            if (stop - first - k > PWLNET_RUN) {
                fetch_lanes(&bounds[(k + PWLNET_RUN) / PWLNET_LANES], sizeof *bounds);
                PREFETCH(&chords->knot_index[first + k + PWLNET_RUN]);
            }
            aim(&bounds[k / PWLNET_LANES], chords->aimed_flow + first + k, chords->weight + first + k, change + k,
                (uint64_t)1 << k, flow_marks, tension_marks);
        }
        uint64_t by_flow = pwlnet_marked(flow_marks);
        uint64_t by_tension = pwlnet_marked(tension_marks);
        pwlnet_chords_fetch(chords, first, by_flow | by_tension);
        for (; by_flow; by_flow &= by_flow - 1) {
            int32_t j = first + LOWEST_BIT(by_flow);
            pwlnet_arc_point point = pwlnet_chords_point(chords, (uint32_t)j);
            note_breakpoints(&primal, &point, chords->aimed_flow[j]);
        }
        for (; by_tension; by_tension &= by_tension - 1) {
            int k = LOWEST_BIT(by_tension);
            pwlnet_arc_point point = pwlnet_chords_point(chords, (uint32_t)(first + k));
            note_slopes(&dual, &point, bounds[k / PWLNET_LANES].aimed_tension[k % PWLNET_LANES]);
        }
    }
    chords->primal_overshoot[part] = primal;
    chords->dual_overshoot[part] = dual;
}

static void measure_portable(void *chords, int part)
{
    measure_part(chords, part);
}
FOR_AVX2 static void measure_avx2(void *chords, int part)
{
    measure_part(chords, part);
}

static double longest_step(const pwlnet_overshoot *parts, double allowance)
{
    double rate = 0;
    double credit = 0;
    double step = 0;
    for (int bin = 0; bin < PWLNET_STEP_BINS; bin++) {
        double next = (bin + 1.0) * (bin + 1.0) / (PWLNET_STEP_BINS * PWLNET_STEP_BINS);
        for (int part = 0; part < PWLNET_CHORD_PARTS; part++) {
            rate += parts[part].rate[bin];
            credit += parts[part].credit[bin];
        }
        if (rate * next - credit > allowance * next)
            return larger(credit / (rate - allowance), step);
        step = next;
    }
    return 1;
}

void pwlnet_chords_measure(pwlnet_chords *chords, double allowance)
{
    pwlnet_job job = chords->vectorised ? measure_avx2 : measure_portable;
    pwlnet_parallel_run(chords->threads, PWLNET_CHORD_PARTS, job, chords);
    chords->primal_step = longest_step(chords->primal_overshoot, allowance);
    chords->dual_step = longest_step(chords->dual_overshoot, allowance);
}
