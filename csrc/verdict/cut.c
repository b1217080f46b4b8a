#include "verdict/cut.h"

#include <string.h>

#include "model/rounding.h"

enum {
    ANY_WAY = 0,    /* in place of a side: every arc counts as open */
    FEW_NODES = 32, /* small sets are sought first, so that large ones do not use up the work */
    LEAST_WORK = 1000
};

void pwlnet_cuts_init(pwlnet_cuts *cuts, const pwlnet_network *network, const pwlnet_max_flow *solver,
                      pwlnet_arena *arena)
{
    *cuts = (pwlnet_cuts){.network = network, .solver = solver};
    cuts->member = PWLNET_TAKE(arena, int32_t, network->nodes);
    cuts->stamp = PWLNET_ZEROS(arena, int32_t, network->nodes);
    cuts->best = PWLNET_TAKE(arena, int32_t, network->nodes);
}

static void begin_set(pwlnet_cuts *cuts)
{
    if (cuts->now == INT32_MAX) {
        memset(cuts->stamp, 0, sizeof *cuts->stamp * (size_t)cuts->network->nodes);
        cuts->now = 0;
    }
    cuts->now++;
    cuts->size = 0;
}

static void include(pwlnet_cuts *cuts, int32_t v)
{
    cuts->stamp[v] = cuts->now;
    cuts->member[cuts->size++] = v;
}

/* Adds every node that the members' excess could still move to. Returns 0 if that makes `limit` nodes. */
static int close_set(pwlnet_cuts *cuts, int side, int32_t limit)
{
    const pwlnet_adjacency *adjacency = &cuts->solver->adjacency;
    for (int32_t k = 0; k < cuts->size && cuts->size < limit; k++) {
        int32_t v = cuts->member[k];
        int32_t at = adjacency->first[v];
        for (; at < adjacency->first[v + 1] && cuts->size < limit; at++) {
            pwlnet_neighbour next = adjacency->neighbour[at];
            if (cuts->stamp[next.node] != cuts->now
                && (side == ANY_WAY || pwlnet_max_flow_is_open(cuts->solver, next.arc, side))) {
                include(cuts, next.node);
            }
        }
        cuts->work += 1 + at - adjacency->first[v];
        if (pwlnet_monitor_spend(cuts->solver->monitor, 1 + at - adjacency->first[v]))
            return 0;
    }
    return cuts->size < limit;
}

static pwlnet_sum net_supply(const pwlnet_cuts *cuts, int side)
{
    pwlnet_sum total = {0};
    double epsilon = pwlnet_flow_epsilon(cuts->network);
    for (int32_t k = 0; k < cuts->size; k++)
        pwlnet_sum_add(&total, side * cuts->network->supply[cuts->member[k]], epsilon);
    return total;
}

/* By how much the set's net supply exceeds what can leave it (side 1), or its net demand what can enter (side -1). */
static double shortfall_of(const pwlnet_cuts *cuts, int side)
{
    const pwlnet_network *network = cuts->network;
    const pwlnet_adjacency *adjacency = &cuts->solver->adjacency;
    double epsilon = pwlnet_flow_epsilon(network);
    pwlnet_sum total = net_supply(cuts, side);
    for (int32_t k = 0; k < cuts->size; k++) {
        for (int32_t at = adjacency->first[cuts->member[k]]; at < adjacency->first[cuts->member[k] + 1]; at++) {
            pwlnet_neighbour next = adjacency->neighbour[at];
            if (cuts->stamp[next.node] == cuts->now)
                continue;
            int32_t j = pwlnet_arc_of(next.arc);
            int forward = (next.arc >= 0) == (side > 0);
            pwlnet_sum_add(&total, forward ? -network->ends[network->offsets[j + 1] - 1] : network->lower[j], epsilon);
        }
    }
    return pwlnet_net_flow(total, epsilon);
}

static void keep_set(pwlnet_cuts *cuts, int side, double shortfall)
{
    memcpy(cuts->best, cuts->member, sizeof *cuts->best * (size_t)cuts->size);
    cuts->best_size = cuts->size;
    cuts->best_side = side;
    cuts->shortfall = shortfall;
}

static int32_t size_to_beat(const pwlnet_cuts *cuts)
{
    return cuts->best_size ? cuts->best_size : INT32_MAX;
}

int pwlnet_cuts_try_components(pwlnet_cuts *cuts)
{
    int32_t nodes = cuts->network->nodes;
    memset(cuts->stamp, 0, sizeof *cuts->stamp * (size_t)nodes);
    cuts->now = 0;
    for (int32_t v = 0; v < nodes; v++) {
        if (cuts->stamp[v])
            continue;
        begin_set(cuts);
        include(cuts, v);
        if (!close_set(cuts, ANY_WAY, INT32_MAX))
            break;
        double net = pwlnet_net_flow(net_supply(cuts, PWLNET_SURPLUS), pwlnet_flow_epsilon(cuts->network));
        if (net != 0 && cuts->size < size_to_beat(cuts))
            keep_set(cuts, net > 0 ? 1 : -1, fabs(net));
    }
    return cuts->best_size > 0;
}

static void try_set(pwlnet_cuts *cuts, int side, int32_t limit)
{
    if (!cuts->size || !close_set(cuts, side, limit < size_to_beat(cuts) ? limit : size_to_beat(cuts)))
        return;
    double shortfall = shortfall_of(cuts, side);
    if (shortfall > 0)
        keep_set(cuts, side, shortfall);
}

/* `sign` is 1 for the nodes with excess left, and -1 for those with room left. */
static void try_single_nodes(pwlnet_cuts *cuts, int sign, int32_t limit)
{
    const pwlnet_network *network = cuts->network;
    int64_t last_work = cuts->work + network->nodes + network->arcs + LEAST_WORK;
    for (int32_t v = 0; v < network->nodes && cuts->work < last_work && cuts->best_size != 1; v++) {
        if (sign * cuts->solver->excess[v] > 0) {
            begin_set(cuts);
            include(cuts, v);
            try_set(cuts, sign * cuts->solver->side, limit);
        }
    }
}

static void try_all_nodes(pwlnet_cuts *cuts, int sign)
{
    begin_set(cuts);
    for (int32_t v = 0; v < cuts->network->nodes; v++)
        if (sign * cuts->solver->excess[v] > 0)
            include(cuts, v);
    try_set(cuts, sign * cuts->solver->side, INT32_MAX);
}

int pwlnet_cuts_try_bottlenecks(pwlnet_cuts *cuts, pwlnet_cut_seeds seeds)
{
    int last_sign = seeds == PWLNET_EXCESS_AND_ROOM ? -1 : 1;
    for (int sign = 1; sign >= last_sign; sign -= 2)
        try_single_nodes(cuts, sign, FEW_NODES);
    if (cuts->best_size)
        return 1;
    for (int sign = 1; sign >= last_sign; sign -= 2) {
        try_single_nodes(cuts, sign, INT32_MAX);
        try_all_nodes(cuts, sign);
    }
    return cuts->best_size > 0;
}

void pwlnet_cuts_report(pwlnet_cuts *cuts, pwlnet_result *result, pwlnet_arena *arena)
{
    int32_t *rising = PWLNET_TAKE(arena, int32_t, cuts->best_size);
    if (arena->failed)
        return;
    begin_set(cuts);
    for (int32_t k = 0; k < cuts->best_size; k++)
        include(cuts, cuts->best[k]);
    result->cut = rising;
    result->cut_size = cuts->best_size;
    result->cut_side = cuts->best_side;
    result->shortfall = cuts->shortfall;
    for (int32_t v = 0; v < cuts->network->nodes; v++)
        if (cuts->stamp[v] == cuts->now)
            *rising++ = v;
}
