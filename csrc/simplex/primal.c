/* The primal simplex: price a block of arcs, pivot on the best, and keep the runners-up. */
#include <math.h>

#include "base/sse2.h"
#include "simplex/simplex.h"

enum {
    MOST_CANDIDATES = 512,
    RUN = 32,           /* arcs priced between two looks at the list; one bit each */
    ARCS_PER_KEPT = 5,  /* the list keeps one runner-up for this many arcs of a block */
    EFFORT_MEMORY = 64, /* pivots over which their work is averaged */
    UPDATE_WORK = 3,    /* of each arc of a cycle, after it has been found */
    PRICE_WORK = 3      /* of each arc */
};
/* An arc is priced for each node that a recent pivot visited; fewer, down to a least share, once they outgrow the
 * cache. */
static const double CACHED_ARCS = 100000;
static const double LEAST_BLOCK_SHARE = 0.4;
static const double LARGEST_BLOCK = 1.2; /* times the square root of the number of arcs */

typedef struct {
    int32_t arc[MOST_CANDIDATES + RUN];
    int32_t size;
} candidates;

/* Sets the savings of up to RUN arcs, and returns a bit for each that is eligible. GCC does not pair these loads by
 * itself. */
ALWAYS_INLINE uint32_t price_run(const pwlnet_price *price, int32_t count, const double *potential, double tolerance,
                                 double *savings)
{
    uint32_t eligible = 0;
#ifdef HAS_SSE2
    if (count == RUN) {
        for (int k = 0; k < RUN; k += 2) {
            __m128d at_heads = _mm_loadh_pd(_mm_load_sd(&potential[price[k].head]), &potential[price[k + 1].head]);
            __m128d at_tails = _mm_loadh_pd(_mm_load_sd(&potential[price[k].tail]), &potential[price[k + 1].tail]);
            __m128d tension = _mm_sub_pd(at_heads, at_tails);
            __m128d left = _mm_loadh_pd(_mm_load_sd(&price[k].left), &price[k + 1].left);
            __m128d right = _mm_loadh_pd(_mm_load_sd(&price[k].right), &price[k + 1].right);
            __m128d saving = _mm_max_pd(_mm_sub_pd(tension, right), _mm_sub_pd(left, tension));
            _mm_storeu_pd(savings + k, saving);
            eligible |= (uint32_t)_mm_movemask_pd(_mm_cmpgt_pd(saving, _mm_set1_pd(tolerance))) << k;
        }
        return eligible;
    }
#endif
    for (int32_t k = 0; k < count; k++) {
        savings[k] = pwlnet_saving_of(&price[k], potential);
        eligible |= (uint32_t)(savings[k] > tolerance) << k;
    }
    return eligible;
}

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
        uint32_t eligible = price_run(price + arc, count, potential, tolerance, run);
        for (; eligible; eligible &= eligible - 1, size++) {
            list->arc[size] = arc + LOWEST_BIT(eligible);
            savings[size] = run[LOWEST_BIT(eligible)];
        }
        seen += count;
        arc = arc + count < arcs ? arc + count : 0;
    }
    simplex->cursor = arc;
    simplex->meter.work += PRICE_WORK * (seen + list->size);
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
        best = savings[k] > best ? savings[k] : best;
    }
    double bar = size > room ? sum / size : 0; /* an overfull list keeps its better part */
    int32_t kept = 0;
    for (int32_t k = 0; k < size; k++) {
        int32_t arc = list->arc[k];
        chosen = savings[k] == best && chosen < 0 ? arc : chosen;
        list->arc[kept] = arc;
        kept += savings[k] >= bar;
    }
    list->size = kept < room ? kept : room;
    return chosen;
}

pwlnet_step pwlnet_simplex_primal(pwlnet_simplex *simplex)
{
    candidates list;
    simplex->meter.is_in_primal = 0;
    double block_share = pwlnet_clip(CACHED_ARCS / (simplex->arcs + 1), LEAST_BLOCK_SHARE, 1);
    double largest_block = LARGEST_BLOCK * sqrt(simplex->arcs) + 1;
    list.size = 0;
    for (;;) {
        /* A dear pivot is worth a careful choice. */
        int32_t arc =
            find_entering_arc(simplex, &list, (int32_t)pwlnet_clip(block_share * simplex->effort, 1, largest_block));
        if (arc < 0)
            return PWLNET_STEP_FINISHED;
        pwlnet_price *price = &simplex->price[arc];
        int direction = simplex->potential[price->head] - simplex->potential[price->tail] > price->right ? 1 : -1;
        int64_t before = simplex->meter.work;
        pwlnet_step outcome = pwlnet_simplex_pivot(simplex, arc, direction);
        simplex->effort += ((double)(simplex->meter.work - before) - simplex->effort) / EFFORT_MEMORY;
        simplex->meter.work += PWLNET_PIVOT_WORK + UPDATE_WORK * (simplex->cycle.last - simplex->cycle.first);
        if (outcome == PWLNET_STEP_NO_SAVING) {
            price->left = -INFINITY;
            price->right = INFINITY;
            simplex->has_unpriced_arcs = 1;
        } else if (outcome != PWLNET_STEP_MADE && outcome != PWLNET_STEP_STOPPED) {
            return outcome;
        }
        if (outcome == PWLNET_STEP_STOPPED || pwlnet_simplex_poll(simplex)) {
            simplex->meter.is_in_primal = 1;
            return PWLNET_STEP_STOPPED;
        }
        if (pwlnet_simplex_is_scattered(simplex)) {
            pwlnet_simplex_renumber(simplex);
            pwlnet_simplex_refresh_potentials(simplex);
        }
    }
}
