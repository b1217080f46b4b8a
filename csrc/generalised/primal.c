/* The primal simplex: price a block of arcs, pivot on the best, and keep the runners-up. */
#include "generalised/generalised.h"

enum {
    RUN = 32,           /* arcs priced between two looks at the list */
    EFFORT_MEMORY = 64, /* pivots over which their work is averaged */
    PRICE_WORK = 3      /* of each arc */
};
static const double TOLERANCE = 1e-11; /* of the potentials at an arc's ends; the polish finds what that hides */

static int32_t refill(pwlnet_generalised *simplex, double *savings, int32_t block)
{
    const pwlnet_gain_price *price = simplex->price;
    const double *potential = simplex->potential;
    int32_t *list = simplex->candidate;
    int32_t arcs = simplex->arcs;
    int32_t arc = simplex->cursor;
    int32_t size = 0;
    int64_t seen = 0;
    for (int32_t k = 0; k < simplex->candidates; k++) {
        double saving = pwlnet_gain_saving(&price[list[k]], potential, TOLERANCE);
        list[size] = list[k];
        savings[size] = saving;
        size += saving > 0;
    }
    while (simplex->idle_arcs + seen < arcs && size <= PWLNET_GAIN_CANDIDATES - RUN && (seen < block || !size)) {
        int32_t stop = arcs - arc < RUN ? arcs : arc + RUN;
        seen += stop - arc;
        for (; arc < stop; arc++) {
            double saving = pwlnet_gain_saving(&price[arc], potential, TOLERANCE);
            if (saving > 0) {
                list[size] = arc;
                savings[size++] = saving;
            }
        }
        arc = arc < arcs ? arc : 0;
    }
    simplex->cursor = arc;
    simplex->idle_arcs += seen;
    simplex->meter.work += PRICE_WORK * (seen + simplex->candidates);
    return size;
}

/* The arc with the largest saving in sight, or -1 if none has been eligible since the last pivot. */
static int32_t find_entering_arc(pwlnet_generalised *simplex, int32_t block)
{
    double savings[PWLNET_GAIN_CANDIDATES];
    double sum = 0;
    int32_t *list = simplex->candidate;
    int32_t room = (int32_t)pwlnet_clip(block / 5, 4, PWLNET_GAIN_CANDIDATES / 2);
    int32_t size = refill(simplex, savings, block);
    int32_t best = 0;
    for (int32_t k = 0; k < size; k++) {
        sum += savings[k];
        best = savings[k] > savings[best] ? k : best;
    }
    int32_t chosen = size ? list[best] : -1;
    double bar = size > room ? sum / size : 0; /* an overfull list keeps its better part */
    int32_t kept = 0;
    for (int32_t k = 0; k < size; k++) {
        list[kept] = list[k];
        kept += savings[k] >= bar && k != best;
    }
    simplex->candidates = kept < room ? kept : room;
    return chosen;
}

static int direction_of(const pwlnet_generalised *simplex, int32_t arc)
{
    const pwlnet_gain_price *price = &simplex->price[arc];
    return price->gain * simplex->potential[price->head] - simplex->potential[price->tail] > price->right ? 1 : -1;
}

static void refresh(pwlnet_generalised *simplex)
{
    pwlnet_generalised_refresh_potentials(simplex);
    simplex->idle_arcs = 0;
}

static void keep_up(pwlnet_generalised *simplex)
{
    if (simplex->scattered > 20 * ((int64_t)simplex->nodes + simplex->arcs) + 100000) {
        pwlnet_generalised_renumber(simplex);
        refresh(simplex);
    } else if (simplex->stale_work >= 0 && (simplex->wasted_work > 2 * simplex->nodes || simplex->meter.work - simplex->stale_work > 20 * simplex->nodes)) {
        refresh(simplex);
    }
}

pwlnet_step pwlnet_generalised_primal(pwlnet_generalised *simplex)
{
    double largest_block = 1.2 * sqrt(simplex->arcs) + 1;
    simplex->meter.is_in_primal = 1;
    while (!pwlnet_meter_poll(&simplex->meter, simplex->monitor)) {
        /* A dear pivot is worth a careful choice. */
        int32_t arc = find_entering_arc(simplex, (int32_t)pwlnet_clip(0.3 * simplex->effort, 1, largest_block));
        if (arc < 0 && simplex->stale_work < 0) {
            simplex->meter.is_in_primal = 0;
            return PWLNET_STEP_FINISHED;
        }
        if (arc < 0) {
            refresh(simplex);
            continue;
        }
        int64_t before = simplex->meter.work;
        pwlnet_step outcome = pwlnet_generalised_pivot(simplex, arc, direction_of(simplex, arc));
        if (outcome == PWLNET_STEP_MADE) {
            simplex->idle_arcs = 0;
            simplex->effort += ((double)(simplex->meter.work - before - PWLNET_PIVOT_WORK) - simplex->effort) / EFFORT_MEMORY;
        } else if (outcome == PWLNET_STEP_NO_SAVING) {
            simplex->wasted_work += simplex->meter.work - before;
        } else {
            simplex->meter.is_in_primal = 0;
            return outcome;
        }
        keep_up(simplex);
    }
    return PWLNET_STEP_STOPPED;
}
