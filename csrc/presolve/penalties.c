#include "presolve/penalties.h"

#include <math.h>

enum {
    WIDE_GAP = 10,  /* binary orders of magnitude from one slope to the next, ... */
    NARROW_GAP = 3, /* ... and what is left of them */
    IDLE_GAP = 5    /* likewise, below arcs that should stay idle */
};
/* A gap counts only above this share of the slopes: those below it are the ordinary ones, not noise round 0. */
static const double ORDINARY = 0.25;

/* Turns the count of the slopes with each exponent into how far that exponent falls. Returns the largest fall. */
static int32_t find_falls(int32_t *count)
{
    double all = 0;
    double below = 0;
    int32_t fall = 0;
    int last = 0;
    count[0] = 0;
    for (int exponent = 1; exponent < PWLNET_EXPONENTS; exponent++)
        all += count[exponent];
    for (int exponent = 1; exponent < PWLNET_EXPONENTS; exponent++) {
        if (count[exponent] && exponent - last >= WIDE_GAP && below >= ORDINARY * all)
            fall += exponent - last - NARROW_GAP;
        last = count[exponent] ? exponent : last;
        below += count[exponent];
        count[exponent] = fall;
    }
    return fall;
}

static void mark(int32_t *count)
{
    *count += *count == 0;
}

/* A look at three slopes of each arc spares most networks the pass over all. One is counted; the outer two only show
 * that their sizes occur. */
static int may_have_gap(const pwlnet_network *network)
{
    int32_t count[PWLNET_EXPONENTS] = {0};
    for (int32_t j = 0; j < network->arcs; j++) {
        int64_t first = network->offsets[j];
        int64_t last = network->offsets[j + 1] - 1;
        int64_t chosen = j % 2 ? first : (first + last) / 2;
        count[pwlnet_exponent_of(network->slopes[chosen])]++;
        mark(&count[pwlnet_exponent_of(network->slopes[first])]);
        mark(&count[pwlnet_exponent_of(network->slopes[last])]);
    }
    return find_falls(count) > 0;
}

const double *pwlnet_soften_penalties(const pwlnet_network *network, pwlnet_arena *arena)
{
    int32_t fall[PWLNET_EXPONENTS] = {0};
    int64_t intervals = network->offsets[network->arcs];
    if (!may_have_gap(network))
        return NULL;
    for (int64_t k = 0; k < intervals; k++)
        fall[pwlnet_exponent_of(network->slopes[k])]++;
    double *slopes = find_falls(fall) > 0 ? PWLNET_TAKE(arena, double, intervals) : NULL;
    for (int64_t k = 0; k < intervals && slopes; k++) {
        int32_t by = fall[pwlnet_exponent_of(network->slopes[k])];
        slopes[k] = by ? ldexp(network->slopes[k], -by) : network->slopes[k];
    }
    return slopes;
}

double pwlnet_least_penalty(const pwlnet_costs *costs)
{
    int dearest = 0;
    for (int exponent = PWLNET_EXPONENTS - 1; exponent > 0; exponent--) {
        if (costs->occurs[exponent] && dearest - exponent >= IDLE_GAP)
            return ldexp(1, dearest - pwlnet_exponent_of(1));
        dearest = costs->occurs[exponent] ? exponent : dearest;
    }
    return INFINITY;
}
