/* The primal simplex: price a block of arcs, pivot on the best, and keep the runners-up. */
#include <math.h>
#include <stdlib.h>

#include "simplex.h"
#define KNOB(n, d) (getenv(n) ? atof(getenv(n)) : (d))

enum { MOST_CANDIDATES = 512, RUN = 8 }; /* arcs are priced in runs that are spread over the network */

typedef struct {
    int32_t arc[MOST_CANDIDATES + RUN];
    int32_t size, room;
    int32_t block;        /* runs priced for each pivot, if they hold a candidate */
    int32_t runs, stride; /* coprime */
} candidates;

static inline double gain_of(const pwlnet_price *price, const double *potential)
{
    double tension = potential[price->head] - potential[price->tail];
    double more = tension - price->right, less = price->left - tension;
    return more > less ? more : less;
}

static int32_t common_divisor(int32_t a, int32_t b)
{
    while (b) {
        int32_t rest = a % b;
        a = b, b = rest;
    }
    return a;
}

static void plan_pricing(candidates *list, int32_t arcs)
{
    list->size = 0;
    list->runs = (arcs + RUN - 1) / RUN;
    list->block = 1 + (int32_t)(KNOB("BLK", 0.5) * sqrt(arcs) / RUN);
    list->room = (int32_t)pwlnet_clip(KNOB("ROOM", 0.2) * sqrt(arcs), 4, MOST_CANDIDATES);
    list->stride = 1 + (int32_t)(KNOB("STR", 0.618) * list->runs);
    while (common_divisor(list->stride, list->runs) > 1)
        list->stride++;
}

/* The arc with the largest gain among the candidates, topped up from the next block; -1 if none has any. */
static int32_t choose_arc(pwlnet_simplex *simplex, candidates *list)
{
    const pwlnet_price *price = simplex->price;
    const double *potential = simplex->potential;
    double tolerance = simplex->tolerance, best = tolerance, sum = 0, gains[MOST_CANDIDATES + RUN];
    int32_t size = 0, chosen = -1, run = simplex->cursor, seen = 0;
    for (int32_t k = 0; k < list->size; k++) {
        list->arc[size] = list->arc[k];
        gains[size] = gain_of(&price[list->arc[k]], potential);
        size += gains[size] > tolerance;
    }
    for (; seen < list->runs && size < MOST_CANDIDATES && (seen < list->block || !size); seen++) {
        int32_t stop = simplex->arcs - run * RUN < RUN ? simplex->arcs : (run + 1) * RUN;
        for (int32_t arc = run * RUN; arc < stop; arc++) {
            list->arc[size] = arc;
            gains[size] = gain_of(&price[arc], potential);
            size += gains[size] > tolerance;
        }
        run = run + list->stride - (run + list->stride >= list->runs ? list->runs : 0);
        run = run < list->runs ? run : 0;
    }
    simplex->cursor = run;
    simplex->work += seen * RUN + list->size;
    for (int32_t k = 0; k < size; k++) {
        sum += gains[k];
        if (gains[k] > best)
            best = gains[k], chosen = list->arc[k];
    }
    double bar = size > list->room ? sum / size : 0; /* an overfull list keeps its better part */
    list->size = 0;
    for (int32_t k = 0; k < size && list->size < list->room; k++) {
        list->arc[list->size] = list->arc[k];
        list->size += gains[k] >= bar;
    }
    return chosen;
}

int pwlnet_simplex_primal(pwlnet_simplex *simplex)
{
    candidates list;
    int64_t scatter_limit = (int64_t)(KNOB("REN", 20) * ((double)simplex->nodes + simplex->arcs)) + 100000;
    plan_pricing(&list, simplex->arcs);
    for (int32_t arc; (arc = choose_arc(simplex, &list)) >= 0;) {
        pwlnet_price *price = &simplex->price[arc];
        int direction = simplex->potential[price->head] - simplex->potential[price->tail] > price->right ? 1 : -1;
        int outcome = pwlnet_simplex_pivot(simplex, arc, direction);
        if (outcome == PWLNET_MUTED)
            price->left = -INFINITY, price->right = INFINITY, simplex->muted = 1;
        else if (outcome != PWLNET_RUNNING)
            return outcome;
        if (simplex->scattered > scatter_limit) {
            pwlnet_simplex_renumber(simplex);
            pwlnet_simplex_refresh(simplex);
        }
    }
    return PWLNET_OPTIMAL;
}
