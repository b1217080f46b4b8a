/* The primal simplex: price a block of arcs, pivot on the best, and keep the runners-up. */
#include <math.h>

#include "simplex/simplex.h"

enum {
    MOST_CANDIDATES = 512,
    RUN = 32,           /* arcs priced between two looks at the list; one bit each */
    ARCS_PER_KEPT = 5,  /* the list keeps one runner-up for this many arcs of a block */
    EFFORT_MEMORY = 64, /* pivots over which their work is averaged */
    SCATTER_LIMIT = 20, /* renumber after this many scattered visits for each node and arc */
    SCATTER_FLOOR = 100000,
    PRICE_WORK = 4 /* of each arc, which is seldom in the cache */
};
static const double BLOCK_SHARE = 0.5;   /* arcs priced for each node that a recent pivot visited */
static const double LARGEST_BLOCK = 0.9; /* times the square root of the number of arcs */

typedef struct {
    int32_t arc[MOST_CANDIDATES + RUN];
    int32_t size;
} candidates;

/* Prices the old candidates and at least `block` more arcs, and keeps those that are eligible. */
static void refill(pwlnet_simplex *simplex, candidates *list, double *savings, int32_t block)
{
    const pwlnet_price *price = simplex->price;
    const double *potential = simplex->potential;
    const double tolerance = simplex->tolerance;
    int32_t size = 0;
    int32_t arc = simplex->cursor;
    int32_t arcs = simplex->arcs;
    int32_t seen = 0;
    for (int32_t k = 0; k < list->size; k++)
        savings[k] = pwlnet_saving_of(&price[list->arc[k]], potential);
    for (int32_t k = 0; k < list->size; k++) {
        double saving = savings[k];
        list->arc[size] = list->arc[k];
        savings[size] = saving;
        size += saving > tolerance;
    }
    while (seen < arcs && size < MOST_CANDIDATES && (seen < block || !size)) {
        int32_t count = arcs - arc < RUN ? arcs - arc : RUN;
        double run[RUN]; /* a store whose place waited for each saving would hold up the next arc's loads */
        uint32_t eligible = 0;
        for (int32_t k = 0; k < count; k++) {
            run[k] = pwlnet_saving_of(&price[arc + k], potential);
            eligible |= (uint32_t)(run[k] > tolerance) << k;
        }
        for (; eligible; eligible &= eligible - 1, size++) {
            list->arc[size] = arc + LOWEST_BIT(eligible);
            savings[size] = run[LOWEST_BIT(eligible)];
        }
        seen += count;
        arc = arc + count < arcs ? arc + count : 0;
    }
    simplex->cursor = arc;
    simplex->work += PRICE_WORK * (seen + list->size);
    list->size = size;
}

/* The arc with the largest saving in sight, or -1 if none is eligible. */
static int32_t find_entering_arc(pwlnet_simplex *simplex, candidates *list, int32_t block)
{
    double savings[MOST_CANDIDATES + RUN];
    double best = 0;
    double sum = 0;
    int32_t chosen = -1;
    int32_t room = (int32_t)pwlnet_clip(block / ARCS_PER_KEPT, 4, MOST_CANDIDATES / 2);
    refill(simplex, list, savings, block);
    int32_t size = list->size;
    for (int32_t k = 0; k < size; k++) {
        sum += savings[k];
        if (savings[k] > best) {
            best = savings[k];
            chosen = list->arc[k];
        }
    }
    double bar = size > room ? sum / size : 0; /* an overfull list keeps its better part */
    list->size = 0;
    for (int32_t k = 0; k < size && list->size < room; k++) {
        list->arc[list->size] = list->arc[k];
        list->size += savings[k] >= bar;
    }
    return chosen;
}

pwlnet_step pwlnet_simplex_primal(pwlnet_simplex *simplex)
{
    candidates list;
    int64_t scatter_limit = SCATTER_LIMIT * ((int64_t)simplex->nodes + simplex->arcs) + SCATTER_FLOOR;
    simplex->is_in_primal = 0;
    double largest_block = LARGEST_BLOCK * sqrt(simplex->arcs) + 1;
    list.size = 0;
    for (;;) {
        /* A dear pivot is worth a careful choice. */
        int32_t arc =
            find_entering_arc(simplex, &list, (int32_t)pwlnet_clip(BLOCK_SHARE * simplex->effort, 1, largest_block));
        if (arc < 0)
            return PWLNET_STEP_FINISHED;
        pwlnet_price *price = &simplex->price[arc];
        int direction = simplex->potential[price->head] - simplex->potential[price->tail] > price->right ? 1 : -1;
        int64_t before = simplex->work;
        pwlnet_step outcome = pwlnet_simplex_pivot(simplex, arc, direction);
        simplex->effort += ((double)(simplex->work - before) - simplex->effort) / EFFORT_MEMORY;
        simplex->work += PWLNET_PIVOT_WORK;
        if (outcome == PWLNET_STEP_NO_SAVING) {
            price->left = -INFINITY;
            price->right = INFINITY;
            simplex->has_unpriced_arcs = 1;
        } else if (outcome != PWLNET_STEP_MADE && outcome != PWLNET_STEP_STOPPED) {
            return outcome;
        }
        if (outcome == PWLNET_STEP_STOPPED || pwlnet_simplex_poll(simplex)) {
            simplex->is_in_primal = 1;
            return PWLNET_STEP_STOPPED;
        }
        if (simplex->scattered > scatter_limit) {
            for (int32_t k = 0, v = simplex->tree.root; k <= simplex->nodes; k++, v = simplex->tree.thread[v])
                simplex->order[k] = v;
            pwlnet_simplex_renumber(simplex);
            pwlnet_simplex_refresh_potentials(simplex);
        }
    }
}
