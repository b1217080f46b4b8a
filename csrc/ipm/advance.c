/* The chord method's main sweep: move each arc, look up the corners beside it, and draw its chord. */
#include <math.h>
#include <string.h>

#include "chords.h"
#include "parallel.h"

/* An arc that is held back goes this share of the way to what holds it. */
static const double APPROACH = 0.88;
/* An arc is undecided while its distances from a breakpoint and from a slope, each as a share of the
 * room there, are within this factor of each other. */
static const double DECIDED = 100;
/* The share of the tangent in a chord, which defines it where its two ends coincide. */
static const double TANGENT = 1e-9;
enum { BATCHES = 8 }; /* of PWLNET_LANES arcs, looked up together so that the arithmetic need not wait */

/* What the chords of a batch of arcs depend on. The flow's corner is the one nearest to it along its
 * interval, and the tension's the one nearest to it along its jump in slope. */
typedef struct {
    lanes flow, tension, aimed_tension;
    lanes slope, flow_offset, flow_width, flow_jump;            /* offset: the flow less the corner's */
    lanes breakpoint, tension_offset, tension_width, tension_jump; /* offset: the tension less the corner's */
    lanes flow_side, tension_side; /* 1 at the right end of an interval, -1 at its left */
    lanes shared;                  /* 1 if the two corners are one */
    lanes weight, aimed_flow;
} batch;

typedef struct {
    lanes magnitude, undecided, largest_flow, dual_infeasibility;
} tally;

/* How far towards `to` the flow may go at this tension; `way` is the sign of the move. */
static double limit_flow(const pwlnet_spot *spot, double to, double tension, double budget)
{
    int way = to > spot->flow ? 1 : -1, back = way < 0;
    for (const pwlnet_knot *k = spot->by_flow;; k += way) {
        double edge = k[-back].end, short_of_it = spot->flow + APPROACH * (edge - spot->flow);
        if (fabs(k[way].slope) == PWLNET_BEYOND)
            return way * (to - short_of_it) > 0 ? short_of_it : to;
        if (!(way * (to - edge) > 0))
            return to;
        budget -= larger(way * (k[way].slope - tension), 0) * lesser(fabs(to - edge), fabs(k[way - back].end - edge));
        if (budget < 0)
            return short_of_it;
    }
}

static double limit_tension(const pwlnet_spot *spot, double to, double budget)
{
    int way = to > spot->tension ? 1 : -1, back = way < 0;
    for (const pwlnet_knot *k = spot->by_tension - back; way * (to - k->slope) > 0; k += way) {
        if (fabs(k->slope) < PWLNET_BEYOND)
            budget -= larger(way * (k[-back].end - spot->flow), 0)
                      * lesser(fabs(to - k->slope), fabs(k[way].slope - k->slope));
        if (budget < 0 || fabs(k->slope) == PWLNET_BEYOND)
            return spot->tension + APPROACH * (k->slope - spot->tension);
    }
    return to;
}

/* Returns the change in cost. */
static double carry_flow(pwlnet_spot *spot, double to)
{
    const pwlnet_knot *k = spot->by_flow;
    double at = spot->flow, cost = 0;
    for (; k->end < to; k++)
        cost += k->slope * (k->end - at), at = k->end;
    for (; k[-1].end > to; k--)
        cost += k->slope * (k[-1].end - at), at = k[-1].end;
    spot->by_flow = k, spot->flow = to;
    return cost + k->slope * (to - at);
}

static void carry_tension(pwlnet_spot *spot, double to)
{
    while (spot->by_tension->slope < to)
        spot->by_tension++;
    while (spot->by_tension[-1].slope > to)
        spot->by_tension--;
    spot->tension = to;
}

/* Most arcs pass nothing, and take the short way. A direction that is not finite moves nothing. */
KERNEL void move(const pwlnet_chords *chords, pwlnet_spot *spot, double aimed_flow, pwlnet_chord_totals *sum)
{
    double shift = chords->primal_step * (aimed_flow - spot->flow), flow = spot->flow + shift;
    double tension = spot->tension + chords->dual_step * (spot->aimed_tension - spot->tension);
    double further = spot->flow + shift * (1 / APPROACH);
    if ((further <= spot->by_flow->end) & (further >= spot->by_flow[-1].end)) {
        sum->cost += spot->by_flow->slope * shift, spot->flow = flow;
    } else if (isfinite(flow)) {
        sum->cost += carry_flow(spot, limit_flow(spot, flow, tension, chords->most_gap));
        sum->withheld += fabs(flow - spot->flow);
    }
    if ((tension <= spot->by_tension->slope) & (tension >= spot->by_tension[-1].slope))
        spot->tension = tension;
    else if (isfinite(tension))
        carry_tension(spot, limit_tension(spot, tension, chords->most_gap));
}

/* The area between the spot and the staircase of its curve, which is the arc's share of the duality gap. */
KERNEL double gap_of(const pwlnet_spot *spot, double far)
{
    double gap = 0, flow = spot->flow, tension = spot->tension;
    if ((size_t)(spot->by_tension - spot->by_flow) <= 1)
        return fabs(tension - spot->by_flow->slope) * lesser(far, fabs(spot->by_tension[-1].end - flow));
    for (const pwlnet_knot *k = spot->by_flow; k < spot->by_tension; k++)
        gap += (tension - k->slope) * lesser(far, k->end - larger(flow, k[-1].end));
    for (const pwlnet_knot *k = spot->by_tension; k <= spot->by_flow; k++)
        gap += (k->slope - tension) * lesser(far, lesser(flow, k->end) - k[-1].end);
    return gap;
}

KERNEL int is_negative(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (int)(bits >> 63);
}

KERNEL void look_up(batch *restrict arcs, int l, const pwlnet_spot *spot)
{
    static const double SIDE[] = {-1, 1}, TRUTH[] = {0, 1};
    const pwlnet_knot *interval = spot->by_flow, *above = spot->by_tension;
    double flow = spot->flow, tension = spot->tension;
    /* Signs rather than comparisons, which the compiler would turn into branches that cannot be predicted. */
    int right = is_negative((interval->end - flow) - (flow - interval[-1].end));
    int low = !is_negative((above->slope - tension) - (tension - above[-1].slope));
    const pwlnet_knot *after = interval + right, *level = above - low;
    arcs->flow[l] = flow, arcs->tension[l] = tension, arcs->aimed_tension[l] = spot->aimed_tension;
    arcs->slope[l] = interval->slope, arcs->flow_offset[l] = flow - after[-1].end;
    arcs->flow_width[l] = interval->end - interval[-1].end, arcs->flow_jump[l] = after->slope - after[-1].slope;
    arcs->breakpoint[l] = above[-1].end, arcs->tension_offset[l] = tension - level->slope;
    arcs->tension_width[l] = level->end - level[-1].end, arcs->tension_jump[l] = above->slope - above[-1].slope;
    arcs->flow_side[l] = SIDE[right], arcs->tension_side[l] = SIDE[low];
    arcs->shared[l] = TRUTH[(after == above) & (level == interval)];
}

/* Each corner is rounded off by X T = mu (1 - X / a - T / p), where X and T are the distances from its
 * breakpoint and its slope, and a and p are half its width and half its jump. The chord joins the
 * points of that curve with the arc's flow and with its tension. */
KERNEL void draw(const pwlnet_chords *chords, batch *restrict arcs, int count, tally *restrict sum)
{
    static const lanes PLACE = {0, 1, 2, 3, 4, 5, 6, 7};
    double mu = chords->mu, widest = 2 * chords->far, most_weight = chords->most_weight, live = count;
    EACH_LANE {
        double x = fabs(arcs->flow_offset[l]), t = fabs(arcs->tension_offset[l]);
        double x_over_a = 2 / arcs->flow_width[l], x_over_p = 2 / arcs->flow_jump[l];
        double t_over_a = 2 / lesser(arcs->tension_width[l], widest), t_over_p = 2 / arcs->tension_jump[l];
        double wide = x + mu * x_over_p, tall = t + mu * t_over_a;
        double t_of_x = mu * (1 - x * x_over_a) / wide, x_of_t = mu * (1 - t * t_over_p) / tall;
        double tension = arcs->slope[l] + arcs->flow_side[l] * t_of_x;
        double flow = arcs->breakpoint[l] - arcs->tension_side[l] * x_of_t;
        double rise = fabs(arcs->flow[l] - flow) + TANGENT * wide;
        double run = fabs(tension - arcs->tension[l]) + TANGENT * (t_of_x + mu * x_over_a);
        double weight = lesser((arcs->shared[l] != 0 ? wide : rise) / (arcs->shared[l] != 0 ? tall : run), most_weight);
        arcs->weight[l] = weight;
        arcs->aimed_flow[l] = arcs->flow[l] + weight * (arcs->aimed_tension[l] - tension);

        double along = x * larger(x_over_a, 1), up = t * larger(t_over_p, 1), counts = PLACE[l] < live ? 1 : 0;
        sum->undecided[l] += larger(along, up) < DECIDED * lesser(along, up) ? counts : 0;
        sum->magnitude[l] += counts * fabs(arcs->flow[l] * arcs->slope[l]);
        sum->largest_flow[l] = larger(fabs(arcs->flow[l]), sum->largest_flow[l]);
        sum->dual_infeasibility[l] = larger(fabs(arcs->aimed_tension[l] - arcs->tension[l]),
                                            sum->dual_infeasibility[l]);
    }
}

static void merge(pwlnet_chord_totals *into, pwlnet_chord_totals more)
{
    into->gap += more.gap, into->cost += more.cost, into->magnitude += more.magnitude;
    into->withheld += more.withheld, into->undecided += more.undecided;
    into->largest_flow = larger(more.largest_flow, into->largest_flow);
    into->dual_infeasibility = larger(more.dual_infeasibility, into->dual_infeasibility);
}

KERNEL void advance_part(pwlnet_chords *chords, int part)
{
    const int32_t *tail = chords->tail, *head = chords->head;
    pwlnet_chord_totals totals = {.cost = chords->part_totals[part].cost};
    batch arcs[BATCHES];
    tally sum;
    memset(&sum, 0, sizeof sum);
    int32_t first = pwlnet_chords_first_arc(chords, part), stop = pwlnet_chords_first_arc(chords, part + 1);
    for (int count; first < stop; first += count) {
        pwlnet_spot *spot = chords->spot + first;
        count = stop - first < BATCHES * PWLNET_LANES ? stop - first : BATCHES * PWLNET_LANES;
        for (int k = 0; k < count; k++) {
            pwlnet_chords_look_ahead(chords, first + k, stop);
            move(chords, &spot[k], chords->aimed_flow[first + k], &totals);
            totals.gap += gap_of(&spot[k], chords->far);
        }
        for (int k = 0; k < count; k++)
            spot[k].aimed_tension = chords->potential[head[first + k]] - chords->potential[tail[first + k]];
        for (int b = 0, left = count; left > 0; b++, left -= PWLNET_LANES)
            EACH_LANE look_up(&arcs[b], l, &spot[b * PWLNET_LANES + (l < left ? l : 0)]);
        for (int b = 0, left = count; left > 0; b++, left -= PWLNET_LANES)
            draw(chords, &arcs[b], left, &sum);
        for (int b = 0, left = count, at = first; left > 0; b++, left -= PWLNET_LANES, at += PWLNET_LANES) {
            store_lanes(chords->weight + at, arcs[b].weight, left);
            store_lanes(chords->aimed_flow + at, arcs[b].aimed_flow, left);
        }
    }
    EACH_LANE merge(&totals, (pwlnet_chord_totals){0, 0, sum.magnitude[l], 0, sum.undecided[l], sum.largest_flow[l],
                                                   sum.dual_infeasibility[l]});
    chords->part_totals[part] = totals;
}

static void advance_portable(void *chords, int part) { advance_part(chords, part); }
FOR_AVX2 static void advance_avx2(void *chords, int part) { advance_part(chords, part); }

void pwlnet_chords_advance(pwlnet_chords *chords)
{
    pwlnet_job job = chords->vectorised ? advance_avx2 : advance_portable;
    pwlnet_parallel_run(chords->threads, PWLNET_CHORD_PARTS, job, chords);
    memset(&chords->totals, 0, sizeof chords->totals);
    for (int part = 0; part < PWLNET_CHORD_PARTS; part++)
        merge(&chords->totals, chords->part_totals[part]);
}
