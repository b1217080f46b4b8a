#include "presolve/parallel_arcs.h"

#include <math.h>
#include <string.h>

#include "base/compensated.h"

enum { FEW_INTERVALS = 32 }; /* runs of this many are sorted by insertion, and then merged */

typedef struct {
    int32_t node, arc;
} entry;

void pwlnet_link_parallel(pwlnet_presolve *presolve, uint8_t *follows, pwlnet_arena *scratch)
{
    const pwlnet_network *network = presolve->network;
    const int32_t *tail = network->tail;
    const int32_t *head = network->head;
    int32_t *first = PWLNET_ZEROS(scratch, int32_t, network->nodes + 1);
    entry *sorted = PWLNET_TAKE(scratch, entry, network->arcs);
    int32_t *latest = PWLNET_TAKE(scratch, int32_t, network->nodes); /* in `sorted`, by higher end */
    if (scratch->failed)
        return;
    memset(latest, -1, sizeof *latest * (size_t)network->nodes);
    for (int32_t j = 0; j < network->arcs; j++)
        first[tail[j] < head[j] ? tail[j] : head[j]]++;
    for (int32_t v = 0; v < network->nodes; v++)
        first[v + 1] += first[v];
    for (int32_t j = network->arcs - 1; j >= 0; j--) {
        int32_t low = tail[j] < head[j] ? tail[j] : head[j];
        sorted[--first[low]] = (entry){presolve->curve[j].count ? tail[j] + head[j] - low : low, j};
    }
    for (int32_t v = 0; v < network->nodes && !pwlnet_monitor_spend(presolve->monitor, first[v + 1] - first[v]); v++) {
        for (int32_t k = first[v]; k < first[v + 1]; k++) {
            int32_t other = sorted[k].node;
            if (latest[other] >= first[v] && other != v) {
                presolve->next_member[sorted[latest[other]].arc] = sorted[k].arc;
                follows[sorted[k].arc] = 1;
            }
            latest[other] = k;
        }
    }
}

static void sort_few(pwlnet_interval *intervals, int64_t count)
{
    for (int64_t k = 1, at; k < count; k++) {
        pwlnet_interval interval = intervals[k];
        for (at = k; at > 0 && intervals[at - 1].slope > interval.slope; at--)
            intervals[at] = intervals[at - 1];
        intervals[at] = interval;
    }
}

static int64_t at_most(int64_t value, int64_t limit)
{
    return value < limit ? value : limit;
}

/* A merge sort that heeds the monitor. Returns where the intervals are: in their own place, or the one after it. */
static pwlnet_interval *sort_intervals(pwlnet_interval *intervals, int64_t count, pwlnet_monitor *monitor)
{
    pwlnet_interval *spare = intervals + count;
    for (int64_t first = 0; first < count && !pwlnet_monitor_spend(monitor, FEW_INTERVALS); first += FEW_INTERVALS)
        sort_few(intervals + first, at_most(count - first, FEW_INTERVALS));
    for (int64_t run = FEW_INTERVALS; run < count && !pwlnet_monitor_spend(monitor, count); run *= 2) {
        for (int64_t first = 0; first < count; first += 2 * run) {
            int64_t middle = at_most(first + run, count);
            int64_t stop = at_most(middle + run, count);
            for (int64_t k = first, left = first, right = middle; k < stop; k++) {
                int takes_right = left == middle || (right < stop && intervals[right].slope < intervals[left].slope);
                spare[k] = intervals[takes_right ? right++ : left++];
            }
        }
        pwlnet_interval *sorted = spare;
        spare = intervals;
        intervals = sorted;
    }
    return intervals;
}

/* Bounds beyond this are summed apart: they come and go again, and would take the digits of the others with them. */
static const double HUGE_FLOW = 1e15;

/* The sum of the members' flows, with infinite ones counted apart. */
typedef struct {
    pwlnet_compensated ordinary, huge;
    int64_t below, above;
} total;

static void count_in(total *sum, double flow, int times)
{
    if (fabs(flow) < HUGE_FLOW)
        pwlnet_compensated_add(&sum->ordinary, times * flow);
    else if (!isinf(flow))
        pwlnet_compensated_add(&sum->huge, times * flow);
    else if (flow < 0)
        sum->below += times;
    else
        sum->above += times;
}

static double total_value(const total *sum)
{
    if (sum->below || sum->above)
        return sum->below ? -INFINITY : INFINITY;
    return pwlnet_compensated_value(sum->huge) + pwlnet_compensated_value(sum->ordinary);
}

pwlnet_curve pwlnet_merge_parallel(const pwlnet_presolve *presolve, int32_t first, pwlnet_pool *pool,
                                   pwlnet_interval *intervals)
{
    total sum = {0};
    int64_t count = 0;
    for (int32_t j = first; j >= 0; j = presolve->next_member[j]) {
        const pwlnet_curve *curve = &presolve->curve[j];
        int forward = pwlnet_member_sign(presolve, first, j) > 0;
        count_in(&sum, forward ? curve->lower : -curve->ends[curve->count - 1], 1);
        /* Filled from the right, so that an arc with its opposite is already in order. */
        for (int32_t i = 0; i < curve->count; i++) {
            int32_t k = forward ? curve->count - 1 - i : i;
            double from = pwlnet_curve_start(curve, k);
            double to = curve->ends[k];
            double slope = curve->slopes[k];
            intervals[count++] = forward ? (pwlnet_interval){slope, from, to} : (pwlnet_interval){-slope, -to, -from};
        }
    }
    for (int64_t a = 0, b = count - 1; a < b; a++, b--) {
        pwlnet_interval interval = intervals[a];
        intervals[a] = intervals[b];
        intervals[b] = interval;
    }
    intervals = sort_intervals(intervals, count, presolve->monitor);
    pwlnet_curve merged = {pool->slopes, pool->ends, total_value(&sum), 0};
    for (int64_t k = 0; k < count && !sum.above && !pwlnet_monitor_spend(presolve->monitor, 1);) {
        double slope = intervals[k].slope;
        for (; k < count && intervals[k].slope == slope; k++) {
            count_in(&sum, intervals[k].from, -1);
            count_in(&sum, intervals[k].to, 1);
        }
        if (total_value(&sum) > pwlnet_curve_start(&merged, merged.count)) {
            pool->slopes[merged.count] = slope;
            pool->ends[merged.count++] = total_value(&sum);
        }
    }
    pool->slopes += merged.count;
    pool->ends += merged.count;
    return merged;
}

void pwlnet_split_parallel(pwlnet_presolve *presolve, int32_t arc, double flow, double far)
{
    const pwlnet_curve *merged = &presolve->model.curve[arc];
    int32_t first = presolve->first_member[arc];
    int32_t k = pwlnet_curve_locate(merged, flow);
    int edge = flow >= merged->ends[k] ? 1 : flow <= pwlnet_curve_start(merged, k) ? -1 : 0;
    pwlnet_compensated rest = {flow, 0};
    double low, high;
    for (int32_t j = first; j >= 0; j = presolve->next_member[j]) {
        int sign = pwlnet_member_sign(presolve, first, j);
        pwlnet_curve_flows_at(&presolve->curve[j], sign * merged->slopes[k], &low, &high);
        double end = edge ? (edge * sign > 0 ? high : low) : fabs(low) <= fabs(high) ? low : high;
        presolve->flow[j] = edge || fabs(end) <= far ? end : pwlnet_clip(0, low, high);
        pwlnet_compensated_add(&rest, -sign * presolve->flow[j]);
    }
    for (int32_t j = first; j >= 0 && !edge; j = presolve->next_member[j]) {
        int sign = pwlnet_member_sign(presolve, first, j);
        pwlnet_curve_flows_at(&presolve->curve[j], sign * merged->slopes[k], &low, &high);
        pwlnet_compensated_add(&rest, sign * presolve->flow[j]);
        double wanted = sign * pwlnet_compensated_value(rest);
        presolve->flow[j] = pwlnet_clip(wanted, low, high);
        if (presolve->flow[j] == wanted)
            break;
        pwlnet_compensated_add(&rest, -sign * presolve->flow[j]);
    }
}
