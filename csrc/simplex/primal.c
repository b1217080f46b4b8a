/* The primal simplex: price a block of arcs, pivot on the best, and keep the runners-up. */
#include <math.h>

#include "simplex/simplex.h"

enum {
    MOST_CANDIDATES = 512,
    RUN = 32,            /* arcs priced between two looks at the list; one bit each */
    ARCS_PER_KEPT = 5,   /* the list keeps one runner-up for this many arcs of a block */
    EFFORT_MEMORY = 64,  /* pivots over which their work is averaged */
    SCATTER_LIMIT = 20,  /* renumber after this many scattered visits for each node and arc */
    SCATTER_FLOOR = 100000
};
static const double LARGEST_BLOCK = 1.5; /* times the square root of the number of arcs */

typedef struct {
    int32_t arc[MOST_CANDIDATES + RUN];
    int32_t size;
} candidates;

static inline double gain_of(const pwlnet_price *price, const double *potential)
{
    double tension = potential[price->head] - potential[price->tail];
    double more = tension - price->right, less = price->left - tension;
    return more > less ? more : less;
}

/* Prices the old candidates and at least `block` more arcs, and keeps those that gain. */
static void top_up(pwlnet_simplex *simplex, candidates *list, double *gains, int32_t block)
{
    const pwlnet_price *price = simplex->price;
    const double *potential = simplex->potential, tolerance = simplex->tolerance;
    int32_t size = 0, arc = simplex->cursor, arcs = simplex->arcs, seen = 0;
    for (int32_t k = 0; k < list->size; k++)
        gains[k] = gain_of(&price[list->arc[k]], potential);
    for (int32_t k = 0; k < list->size; k++) {
        double gain = gains[k];
        list->arc[size] = list->arc[k], gains[size] = gain;
        size += gain > tolerance;
    }
    while (seen < arcs && size < MOST_CANDIDATES && (seen < block || !size)) {
        int32_t count = arcs - arc < RUN ? arcs - arc : RUN;
        uint32_t gaining = 0; /* a store that waited for each gain would hold up the next arc's loads */
        for (int32_t k = count - 1; k >= 0; k--)
            gaining = 2 * gaining + (gain_of(&price[arc + k], potential) > tolerance);
        for (; gaining; gaining &= gaining - 1, size++) {
            list->arc[size] = arc + LOWEST_BIT(gaining);
            gains[size] = gain_of(&price[list->arc[size]], potential);
        }
        seen += count, arc = arc + count < arcs ? arc + count : 0;
    }
    simplex->cursor = arc;
    simplex->work += seen + list->size;
    list->size = size;
}

/* The arc with the largest gain in sight, or -1 if no arc has any. */
static int32_t choose_arc(pwlnet_simplex *simplex, candidates *list, int32_t block)
{
    double gains[MOST_CANDIDATES + RUN], best = 0, sum = 0;
    int32_t chosen = -1, room = (int32_t)pwlnet_clip(block / ARCS_PER_KEPT, 4, MOST_CANDIDATES / 2);
    top_up(simplex, list, gains, block);
    int32_t size = list->size;
    for (int32_t k = 0; k < size; k++) {
        sum += gains[k];
        if (gains[k] > best)
            best = gains[k], chosen = list->arc[k];
    }
    double bar = size > room ? sum / size : 0; /* an overfull list keeps its better part */
    list->size = 0;
    for (int32_t k = 0; k < size && list->size < room; k++) {
        list->arc[list->size] = list->arc[k];
        list->size += gains[k] >= bar;
    }
    return chosen;
}

pwlnet_step pwlnet_simplex_primal(pwlnet_simplex *simplex)
{
    candidates list;
    int64_t scatter_limit = SCATTER_LIMIT * ((int64_t)simplex->nodes + simplex->arcs) + SCATTER_FLOOR;
    /* A dear pivot is worth a careful choice, so pricing gets as much work as recent pivots took. */
    double effort = 1, largest_block = LARGEST_BLOCK * sqrt(simplex->arcs) + 1;
    list.size = 0;
    for (int32_t arc; (arc = choose_arc(simplex, &list, (int32_t)pwlnet_clip(effort, 1, largest_block))) >= 0;) {
        pwlnet_price *price = &simplex->price[arc];
        int direction = simplex->potential[price->head] - simplex->potential[price->tail] > price->right ? 1 : -1;
        int64_t before = simplex->work;
        pwlnet_step outcome = pwlnet_simplex_pivot(simplex, arc, direction);
        effort += ((double)(simplex->work - before) - effort) / EFFORT_MEMORY;
        if (outcome == PWLNET_STEP_NO_SAVING)
            price->left = -INFINITY, price->right = INFINITY, simplex->mispriced = 1;
        else if (outcome != PWLNET_STEP_MADE)
            return outcome;
        if (pwlnet_simplex_poll(simplex))
            return PWLNET_STEP_STOPPED;
        if (simplex->scattered > scatter_limit) {
            for (int32_t k = 0, v = simplex->tree.root; k <= simplex->nodes; k++, v = simplex->tree.thread[v])
                simplex->order[k] = v;
            pwlnet_simplex_renumber(simplex);
            pwlnet_simplex_refresh(simplex);
        }
    }
    return PWLNET_STEP_FINISHED;
}
