/* Step lengths of the chord method. No single arc blocks a step: all that pass a breakpoint add to
 * its price, and the step is as long as that price allows. */
#include <math.h>

#include "chords.h"
#include "parallel.h"

/* The price of passing a breakpoint is the jump in slope there, and that of passing a slope is the
 * width of its interval, up to this many units: an arc is held back from dearer ones. */
static const double DEAREST = 1;
static const double GROUP_REACH = 2; /* of the distance to the first corner of a group */
enum { RUN = 32 }; /* arcs looked over before those that pass anything are taken up */

/* Corners that a move passes one after the other, and that share a bin. */
typedef struct {
    double price, moment; /* the sums of their prices, and of price times distance */
    double reach;         /* the furthest that the next may lie */
} group;

static void enter(pwlnet_overshoot *overshoot, group corners, double move)
{
    if (!(corners.price > 0))
        return;
    int bin = (int)(PWLNET_STEP_BINS * sqrt(pwlnet_clip(corners.moment / (corners.price * move), 0, 0.999)));
    overshoot->rate[bin] += corners.price * move, overshoot->credit[bin] += corners.moment;
}

/* A move of length `move` meets a corner after `distance`. */
static inline void meet(pwlnet_overshoot *overshoot, group *corners, double distance, double move, double price)
{
    if (distance > corners->reach) {
        enter(overshoot, *corners, move);
        *corners = (group){0, 0, GROUP_REACH * distance};
    }
    price = lesser(price, DEAREST);
    corners->price += price, corners->moment += price * distance;
}

static void note_breakpoints(pwlnet_overshoot *overshoot, const pwlnet_spot *spot, double to)
{
    double from = spot->flow, move = fabs(to - from);
    group corners = {0, 0, 0};
    for (const pwlnet_knot *k = spot->by_flow; k->slope < PWLNET_BEYOND && k->end < to; k++)
        meet(overshoot, &corners, k->end - from, move, k[1].slope - k->slope);
    for (const pwlnet_knot *k = spot->by_flow; k->slope > -PWLNET_BEYOND && k[-1].end > to; k--)
        meet(overshoot, &corners, from - k[-1].end, move, k->slope - k[-1].slope);
    enter(overshoot, corners, move);
}

static void note_slopes(pwlnet_overshoot *overshoot, const pwlnet_spot *spot)
{
    double from = spot->tension, to = spot->aimed_tension, move = fabs(to - from);
    group corners = {0, 0, 0};
    for (const pwlnet_knot *k = spot->by_tension; k->slope < lesser(to, PWLNET_BEYOND); k++)
        meet(overshoot, &corners, k->slope - from, move, k->end - k[-1].end);
    for (const pwlnet_knot *k = spot->by_tension - 1; k->slope > larger(to, -PWLNET_BEYOND); k--)
        meet(overshoot, &corners, from - k->slope, move, k->end - k[-1].end);
    enter(overshoot, corners, move);
}

static void measure_part(void *context, int part)
{
    pwlnet_chords *chords = context;
    const int32_t *tail = chords->tail, *head = chords->head;
    const double *step = chords->step, *weight = chords->weight;
    double *aimed_flow = chords->aimed_flow;
    pwlnet_overshoot primal = {{0}, {0}}, dual = {{0}, {0}};
    int32_t first = pwlnet_chords_first_arc(chords, part), stop = pwlnet_chords_first_arc(chords, part + 1);
    for (int count; first < stop; first += count) {
        uint32_t by_flow = 0, by_tension = 0; /* a bit for each arc that passes something */
        count = stop - first < RUN ? stop - first : RUN;
        for (int32_t j = first; j < first + count; j++) {
            pwlnet_spot *spot = &chords->spot[j];
            pwlnet_chords_look_ahead(chords, j, stop);
            double change = step[head[j]] - step[tail[j]];
            double flow = aimed_flow[j] += weight[j] * change, tension = spot->aimed_tension += change;
            by_flow |= (uint32_t)((flow > spot->by_flow->end) | (flow < spot->by_flow[-1].end)) << (j - first);
            by_tension |= (uint32_t)((tension > spot->by_tension->slope) | (tension < spot->by_tension[-1].slope))
                          << (j - first);
        }
        for (; by_flow; by_flow &= by_flow - 1)
            note_breakpoints(&primal, &chords->spot[first + LOWEST_BIT(by_flow)],
                             aimed_flow[first + LOWEST_BIT(by_flow)]);
        for (; by_tension; by_tension &= by_tension - 1)
            note_slopes(&dual, &chords->spot[first + LOWEST_BIT(by_tension)]);
    }
    chords->primal_overshoot[part] = primal, chords->dual_overshoot[part] = dual;
}

static double longest_step(const pwlnet_overshoot *parts, double allowance)
{
    double rate = 0, credit = 0, step = 0;
    for (int bin = 0; bin < PWLNET_STEP_BINS; bin++) {
        double next = (bin + 1.0) * (bin + 1.0) / (PWLNET_STEP_BINS * PWLNET_STEP_BINS);
        for (int part = 0; part < PWLNET_CHORD_PARTS; part++)
            rate += parts[part].rate[bin], credit += parts[part].credit[bin];
        if (rate * next - credit > allowance * next)
            return larger(credit / (rate - allowance), step);
        step = next;
    }
    return 1;
}

void pwlnet_chords_measure(pwlnet_chords *chords, double allowance)
{
    pwlnet_parallel_run(chords->threads, PWLNET_CHORD_PARTS, measure_part, chords);
    chords->primal_step = longest_step(chords->primal_overshoot, allowance);
    chords->dual_step = longest_step(chords->dual_overshoot, allowance);
}
