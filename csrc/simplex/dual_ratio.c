#include "simplex/dual_ratio.h"

#include <math.h>
#include <string.h>

#include "base/heap.h"
#include "base/scramble.h"

enum {
    WIDE_CUT = 256,       /* nodes on the smaller side of a cut that uses the list, ... */
    LISTED_PER_NODE = 10, /* ... and the longest that the list may be for each of them */
    TRIALS_PER_NODE = 20, /* the work that comparing ties may take for each of them, ... */
    LEAST_TRIALS = 1000,  /* ... and besides */
    SCAN_WORK = 8,        /* visits that an arc of a cut counts for, since it is out of the cache */
    SAMPLES = 512
};
static const double LISTED = 0.05;   /* arcs on the list for each node, besides those that tie */
static const double PATIENCE = 0.01; /* of the violation: how much more new violation will do after each tie tried */

typedef struct {
    double amount;
    int leaving;       /* whether it goes out of the stamped side */
    int64_t last_work; /* that may be spent on comparing ties */
    int found;
    int32_t arc;                        /* j to be passed forwards, ~j backwards */
    double reduced_cost, new_violation; /* the latter is infinite unless the former is 0 */
    double good_enough;                 /* a new violation that ends the search */
} search;

void pwlnet_dual_ratio_init(pwlnet_dual_ratio *ratio, pwlnet_simplex *simplex, pwlnet_arena *arena)
{
    *ratio = (pwlnet_dual_ratio){.simplex = simplex, .listed = -1};
    ratio->stamp = PWLNET_ZEROS(arena, uint8_t, simplex->nodes + 1);
    ratio->list = PWLNET_TAKE(arena, pwlnet_listed, simplex->arcs + 1);
}

static double reduced_cost_of(const pwlnet_simplex *simplex, int32_t way_out)
{
    const pwlnet_price *price = &simplex->price[pwlnet_arc_of(way_out)];
    double tension = simplex->potential[price->head] - simplex->potential[price->tail];
    return way_out < 0 ? tension - price->left : price->right - tension;
}

/* Of arcs with a reduced cost of 0, takes the one whose cycle would violate bounds least: with any other choice
 * violations can multiply faster than they are removed. Returns whether the search is over. */
static int try_tie(pwlnet_simplex *simplex, search *best, int32_t way_out)
{
    const pwlnet_cycle *cycle = &simplex->cycle;
    double new_violation = -best->amount; /* the leaving arc is on the cycle, and adds this */
    pwlnet_simplex_find_cycle(simplex, pwlnet_arc_of(way_out), way_out < 0 ? -1 : 1);
    for (int32_t at = cycle->first; at <= cycle->last; at++)
        new_violation += pwlnet_clip(best->amount - cycle->limit[at], 0, best->amount);
    if (new_violation < best->new_violation) {
        best->found = 1;
        best->arc = way_out;
        best->reduced_cost = 0;
        best->new_violation = new_violation;
    }
    best->good_enough += PATIENCE * best->amount;
    return best->new_violation <= best->good_enough || simplex->meter.work > best->last_work;
}

/* Returns whether the search is over. */
static inline int consider(pwlnet_simplex *simplex, search *best, int32_t way_out)
{
    double reduced_cost = reduced_cost_of(simplex, way_out);
    if (reduced_cost <= simplex->tolerance)
        return try_tie(simplex, best, way_out);
    if (reduced_cost < best->reduced_cost) {
        best->found = 1;
        best->arc = way_out;
        best->reduced_cost = reduced_cost;
    }
    return 0;
}

static double least_reduced_cost_of(const pwlnet_simplex *simplex, int32_t arc)
{
    double forward = reduced_cost_of(simplex, arc);
    double backward = reduced_cost_of(simplex, ~arc);
    return forward < backward ? forward : backward;
}

static pwlnet_listed entry_for(const pwlnet_simplex *simplex, int32_t arc)
{
    return (pwlnet_listed){arc, simplex->price[arc].tail, simplex->price[arc].head};
}

static void build_list(pwlnet_dual_ratio *ratio)
{
    pwlnet_simplex *simplex = ratio->simplex;
    pwlnet_heap_entry reduced_costs[SAMPLES];
    pwlnet_heap sample = {reduced_costs, 0};
    double bar = simplex->tolerance;
    int32_t listed = 0;
    for (int k = 0; k < SAMPLES; k++) {
        double reduced_cost = least_reduced_cost_of(simplex, pwlnet_scrambled(k, simplex->arcs));
        if (reduced_cost > simplex->tolerance && isfinite(reduced_cost))
            pwlnet_heap_push(&sample, reduced_cost, 0);
    }
    for (int k = 0; sample.size && k < LISTED * SAMPLES * simplex->nodes / simplex->arcs; k++)
        bar = pwlnet_heap_pop(&sample).key;
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        ratio->list[listed] = entry_for(simplex, arc);
        listed += least_reduced_cost_of(simplex, arc) < bar;
    }
    ratio->listed = listed;
    ratio->cursor = 0;
    ratio->bar = bar;
    ratio->drift = 0;
    simplex->meter.work += simplex->arcs;
}

/* Crossing arcs are picked out a run at a time, since no branch could predict them. */
static void scan_list(pwlnet_dual_ratio *ratio, search *best)
{
    pwlnet_simplex *simplex = ratio->simplex;
    const uint8_t *stamp = ratio->stamp;
    const uint8_t now = ratio->now;
    for (int32_t seen = 0, count; seen < ratio->listed; seen += count) {
        const pwlnet_listed *run = ratio->list + ratio->cursor;
        uint64_t crossing = 0;
        count = ratio->listed - ratio->cursor < 64 ? ratio->listed - ratio->cursor : 64;
        ratio->cursor = (ratio->cursor + count) % ratio->listed;
        simplex->meter.work += count;
        for (int32_t k = count - 1; k >= 0; k--)
            crossing = 2 * crossing + ((stamp[run[k].tail] == now) != (stamp[run[k].head] == now));
        for (; crossing; crossing &= crossing - 1) {
            pwlnet_listed entry = run[LOWEST_BIT(crossing)];
            if (consider(simplex, best, (stamp[entry.tail] == now) == best->leaving ? entry.arc : ~entry.arc))
                return;
        }
    }
}

/* The stamped side is `count` nodes along the thread from v. */
static void scan_cut(pwlnet_dual_ratio *ratio, int32_t v, int32_t count, search *best)
{
    pwlnet_simplex *simplex = ratio->simplex;
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    for (; count > 0; count--, v = simplex->tree.thread[v]) {
        int32_t label = simplex->label[v];
        if (label == simplex->nodes)
            continue;
        simplex->meter.work += SCAN_WORK * (int64_t)(adjacency->first[label + 1] - adjacency->first[label]);
        for (int32_t at = adjacency->first[label]; at < adjacency->first[label + 1]; at++) {
            pwlnet_neighbour next = adjacency->neighbour[at];
            if (ratio->stamp[simplex->place[next.node]] != ratio->now
                && consider(simplex, best, best->leaving ? next.arc : ~next.arc)) {
                return;
            }
        }
    }
}

/* Walking from both ends hides half the latency. */
static void stamp_side(pwlnet_dual_ratio *ratio, int32_t front, int32_t back, int32_t count)
{
    const int32_t *thread = ratio->simplex->tree.thread;
    const int32_t *reverse_thread = ratio->simplex->tree.reverse_thread;
    if (++ratio->now == 0) {
        memset(ratio->stamp, 0, (size_t)ratio->simplex->nodes + 1);
        ratio->now = 1;
    }
    uint8_t *stamp = ratio->stamp;
    uint8_t now = ratio->now;
    ratio->simplex->meter.work += count;
    ratio->simplex->scattered += count;
    for (; count > 0; count -= 2, front = thread[front], back = reverse_thread[back]) {
        stamp[front] = now;
        stamp[back] = now;
    }
}

int pwlnet_dual_ratio_test(pwlnet_dual_ratio *ratio, int32_t top, int way, double least)
{
    pwlnet_simplex *simplex = ratio->simplex;
    const pwlnet_tree_arc *tree_arc = &simplex->tree_arc[top];
    pwlnet_side side = pwlnet_simplex_smaller_side(simplex, top);
    int32_t count = side.count;
    search best = {.amount = -tree_arc->residual[way], .reduced_cost = least, .new_violation = INFINITY};
    best.leaving = (way == PWLNET_UP) == side.is_subtree;
    stamp_side(ratio, side.front, side.back, count);
    int wide = count >= WIDE_CUT && count >= ratio->listed / LISTED_PER_NODE;
    if (wide && (ratio->listed < 0 || ratio->drift > ratio->bar))
        build_list(ratio);
    best.last_work = simplex->meter.work + TRIALS_PER_NODE * (int64_t)count + LEAST_TRIALS;
    if (wide)
        scan_list(ratio, &best);
    if (!wide || best.reduced_cost > ratio->bar)
        scan_cut(ratio, side.front, count, &best);
    if (wide) /* one dear cut does not outdate the list */
        ratio->drift += fmin(best.reduced_cost, ratio->bar / 4);
    if (!best.found)
        return 0;
    if (tree_arc->arc >= 0 && ratio->listed >= 0 && ratio->listed < simplex->arcs)
        ratio->list[ratio->listed++] = entry_for(simplex, tree_arc->arc);
    pwlnet_simplex_find_cycle(simplex, pwlnet_arc_of(best.arc), best.arc < 0 ? -1 : 1);
    return 1;
}
