/* The starting tree when nothing is known. */
#include <math.h>

#include "simplex/start.h"

/* Branches without a cycle belong to every tree: their arcs join the forest and their excess moves
 * inward. Finding them by pivots would take quadratic time on a long path. */
static void peel_branches(const pwlnet_simplex *simplex, int32_t *degree, double *excess, uint16_t *rank)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    for (int32_t v = 0; v < simplex->nodes; v++)
        degree[v] = adjacency->first[v + 1] - adjacency->first[v];
    for (int32_t start = 0; start < simplex->nodes; start++) {
        for (int32_t v = start; degree[v] == 1;) {
            const pwlnet_neighbour *next = &adjacency->neighbour[adjacency->first[v]];
            while (degree[next->node] == 0)
                next++;
            rank[pwlnet_arc_of(next->arc)] = PWLNET_OFF_FOREST + 1;
            excess[next->node] += excess[v];
            excess[v] = 0;
            degree[v] = 0;
            v = next->node;
            degree[v]--;
        }
    }
}

/* Puts each arc where it is cheapest, if that is within reach of the supplies, and sets each node's excess. */
static void set_cheapest_flows(pwlnet_simplex *simplex, double *excess)
{
    const pwlnet_model *model = simplex->model;
    double supplied = 0;
    double low;
    double high;
    for (int32_t v = 0; v < simplex->nodes; v++) {
        excess[v] = model->supply[v];
        supplied += fabs(excess[v]);
    }
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        const pwlnet_curve *curve = &model->curve[arc];
        pwlnet_curve_flows_at(curve, 0, &low, &high);
        double cheapest = pwlnet_clip(0, low, high);
        pwlnet_start_set_nonbasic(simplex, arc, fabs(cheapest) <= supplied ? cheapest : pwlnet_curve_nearest(curve, 0));
        excess[model->tail[arc]] -= simplex->flow[arc];
        excess[model->head[arc]] += simplex->flow[arc];
    }
}

/* Arcs that the paths leave inside an interval join the forest. */
static void send_ahead(pwlnet_simplex *simplex, double *excess, double *potential, uint16_t *rank, double work_limit)
{
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    pwlnet_simplex_send_along_paths(simplex, excess, potential, work_limit, &scratch);
    pwlnet_arena_release(simplex->arena, &scratch);
    for (int32_t arc = 0; arc < simplex->arcs; arc++)
        rank[arc] = simplex->price[arc].left == simplex->price[arc].right ? PWLNET_OFF_FOREST + 1 : PWLNET_OFF_FOREST;
}

/* The tree holds the shortest paths to the nodes that lack flow. */
void pwlnet_simplex_start_cold(pwlnet_simplex *simplex, double work_limit)
{
    pwlnet_start_reset(simplex);
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    double *potential = PWLNET_ZEROS(&scratch, double, simplex->nodes);
    double *excess = simplex->spare;
    uint16_t *rank = PWLNET_ZEROS(&scratch, uint16_t, simplex->arcs);
    uint8_t *source = PWLNET_TAKE(&scratch, uint8_t, simplex->nodes);
    pwlnet_simplex_need_adjacency(simplex);
    if (pwlnet_start_can_go_on(simplex, &scratch)) {
        set_cheapest_flows(simplex, excess);
        if (pwlnet_simplex_suits_paths(simplex, excess))
            send_ahead(simplex, excess, potential, rank, work_limit);
    }
    if (pwlnet_start_can_go_on(simplex, &scratch)) {
        peel_branches(simplex, simplex->cycle.node, excess, rank);
        for (int32_t v = 0; v < simplex->nodes; v++)
            source[v] = excess[v] < 0;
        pwlnet_start_span(simplex, potential, rank, source, &scratch);
    }
    pwlnet_arena_release(simplex->arena, &scratch);
}
