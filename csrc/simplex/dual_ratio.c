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
    SCAN_WORK = 4,        /* visits that an arc of a cut counts for, since it is out of the cache */
    SAMPLES = 512
};
static const double LISTED = 0.05;   /* arcs on the list for each node, besides those that tie */
static const double PATIENCE = 0.01; /* of the overflow: how much more harm will do after each tie tried */

typedef struct {
    double amount;
    int leaving;        /* whether it goes out of the stamped side */
    int64_t last_work;  /* that may be spent on comparing ties */
    int found;
    int32_t arc;        /* j to be passed forwards, ~j backwards */
    double loss, harm;  /* the harm is infinite unless nothing is lost */
    double good_enough; /* a harm that ends the search */
} search;

void pwlnet_detours_init(pwlnet_detours *detours, pwlnet_simplex *simplex, pwlnet_arena *arena)
{
    *detours = (pwlnet_detours){.simplex = simplex, .listed = -1};
    detours->stamp = PWLNET_ZEROS(arena, uint8_t, simplex->nodes + 1);
    detours->list = PWLNET_TAKE(arena, pwlnet_listed, simplex->arcs + 1);
}

static double loss_of(const pwlnet_simplex *simplex, int32_t way_out)
{
    const pwlnet_price *price = &simplex->price[pwlnet_arc_of(way_out)];
    double tension = simplex->potential[price->head] - simplex->potential[price->tail];
    return way_out < 0 ? tension - price->left : price->right - tension;
}

/* Of arcs that lose nothing, takes the one whose cycle would overflow least: with any other choice the overflows
 * can multiply faster than they are mended. Returns whether the search is over. */
static int try_tie(pwlnet_simplex *simplex, search *best, int32_t way_out)
{
    const pwlnet_cycle *cycle = &simplex->cycle;
    double harm = -best->amount; /* the link being mended is on the cycle, and adds this */
    pwlnet_simplex_trace_arc(simplex, pwlnet_arc_of(way_out), way_out < 0 ? -1 : 1);
    for (int32_t at = cycle->first; at <= cycle->last; at++)
        harm += pwlnet_clip(best->amount - cycle->limit[at], 0, best->amount);
    if (harm < best->harm)
        best->found = 1, best->arc = way_out, best->loss = 0, best->harm = harm;
    best->good_enough += PATIENCE * best->amount;
    return best->harm <= best->good_enough || simplex->work > best->last_work;
}

/* Returns whether the search is over. */
static inline int consider(pwlnet_simplex *simplex, search *best, int32_t way_out)
{
    double loss = loss_of(simplex, way_out);
    if (loss <= simplex->tolerance)
        return try_tie(simplex, best, way_out);
    if (loss < best->loss)
        best->found = 1, best->arc = way_out, best->loss = loss;
    return 0;
}

static double least_loss_of(const pwlnet_simplex *simplex, int32_t arc)
{
    double forward = loss_of(simplex, arc), backward = loss_of(simplex, ~arc);
    return forward < backward ? forward : backward;
}

static pwlnet_listed entry_for(const pwlnet_simplex *simplex, int32_t arc)
{
    return (pwlnet_listed){arc, simplex->price[arc].tail, simplex->price[arc].head};
}

static void draw_up_list(pwlnet_detours *detours)
{
    pwlnet_simplex *simplex = detours->simplex;
    pwlnet_heap_entry losses[SAMPLES];
    pwlnet_heap sample = {losses, 0};
    double bar = simplex->tolerance;
    int32_t listed = 0;
    for (int k = 0; k < SAMPLES; k++) {
        double loss = least_loss_of(simplex, pwlnet_scrambled(k, simplex->arcs));
        if (loss > simplex->tolerance && isfinite(loss))
            pwlnet_heap_push(&sample, loss, 0);
    }
    for (int k = 0; sample.size && k < LISTED * SAMPLES * simplex->nodes / simplex->arcs; k++)
        bar = pwlnet_heap_pop(&sample).key;
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        detours->list[listed] = entry_for(simplex, arc);
        listed += least_loss_of(simplex, arc) < bar;
    }
    detours->listed = listed, detours->cursor = 0, detours->bar = bar, detours->drift = 0;
    simplex->work += simplex->arcs;
}

/* Crossing arcs are picked out a run at a time, since no branch could predict them. */
static void scan_list(pwlnet_detours *detours, search *best)
{
    pwlnet_simplex *simplex = detours->simplex;
    const uint8_t *stamp = detours->stamp, now = detours->now;
    for (int32_t seen = 0, count; seen < detours->listed; seen += count) {
        const pwlnet_listed *run = detours->list + detours->cursor;
        uint64_t crossing = 0;
        count = detours->listed - detours->cursor < 64 ? detours->listed - detours->cursor : 64;
        detours->cursor = (detours->cursor + count) % detours->listed, simplex->work += count;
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
static void scan_cut(pwlnet_detours *detours, int32_t v, int32_t count, search *best)
{
    pwlnet_simplex *simplex = detours->simplex;
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    for (; count > 0; count--, v = simplex->tree.thread[v]) {
        int32_t label = simplex->label[v];
        if (label == simplex->nodes)
            continue;
        simplex->work += SCAN_WORK * (int64_t)(adjacency->first[label + 1] - adjacency->first[label]);
        for (int32_t at = adjacency->first[label]; at < adjacency->first[label + 1]; at++) {
            pwlnet_neighbour next = adjacency->neighbour[at];
            if (detours->stamp[simplex->place[next.node]] != detours->now
                && consider(simplex, best, best->leaving ? next.arc : ~next.arc))
                return;
        }
    }
}

/* Walking from both ends hides half the latency. */
static void stamp_side(pwlnet_detours *detours, int32_t front, int32_t back, int32_t count)
{
    const int32_t *thread = detours->simplex->tree.thread, *reverse_thread = detours->simplex->tree.reverse_thread;
    if (++detours->now == 0)
        memset(detours->stamp, 0, (size_t)detours->simplex->nodes + 1), detours->now = 1;
    uint8_t *stamp = detours->stamp, now = detours->now;
    detours->simplex->work += count;
    for (; count > 0; count -= 2, front = thread[front], back = reverse_thread[back])
        stamp[front] = stamp[back] = now;
}

int pwlnet_detours_find(pwlnet_detours *detours, int32_t top, int way, double least)
{
    pwlnet_simplex *simplex = detours->simplex;
    const pwlnet_link *link = &simplex->link[top];
    pwlnet_side side = pwlnet_simplex_smaller_side(simplex, top);
    int32_t count = side.count;
    search best = {.amount = -link->room[way], .loss = least, .harm = INFINITY};
    best.leaving = (way == PWLNET_UP) == side.is_subtree;
    stamp_side(detours, side.front, side.back, count);
    int wide = count >= WIDE_CUT && count >= detours->listed / LISTED_PER_NODE;
    if (wide && (detours->listed < 0 || detours->drift > detours->bar))
        draw_up_list(detours);
    best.last_work = simplex->work + TRIALS_PER_NODE * (int64_t)count + LEAST_TRIALS;
    if (wide)
        scan_list(detours, &best);
    if (!wide || best.loss > detours->bar)
        scan_cut(detours, side.front, count, &best);
    if (wide) /* one dear cut does not outdate the list */
        detours->drift += fmin(best.loss, detours->bar / 4);
    if (!best.found)
        return 0;
    if (link->arc >= 0 && detours->listed >= 0 && detours->listed < simplex->arcs)
        detours->list[detours->listed++] = entry_for(simplex, link->arc);
    pwlnet_simplex_trace_arc(simplex, pwlnet_arc_of(best.arc), best.arc < 0 ? -1 : 1);
    return 1;
}
