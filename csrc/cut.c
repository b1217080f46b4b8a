#include "cut.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "adjacency.h"
#include "wide.h"

/* Searches from single nodes end after visiting each node and arc this many times. */
static const int64_t WORK_LIMIT = 8;

typedef struct {
    const pwlnet_network *network;
    const double *flow;
    pwlnet_adjacency adjacency;
    int32_t *member, size; /* the set being tried */
    int32_t *stamp, now;   /* [nodes] equal for its members */
    int32_t *best;         /* [nodes] */
    int64_t work;
} search;

/* The most that can leave (side 1) or enter (side -1) the node by this arc, and what does. */
static double capacity(const search *state, int32_t signed_arc, int side, double *used)
{
    const pwlnet_network *network = state->network;
    int32_t j = signed_arc < 0 ? ~signed_arc : signed_arc;
    int forward = (signed_arc >= 0) == (side > 0);
    *used = forward ? state->flow[j] : -state->flow[j];
    return forward ? network->ends[network->offsets[j + 1] - 1] : -network->lower[j];
}

static void include(search *state, int32_t v)
{
    state->stamp[v] = state->now;
    state->member[state->size++] = v;
}

/* Adds every node that the members could still trade with; gives up at `limit` nodes. */
static int close_set(search *state, int side, int32_t limit)
{
    for (int32_t k = 0; k < state->size && state->size < limit; k++) {
        int32_t v = state->member[k];
        state->work += 1 + state->adjacency.first[v + 1] - state->adjacency.first[v];
        for (int32_t at = state->adjacency.first[v]; at < state->adjacency.first[v + 1]; at++) {
            pwlnet_neighbour next = state->adjacency.neighbour[at];
            double used;
            if (state->stamp[next.node] != state->now && capacity(state, next.arc, side, &used) > used)
                include(state, next.node);
        }
    }
    return state->size && state->size < limit;
}

/* The set's shortfall, or 0 if rounding can explain it. Whole numbers are taken at their word. */
static double shortfall_of(const search *state, int side)
{
    double epsilon = fmax(state->network->flow_epsilon, DBL_EPSILON), mass = 0, terms = 0;
    pwlnet_wide sum = {0, 0};
    int whole = 1;
    for (int32_t k = 0; k < state->size; k++) {
        int32_t v = state->member[k], at = state->adjacency.first[v];
        for (double term = side * state->network->supply[v], used;; at++) {
            pwlnet_wide_add(&sum, term);
            mass += fabs(term), terms += term != 0;
            whole &= term == floor(term) && fabs(term) * epsilon <= 1;
            if (at == state->adjacency.first[v + 1])
                break;
            pwlnet_neighbour next = state->adjacency.neighbour[at];
            term = state->stamp[next.node] == state->now ? 0 : -capacity(state, next.arc, side, &used);
        }
    }
    /* Each term is rounded once or twice, and the caller may have summed them to get the last. */
    double rounding = whole ? 0 : (2 * epsilon + sqrt(terms) * DBL_EPSILON) * mass;
    return pwlnet_wide_value(sum) > rounding ? pwlnet_wide_value(sum) : 0;
}

static void try_set(search *state, int side, pwlnet_result *result)
{
    double shortfall;
    if (close_set(state, side, result->cut_size ? result->cut_size : INT32_MAX)
        && (shortfall = shortfall_of(state, side)) > 0) {
        memcpy(state->best, state->member, sizeof *state->best * (size_t)state->size);
        result->cut_size = state->size, result->cut_side = side, result->shortfall = shortfall;
    }
    state->now++, state->size = 0;
}

void pwlnet_find_cut(const pwlnet_network *network, const double *flow, const double *stranded,
                     pwlnet_result *result, pwlnet_arena *arena)
{
    int32_t nodes = network->nodes;
    search state = {network, flow, {NULL, NULL}, PWLNET_TAKE(arena, int32_t, nodes), 0,
                    PWLNET_ZEROS(arena, int32_t, nodes), 1, PWLNET_TAKE(arena, int32_t, nodes), 0};
    pwlnet_adjacency_build(&state.adjacency, arena, nodes, network->arcs, network->tail, network->head);
    result->cut_size = 0;
    if (arena->failed)
        return;
    for (int side = 1; side >= -1; side -= 2) {
        for (int32_t v = 0; v < nodes; v++)
            if (side * stranded[v] > 0)
                include(&state, v);
        try_set(&state, side, result);
        state.work = 0;
        for (int32_t v = 0; v < nodes && state.work < WORK_LIMIT * ((int64_t)nodes + network->arcs + 1000); v++)
            if (side * stranded[v] > 0) {
                include(&state, v);
                try_set(&state, side, result);
            }
    }
    for (int32_t k = 0; k < result->cut_size; k++)
        state.stamp[state.best[k]] = state.now;
    for (int32_t v = 0; v < nodes; v++)
        if (state.stamp[v] == state.now)
            state.member[state.size++] = v;
    result->cut = result->cut_size ? state.member : NULL;
}
