/* The starting tree near a given flow and potentials, for crossover and warm starts. */
#include <math.h>

#include "base/exponent.h"
#include "simplex/start.h"
#include "simplex/ties.h"

/* The mean flow is that of the arcs in use, which carry this share of the mean over all arcs. */
static const double IN_USE = 0.3;
/* A flow further than this much of the mean flow from a breakpoint is never moved onto it. */
static const double SNAP_LIMIT = 1e-2;

/* A flow and potentials to start from. */
typedef struct {
    pwlnet_simplex *simplex;
    const double *flow, *potential;
    uint16_t *rank;
    double mean_flow, mean_slope;
} warm_point;

static void take_means(warm_point *near)
{
    const pwlnet_model *model = near->simplex->model;
    double flow = 0;
    double cost = 0;
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        flow += fabs(near->flow[arc]);
        cost += fabs(near->flow[arc] * (near->potential[model->head[arc]] - near->potential[model->tail[arc]]));
    }
    double least = IN_USE * flow / (model->arcs ? model->arcs : 1);
    int32_t used = 0;
    for (int32_t arc = 0; arc < model->arcs; arc++)
        used += fabs(near->flow[arc]) > least;
    near->mean_slope = used ? cost / flow : 0;
    near->mean_flow = used ? flow / used : 0;
}

/* Puts each arc on its nearest breakpoint if the flow is nearer to that than the tension is to the
 * slope, each measured by its mean. The others get the exponent of their distance as a rank. */
static void classify(void *context, int part, int32_t first, int32_t stop)
{
    const warm_point near = *(const warm_point *)context;
    const pwlnet_model *model = near.simplex->model;
    (void)part;
    for (int32_t arc = first; arc < stop; arc++) {
        const pwlnet_curve *curve = &model->curve[arc];
        double at = pwlnet_curve_nearest(curve, near.flow[arc]);
        int32_t k = pwlnet_curve_locate(curve, at);
        double start = pwlnet_curve_start(curve, k);
        double end = curve->ends[k];
        double reduced = curve->slopes[k] - (near.potential[model->head[arc]] - near.potential[model->tail[arc]]);
        int low = at - start <= end - at;
        double distance = low ? at - start : end - at;
        double slack = low ? reduced : -reduced;
        int snaps = distance == 0
                    || (distance * near.mean_slope < slack * near.mean_flow && distance < SNAP_LIMIT * near.mean_flow);
        near.rank[arc] = snaps ? PWLNET_OFF_FOREST : (uint16_t)(pwlnet_exponent_of(distance) | 1);
        pwlnet_start_set_nonbasic(near.simplex, arc, !snaps ? at : low ? start : end);
    }
}

/* The leader of the largest part is the one source. */
static void choose_forest(pwlnet_simplex *simplex, uint16_t *rank, uint8_t *source, pwlnet_arena *scratch)
{
    int32_t *part = simplex->spare;
    int32_t largest = 0;
    pwlnet_choose_forest(simplex->model, rank, part, scratch);
    for (int32_t v = 0; v < simplex->nodes && !scratch->failed; v++)
        largest = part[v] < part[largest] ? v : largest;
    source[largest] = 1;
}

static void build_tree(pwlnet_simplex *simplex, const double *flow, const double *potential)
{
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    uint16_t *rank = PWLNET_TAKE(&scratch, uint16_t, simplex->arcs);
    uint8_t *source = PWLNET_ZEROS(&scratch, uint8_t, simplex->nodes + 1);
    pwlnet_simplex_need_adjacency(simplex);
    if (pwlnet_start_can_go_on(simplex, &scratch)) {
        pwlnet_start_reset(simplex);
        warm_point near = {simplex, flow, potential, rank, 0, 0};
        take_means(&near);
        pwlnet_start_over_arcs(simplex, classify, &near);
        choose_forest(simplex, rank, source, &scratch);
        source[simplex->nodes] = 0;
        pwlnet_start_span(simplex, potential, rank, source, PWLNET_UP, &scratch);
    }
    pwlnet_arena_release(simplex->arena, &scratch);
    if (!pwlnet_start_can_go_on(simplex, &scratch))
        return;
    pwlnet_simplex_renumber(simplex);
    pwlnet_simplex_compute_flows(simplex, PWLNET_ALLOW_INFEASIBLE);
    simplex->level = potential;
    pwlnet_simplex_set_costs(simplex, PWLNET_NO_PENALTY);
    simplex->level = NULL;
}

/* An interior point spreads its flow over all the arcs that tie. They go to their breakpoints and the tree's flows come
 * within bounds; a maximum flow delivers what that leaves over. */
static void restart_over_ties(pwlnet_simplex *simplex)
{
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    double *flow = PWLNET_TAKE(&scratch, double, simplex->arcs);
    double *potential = PWLNET_TAKE(&scratch, double, simplex->nodes);
    uint8_t *in_tree = PWLNET_ZEROS(&scratch, uint8_t, simplex->arcs);
    if (pwlnet_start_can_go_on(simplex, &scratch)) {
        pwlnet_simplex_compute_flows(simplex, PWLNET_ALLOW_INFEASIBLE);
        pwlnet_simplex_refresh_potentials(simplex);
        pwlnet_simplex_potentials(simplex, potential, NULL);
        for (int32_t arc = 0; arc < simplex->arcs; arc++)
            flow[arc] = simplex->flow[arc];
        for (int32_t v = 0; v <= simplex->nodes; v++) {
            pwlnet_tree_arc tree_arc = simplex->tree_arc[v];
            if (tree_arc.arc < 0)
                continue;
            const pwlnet_curve *curve = &simplex->model->curve[tree_arc.arc];
            flow[tree_arc.arc] = pwlnet_clip(flow[tree_arc.arc], pwlnet_curve_start(curve, tree_arc.interval),
                                             curve->ends[tree_arc.interval]);
            in_tree[tree_arc.arc] = 1;
        }
        pwlnet_fill_ties(simplex, flow, potential, in_tree, &scratch);
    }
    if (pwlnet_start_can_go_on(simplex, &scratch))
        build_tree(simplex, flow, potential);
    pwlnet_arena_release(simplex->arena, &scratch);
}

/* Each would cost the polish a pivot. */
static int32_t count_interior_arcs(const pwlnet_simplex *simplex)
{
    int32_t count = 0;
    for (int32_t arc = 0; arc < simplex->arcs; arc++)
        count += simplex->price[arc].left == simplex->price[arc].right;
    return count;
}

void pwlnet_simplex_start_warm(pwlnet_simplex *simplex, const double *flow, const double *potential)
{
    build_tree(simplex, flow, potential);
    if (simplex->arena->failed || simplex->monitor->halt != PWLNET_RUNNING)
        return;
    if (count_interior_arcs(simplex) > simplex->nodes)
        restart_over_ties(simplex);
}
