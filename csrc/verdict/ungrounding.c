#include "verdict/ungrounding.h"

#include "graph/union_find.h"
#include "verdict/weights.h"

void pwlnet_level_with_ground(const pwlnet_network *network, double *potential, const double *low, pwlnet_arena *arena)
{
    int32_t ground = network->nodes - 1;
    if (potential[ground] == 0 && !(low && low[ground] != 0))
        return;
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    int32_t *link = PWLNET_TAKE(&scratch, int32_t, network->nodes);
    for (int32_t v = 0; v <= ground && link; v++)
        link[v] = -1;
    for (int32_t j = 0; j < network->arcs && link; j++)
        pwlnet_unite(link, network->tail[j], network->head[j]);
    for (int32_t v = 0; v <= ground && link; v++)
        if (pwlnet_find(link, v) == pwlnet_find(link, ground))
            potential[v] = (potential[v] - potential[ground]) + (low ? low[v] - low[ground] : 0);
    pwlnet_arena_release(arena, &scratch);
}

/* A cut round the ground says the opposite of all the other nodes. */
static void restate_cut(const pwlnet_grounding *grounding, pwlnet_result *result, pwlnet_arena *arena)
{
    const pwlnet_network *network = &grounding->network;
    double *weight = PWLNET_TAKE(arena, double, network->nodes);
    int has_ground = result->cut[result->cut_size - 1] == network->nodes - 1;
    if (!weight)
        return;
    for (int32_t v = 0; v < network->nodes; v++)
        weight[v] = -has_ground * result->cut_side;
    for (int32_t k = 0; k < result->cut_size; k++)
        weight[result->cut[k]] += result->cut_side;
    weight[grounding->given->nodes] = 0;
    pwlnet_weights weights = {.network = network, .weight = weight};
    if (!pwlnet_report_weights(&weights, result, arena))
        result->status = PWLNET_STALLED;
    result->cut_weight = NULL;
}

/* A cycle through the ground is a path to the caller. */
static void restate_cycle(const pwlnet_network *network, pwlnet_result *result, pwlnet_arena *arena)
{
    double *direction = PWLNET_ZEROS(arena, double, network->arcs);
    for (int32_t k = 0; k < result->cycle_size && direction; k++)
        direction[result->cycle[k]] += result->cycle_direction[k];
    result->direction = direction;
    result->cycle = NULL;
    result->cycle_direction = NULL;
    result->cycle_size = 0;
}

void pwlnet_unground(const pwlnet_grounding *grounding, pwlnet_result *result, pwlnet_arena *arena)
{
    if (result->status == PWLNET_INFEASIBLE && !grounding->gain)
        restate_cut(grounding, result, arena);
    if (result->cycle_size)
        restate_cycle(&grounding->network, result, arena);
    if (result->flow)
        pwlnet_mirror_loops(grounding, (double *)result->flow);
    if (result->direction)
        pwlnet_mirror_loops(grounding, (double *)result->direction);
    for (int32_t v = 0; v < grounding->given->nodes && result->potential; v++)
        if (pwlnet_is_free(grounding, v))
            ((double *)result->potential)[v] = 0;
}
