#include "presolve/working_set.h"

#include "base/heap.h"
#include "base/scramble.h"
#include "presolve/presolve.h"

enum {
    LEAST_ARCS = 2000,             /* fewer are priced in no time */
    FIRST_ARCS = PWLNET_SHORTLIST, /* admitted at each end of each node, ... */
    FURTHER_ARCS = 2,              /* ... and by each later pass */
    NEEDS_PASSES = 3               /* at most, for the nodes whose first arcs are too narrow */
};
static const double DENSE = 12;        /* waiting arcs for each node */
static const double AMPLE = 3;         /* times a node's supply or demand */
static const double SAMPLE_FACTOR = 6; /* times the square root of the arcs, so that parallel ones meet in the sample */

static inline int can_wait(const pwlnet_network *network, int32_t j)
{
    return (network->lower[j] == 0) & (network->ends[network->offsets[j]] > 0) & (network->tail[j] != network->head[j]);
}

/* In groups of g parallel arcs, a sample of s from m holds s^2 (g - 1) / 2m pairs. */
int pwlnet_suits_working_set(const pwlnet_network *network, pwlnet_arena *arena)
{
    double arcs = network->arcs;
    if (arcs < LEAST_ARCS || arcs < DENSE * network->nodes)
        return 0;
    int32_t size = (int32_t)(SAMPLE_FACTOR * sqrt(arcs));
    int32_t slots = 2 * size;
    int32_t waiting = 0;
    double pairs = 0;
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    int32_t *table = PWLNET_ZEROS(&scratch, int32_t, slots); /* 1 + an arc, hashed by its ends */
    for (int32_t k = 0; k < size && table; k++) {
        int32_t j = pwlnet_drawn(k, network->arcs);
        int32_t tail = network->tail[j];
        int32_t head = network->head[j];
        int32_t slot = (int32_t)(pwlnet_hashed((uint64_t)tail << 32 | (uint64_t)head) % (uint64_t)slots);
        for (; table[slot]; slot = (slot + 1) % slots) {
            int32_t other = table[slot] - 1;
            pairs += other != j && network->tail[other] == tail && network->head[other] == head;
        }
        table[slot] = 1 + j;
        waiting += can_wait(network, j);
        if (pairs > arcs) /* the answer is plain, and the probes grow long */
            break;
    }
    pwlnet_arena_release(arena, &scratch);
    double group = 1 + 2 * arcs * pairs / size / size;
    return 2 * waiting > size && arcs * waiting / size / group >= DENSE * network->nodes;
}

static void mark_waiting(void *context, int part)
{
    pwlnet_working_set *set = context;
    const pwlnet_network network = *set->network;
    int64_t words = (network.arcs + 63) / 64;
    for (int64_t word = words * part / PWLNET_RANGES; word < words * (part + 1) / PWLNET_RANGES; word++) {
        int32_t first = (int32_t)(64 * word);
        int32_t count = network.arcs - first < 64 ? network.arcs - first : 64;
        uint64_t bits = 0;
        for (int32_t k = 0; k < count; k++)
            bits |= (uint64_t)can_wait(&network, first + k) << k;
        set->waiting[word] = bits;
    }
}

void pwlnet_working_set_init(pwlnet_working_set *set, const pwlnet_network *network, pwlnet_monitor *monitor,
                             pwlnet_arena *arena)
{
    set->network = network;
    set->waiting = PWLNET_TAKE(arena, uint64_t, (network->arcs + 63) / 64);
    pwlnet_shortlists_init(&set->lists, network, set->waiting, arena);
    if (arena->failed)
        return;
    pwlnet_parallel_run(pwlnet_monitor_threads(monitor, network->arcs), PWLNET_RANGES, mark_waiting, set);
    pwlnet_presolve_without(&set->presolve, network, set->waiting, monitor, arena);
}

/* Ignores -1. */
static void admit(pwlnet_working_set *set, int32_t j)
{
    if (j >= 0 && pwlnet_is_waiting(set->waiting, j)) {
        set->waiting[j / 64] ^= (uint64_t)1 << j % 64;
        pwlnet_presolve_add(&set->presolve, j);
    }
}

/* Nodes take turns in a scrambled order, so that the caller's order does not matter. */
static void admit_shortlists(pwlnet_working_set *set, int first_rank)
{
    int32_t ends = 2 * set->network->nodes;
    for (int rank = first_rank; rank < set->lists.length; rank++)
        for (int32_t k = 0; k < ends; k++)
            admit(set, set->lists.part[0].list[pwlnet_scrambled(k, ends)].arc[rank]);
}

/* As in Vogel's rule, the nodes that would lose most by their second choice come first. */
static void admit_first_choices(pwlnet_working_set *set, pwlnet_arena *scratch)
{
    int32_t ends = 2 * set->network->nodes;
    pwlnet_heap heap = {PWLNET_TAKE(scratch, pwlnet_heap_entry, ends), 0};
    for (int32_t k = 0; k < ends && heap.entry; k++) {
        const pwlnet_shortlist *list = &set->lists.part[0].list[pwlnet_scrambled(k, ends)];
        if (list->arc[0] >= 0)
            heap.entry[heap.size++] = (pwlnet_heap_entry){list->saving[1] - list->saving[0], list->arc[0]};
    }
    pwlnet_heap_build(&heap);
    while (heap.size)
        admit(set, pwlnet_heap_pop(&heap).item);
}

/* Sets by how much each end of each node lacks ample room for its supply or demand. Returns whether any does. */
static int find_needs(const pwlnet_model *model, double *need)
{
    int is_needed = 0;
    for (int32_t v = 0; v < model->nodes; v++) {
        need[v] = AMPLE * model->supply[v];
        need[model->nodes + v] = -need[v];
    }
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        double room = fmax(model->curve[arc].ends[model->curve[arc].count - 1], 0);
        need[model->tail[arc]] -= room;
        need[model->nodes + model->head[arc]] -= room;
    }
    for (int32_t end = 0; end < 2 * model->nodes; end++)
        is_needed |= need[end] > 0;
    return is_needed;
}

void pwlnet_working_set_admit_cheapest(pwlnet_working_set *set, const double *potential, int threads,
                                       pwlnet_arena *arena)
{
    int32_t ends = 2 * set->network->nodes;
    double *need = PWLNET_TAKE(arena, double, ends);
    pwlnet_shortlists_fill(&set->lists, potential, NULL, FIRST_ARCS, threads);
    admit_first_choices(set, arena);
    admit_shortlists(set, 1);
    for (int pass = 0; pass < NEEDS_PASSES && need && find_needs(&set->presolve.model, need); pass++) {
        pwlnet_shortlists_fill(&set->lists, potential, NULL, FIRST_ARCS, threads);
        for (int32_t end = 0; end < ends; end++)
            for (int rank = 0; rank < FIRST_ARCS && need[end] > 0; rank++)
                admit(set, set->lists.part[0].list[end].arc[rank]);
    }
}

void pwlnet_working_set_admit_savings(pwlnet_working_set *set, const pwlnet_exact_potentials *potentials, int threads)
{
    pwlnet_shortlists_fill(&set->lists, potentials->high, potentials, FURTHER_ARCS, threads);
    admit_shortlists(set, 0);
}

void pwlnet_working_set_admit_used(pwlnet_working_set *set, const double *flow)
{
    for (int32_t j = 0; j < set->network->arcs; j++)
        if (flow[j] != 0)
            admit(set, j);
}
