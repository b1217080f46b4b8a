#include "presolve/parallel_arcs.h"

#include <math.h>
#include <string.h>

#include "base/compensated.h"

enum { FEW_INTERVALS = 32 }; /* runs of this many are sorted by insertion, and then merged */

typedef struct {
    int32_t node, arc;
} entry;

static void link_arcs(pwlnet_parallel_links *links, int32_t arcs, int32_t earlier, int32_t later)
{
    if (!links->followers++) {
        memset(links->next, -1, sizeof *links->next * (size_t)arcs);
        memset(links->follows, 0, (size_t)arcs);
    }
    links->next[earlier] = later;
    links->follows[later] = 1;
}

pwlnet_parallel_links pwlnet_link_parallel(const pwlnet_network *network, pwlnet_monitor *monitor,
                                           pwlnet_arena *scratch)
{
    const int32_t *tail = network->tail;
    const int32_t *head = network->head;
    int32_t arcs = network->arcs;
    int32_t *first = PWLNET_ZEROS(scratch, int32_t, network->nodes + 1);
    entry *sorted = PWLNET_TAKE(scratch, entry, arcs);
    int32_t *latest = PWLNET_TAKE(scratch, int32_t, network->nodes); /* in `sorted`, by higher end */
    pwlnet_parallel_links links = {0, PWLNET_TAKE(scratch, int32_t, arcs), PWLNET_TAKE(scratch, uint8_t, arcs)};
    if (scratch->failed)
        return links;
    memset(latest, -1, sizeof *latest * (size_t)network->nodes);
    for (int32_t j = 0; j < arcs; j++)
        first[tail[j] < head[j] ? tail[j] : head[j]]++;
    for (int32_t v = 0; v < network->nodes; v++)
        first[v + 1] += first[v];
    for (int32_t j = arcs - 1; j >= 0; j--) {
        int32_t low = tail[j] < head[j] ? tail[j] : head[j];
        sorted[--first[low]] = (entry){tail[j] + head[j] - low, j};
    }
    for (int32_t v = 0; v < network->nodes && !pwlnet_monitor_spend(monitor, first[v + 1] - first[v]); v++) {
        for (int32_t k = first[v]; k < first[v + 1]; k++) {
            int32_t other = sorted[k].node;
            if (latest[other] >= first[v] && other != v)
                link_arcs(&links, arcs, sorted[latest[other]].arc, sorted[k].arc);
            latest[other] = k;
        }
    }
    return links;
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

/* The sum of the members' flows, with infinite ones counted apart. Huge bounds are summed apart too: they come and go
 * again, and would take the digits of the others with them. */
typedef struct {
    pwlnet_compensated ordinary, huge;
    int64_t below, above;
} total;

static void count_in(total *sum, double flow, int times)
{
    if (fabs(flow) < PWLNET_HUGE_FLOW)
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

pwlnet_curve pwlnet_merge_parallel(pwlnet_group group, pwlnet_pool *pool, pwlnet_interval *intervals,
                                   pwlnet_monitor *monitor)
{
    total sum = {0};
    int64_t count = 0;
    for (const pwlnet_member *member = group.first; member < group.stop; member++) {
        const pwlnet_curve *curve = &member->curve;
        int forward = member->sign > 0;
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
    intervals = sort_intervals(intervals, count, monitor);
    pwlnet_curve merged = {pool->slopes, pool->ends, total_value(&sum), 0};
    for (int64_t k = 0; k < count && !sum.above && !pwlnet_monitor_spend(monitor, 1);) {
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

void pwlnet_split_parallel(pwlnet_group group, const pwlnet_curve *merged, double flow, double far,
                           double *network_flow)
{
    int32_t k = pwlnet_curve_locate(merged, flow);
    int edge = flow >= merged->ends[k] ? 1 : flow <= pwlnet_curve_start(merged, k) ? -1 : 0;
    pwlnet_compensated rest = {flow, 0};
    double low, high;
    for (const pwlnet_member *member = group.first; member < group.stop; member++) {
        pwlnet_curve_flows_at(&member->curve, member->sign * merged->slopes[k], &low, &high);
        double end = edge ? (edge * member->sign > 0 ? high : low) : fabs(low) <= fabs(high) ? low : high;
        network_flow[member->arc] = edge || fabs(end) <= far ? end : pwlnet_clip(0, low, high);
        pwlnet_compensated_add(&rest, -member->sign * network_flow[member->arc]);
    }
    for (const pwlnet_member *member = group.first; member < group.stop && !edge; member++) {
        pwlnet_curve_flows_at(&member->curve, member->sign * merged->slopes[k], &low, &high);
        pwlnet_compensated_add(&rest, member->sign * network_flow[member->arc]);
        double wanted = member->sign * pwlnet_compensated_value(rest);
        network_flow[member->arc] = pwlnet_clip(wanted, low, high);
        if (network_flow[member->arc] == wanted)
            break;
        pwlnet_compensated_add(&rest, -member->sign * network_flow[member->arc]);
    }
}
