#include "plan/sampling.h"

#include <string.h>

#include "base/scramble.h"

enum {
    THINNING = 4,    /* one node in this many goes into the next sample */
    FEW_NODES = 200, /* a problem with fewer needs no sample */
    MOST_LEVELS = 16,
    SAMPLED_ARCS = 256
};
enum { SOURCES, SINKS };
/* Each level's guess should leave about a quarter of the duality gap of the one below. One that leaves this many times
 * the gap of no guess at all shows that the costs follow no pattern. */
static const double USELESS = 4;
static const double TOTAL = 1099511627776.0; /* 2^40: a sample's supplies are whole, so that they balance exactly */

/* The whole problem, or a sample of the level above. */
typedef struct {
    pwlnet_network network;
    int32_t *number; /* [nodes of the level above] here, or -1 */
    const double *potential;
} level;

static int side_of(const pwlnet_network *network, int32_t v)
{
    return network->supply[v] > 0 ? SOURCES : SINKS;
}

static int is_transportation(const pwlnet_working_set *set)
{
    const pwlnet_network *network = set->network;
    int is_plain = set->presolve.model.arcs == 0;
    for (int32_t v = 0; v < network->nodes && is_plain; v++)
        is_plain = network->supply[v] != 0;
    for (int32_t k = 0; k < SAMPLED_ARCS && is_plain; k++) { /* a few others would only spoil the guess a little */
        int32_t j = pwlnet_drawn(k, network->arcs);
        is_plain = network->supply[network->tail[j]] > 0 && network->supply[network->head[j]] < 0;
    }
    return is_plain;
}

/* A side that is much the smaller stays whole. Returns the number of nodes chosen. */
static int32_t choose_nodes(const pwlnet_network *above, int32_t *number, double *supply)
{
    int32_t count[2] = {0, 0};
    int32_t seen[2] = {0, 0};
    int32_t nodes = 0;
    for (int32_t v = 0; v < above->nodes; v++)
        count[side_of(above, v)]++;
    for (int32_t v = 0; v < above->nodes; v++) {
        int side = side_of(above, v);
        int32_t k = seen[side]++;
        int is_drawn = k % THINNING == pwlnet_drawn(k / THINNING, THINNING);
        number[v] = is_drawn || count[side] < count[!side] / THINNING ? nodes++ : -1;
        if (number[v] >= 0)
            supply[number[v]] = above->supply[v];
    }
    return nodes;
}

static void rescale(double *supply, int32_t nodes)
{
    double total[2] = {0, 0};
    double so_far[2] = {0, 0};
    for (int32_t v = 0; v < nodes; v++)
        total[supply[v] < 0] += fabs(supply[v]);
    for (int32_t v = 0; v < nodes; v++) {
        int side = supply[v] < 0;
        double before = rint(so_far[side] / total[side] * TOTAL);
        so_far[side] += fabs(supply[v]);
        supply[v] = copysign(rint(so_far[side] / total[side] * TOTAL) - before, supply[v]);
    }
}

static void draw_sample(const pwlnet_network *above, level *sample, pwlnet_arena *arena)
{
    int32_t *number = PWLNET_TAKE(arena, int32_t, above->nodes);
    double *supply = PWLNET_TAKE(arena, double, above->nodes);
    int32_t *tail = PWLNET_TAKE(arena, int32_t, above->arcs);
    int32_t *head = PWLNET_TAKE(arena, int32_t, above->arcs);
    double *slopes = PWLNET_TAKE(arena, double, above->arcs);
    if (arena->failed)
        return;
    int32_t nodes = choose_nodes(above, number, supply);
    int32_t arcs = 0;
    rescale(supply, nodes);
    for (int32_t j = 0; j < above->arcs; j++) {
        if (number[above->tail[j]] < 0)
            continue;
        tail[arcs] = number[above->tail[j]];
        head[arcs] = number[above->head[j]];
        slopes[arcs] = above->slopes[above->offsets[j]];
        arcs += head[arcs] >= 0;
    }
    int64_t *offsets = PWLNET_TAKE(arena, int64_t, arcs + 1);
    double *ends = PWLNET_TAKE(arena, double, arcs);
    double *lower = PWLNET_ZEROS(arena, double, arcs);
    if (arena->failed)
        return;
    offsets[0] = 0;
    for (int32_t j = 0; j < arcs; j++) {
        offsets[j + 1] = j + 1;
        ends[j] = INFINITY;
    }
    *sample = (level){{nodes, arcs, tail, head, supply, offsets, slopes, ends, lower, 0, 0}, number, NULL};
}

/* Moves each node of one side until its best arc saves exactly nothing. Returns whether each has an arc, and the solve
 * goes on. */
static int tighten(pwlnet_working_set *set, int side, double *potential)
{
    const pwlnet_network *network = set->network;
    const pwlnet_shortlist *list = set->lists.part[0].list + (side == SINKS ? network->nodes : 0);
    int has_arcs = 1;
    for (int32_t v = 0; v < network->nodes; v++)
        potential[v] = side_of(network, v) == side ? 0 : potential[v];
    pwlnet_shortlists_fill(&set->lists, potential, NULL, 1, set->presolve.threads);
    for (int32_t v = 0; v < network->nodes; v++) {
        if (side_of(network, v) == side) {
            potential[v] = side == SINKS ? -list[v].saving[0] : list[v].saving[0];
            has_arcs &= list[v].arc[0] >= 0;
        }
    }
    return has_arcs && !pwlnet_monitor_poll(set->presolve.monitor);
}

/* Extends the potentials of a sample's sources to all nodes; without a sample, all sources start at 0. */
static const double *extend(pwlnet_working_set *set, const level *sample, pwlnet_arena *arena)
{
    double *potential = PWLNET_ZEROS(arena, double, set->network->nodes);
    if (!potential)
        return NULL;
    for (int32_t v = 0; v < set->network->nodes && sample; v++)
        potential[v] = sample->number[v] >= 0 ? sample->potential[sample->number[v]] : INFINITY;
    return tighten(set, SINKS, potential) && tighten(set, SOURCES, potential) ? potential : NULL;
}

static double dual_bound(const pwlnet_network *network, const double *potential)
{
    double bound = 0;
    for (int32_t v = 0; v < network->nodes && potential; v++)
        bound -= network->supply[v] * potential[v];
    return potential ? bound : -INFINITY;
}

/* Gives a level its optimal potentials, if it has any. Returns whether the sample below it was of any use. */
static int solve_level(level *here, const level *sample, const pwlnet_verdict *outer, pwlnet_arena *arena)
{
    pwlnet_result result = {.status = PWLNET_STALLED};
    pwlnet_verdict verdict = {.monitor = outer->monitor, .arena = arena, .result = &result};
    pwlnet_sifting sifting;
    pwlnet_sifting_init(&sifting, &here->network, &verdict);
    if (pwlnet_verdict_has_halted(&verdict))
        return 0;
    const double *plain = extend(&sifting.set, NULL, arena);
    const double *guess = sample && sample->potential ? extend(&sifting.set, sample, arena) : plain;
    double plain_bound = dual_bound(&here->network, plain);
    double guess_bound = dual_bound(&here->network, guess);
    if (!plain)
        return 0;
    pwlnet_sifting_start(&sifting, NULL, guess_bound > plain_bound ? guess : plain);
    if (!pwlnet_verdict_has_halted(&verdict))
        pwlnet_attempt_run(&sifting.attempt, INFINITY);
    pwlnet_attempt_free(&sifting.attempt);
    here->potential = result.potential;
    double optimum = dual_bound(&here->network, result.potential);
    return result.potential && optimum - guess_bound <= USELESS * (optimum - plain_bound);
}

const double *pwlnet_guess_potentials(pwlnet_sifting *sifting)
{
    const pwlnet_verdict *verdict = &sifting->verdict;
    if (pwlnet_verdict_has_halted(verdict) || !is_transportation(&sifting->set))
        return NULL;
    pwlnet_arena scratch = pwlnet_arena_like(verdict->arena);
    level levels[MOST_LEVELS] = {{*sifting->set.network, NULL, NULL}};
    int last = 0;
    for (; last + 1 < MOST_LEVELS && levels[last].network.nodes >= FEW_NODES && !scratch.failed; last++)
        draw_sample(&levels[last].network, &levels[last + 1], &scratch);
    int is_useful = 0;
    for (int k = last; k > 0 && !scratch.failed; k--)
        is_useful = solve_level(&levels[k], k < last ? &levels[k + 1] : NULL, verdict, &scratch);
    const double *guess = extend(&sifting->set, is_useful ? &levels[1] : NULL, verdict->arena);
    pwlnet_arena_release(verdict->arena, &scratch);
    return guess;
}
