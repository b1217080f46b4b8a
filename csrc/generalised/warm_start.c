/* The basis near a given flow and potentials, for crossover and warm starts. Arcs that are plainly inside an interval
 * form a forest. A tree that neither reaches the ground nor closes a cycle keeps its potentials by an artificial arc.
 */
#include "base/exponent.h"
#include "generalised/generalised.h"
#include "graph/adjacency.h"
#include "simplex/kruskal.h"

/* Distances count relative to the flows at an arc's ends, and slacks to its slope and potentials. */
static const double NEAR = 1e-12;      /* a flow as near as this to a breakpoint is on it */
static const double SNAP_LIMIT = 1e-2; /* and one further off is never moved there */
static const double IDLE = 1e-3; /* of the mean flow at a node, and the mean potential: what an idle one counts as */

typedef struct {
    const double *flow, *potential; /* on the model */
    double *mass;                   /* [nodes] by label, the sum of the sizes of the supply and flows */
    double idle_mass, idle_potential;
} warm_point;

static void weigh(const pwlnet_model *model, warm_point *near)
{
    int32_t ground = model->nodes - 1;
    for (int32_t v = 0; v < model->nodes; v++)
        near->mass[v] = fabs(model->supply[v]);
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        near->mass[model->tail[arc]] += fabs(near->flow[arc]);
        near->mass[model->head[arc]] += fabs(near->flow[arc]) * model->gain[arc];
    }
    near->mass[ground] = INFINITY;
    for (int32_t v = 0; v < ground; v++) {
        near->idle_mass += IDLE * near->mass[v] / ground;
        near->idle_potential += IDLE * fabs(near->potential[v]) / ground;
    }
}

/* Puts the arc on its nearest breakpoint if the flow is nearer to that than the tension is to the slope. Otherwise it
 * returns the exponent of the distance, as a rank. */
static uint16_t classify(pwlnet_generalised *simplex, const warm_point *near, int32_t arc)
{
    const pwlnet_model *model = simplex->model;
    const pwlnet_curve *curve = &model->curve[arc];
    double at = pwlnet_curve_nearest(curve, near->flow[arc]);
    int32_t k = pwlnet_curve_locate(curve, at);
    double start = pwlnet_curve_start(curve, k);
    int is_low = at - start <= curve->ends[k] - at;
    double distance = is_low ? at - start : curve->ends[k] - at;
    int snaps = distance == 0;
    if (!snaps) {
        double at_head = model->gain[arc] * near->potential[model->head[arc]];
        double at_tail = near->potential[model->tail[arc]];
        double slack = (is_low ? 1 : -1) * (curve->slopes[k] - (at_head - at_tail));
        double mass = fmin(near->mass[model->tail[arc]], near->mass[model->head[arc]] / model->gain[arc]);
        slack /= fabs(curve->slopes[k]) + fabs(at_head) + fabs(at_tail) + near->idle_potential + DBL_MIN;
        snaps = distance <= NEAR * mass || distance < fmin(slack, SNAP_LIMIT) * (mass + near->idle_mass);
    }
    pwlnet_generalised_set_nonbasic(simplex, arc, !snaps ? at : is_low ? start : curve->ends[k]);
    return snaps ? PWLNET_OFF_FOREST : (uint16_t)(pwlnet_exponent_of(distance) | 1);
}

/* Lists the tree of `top` from place `size` on, and sets what a unit at each node comes to there. Returns the new size.
 */
static int32_t grow_tree(pwlnet_generalised *simplex, const pwlnet_adjacency *adjacency, const uint16_t *rank,
                         int32_t top, int32_t size, double *rate)
{
    simplex->order[size++] = top;
    simplex->mark[top] = top + 1;
    rate[top] = 1;
    for (int32_t k = size - 1; k < size; k++) {
        int32_t v = simplex->order[k];
        int32_t label = simplex->label[v];
        for (int32_t at = adjacency->first[label]; at < adjacency->first[label + 1]; at++) {
            int32_t arc = pwlnet_arc_of(adjacency->neighbour[at].arc);
            if (rank[arc] == PWLNET_OFF_FOREST)
                continue;
            int32_t child = simplex->place[adjacency->neighbour[at].node];
            if (simplex->mark[child])
                continue;
            simplex->basic[child] =
                pwlnet_generalised_as_basic(simplex, arc, simplex->price[arc].tail == child ? 1 : -1);
            pwlnet_generalised_set_basic(simplex, arc);
            simplex->tree.parent[child] = v;
            simplex->mark[child] = top + 1;
            rate[child] = simplex->basic[child].ratio * rate[v];
            simplex->order[size++] = child;
        }
    }
    return size;
}

/* An arc left over closes the cycle of its tree, if that has none and its gain is not 1. `mark` holds the tops. */
static void close_cycles(pwlnet_generalised *simplex, const double *rate)
{
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        const pwlnet_gain_price *price = &simplex->price[arc];
        int32_t top = price->left == price->right ? simplex->mark[price->tail] - 1 : 0;
        if (top == 0 || simplex->basic[top].arc != simplex->arcs)
            continue;
        double loss = rate[price->tail] - price->gain * rate[price->head];
        if (fabs(loss) > pwlnet_gain_rounding(simplex->tree.size[top]) * rate[price->tail]) {
            pwlnet_generalised_close_cycle(simplex, top, price->tail, pwlnet_generalised_as_basic(simplex, arc, 1));
            pwlnet_generalised_set_basic(simplex, arc);
        }
    }
}

static void build_forest(pwlnet_generalised *simplex, const pwlnet_adjacency *adjacency, const uint16_t *rank,
                         double *rate)
{
    int32_t size = 0;
    for (int32_t top = 0; top < simplex->nodes; top++)
        if (!simplex->mark[top])
            size = grow_tree(simplex, adjacency, rank, top, size, rate);
    pwlnet_tree_thread(&simplex->tree, simplex->order);
    close_cycles(simplex, rate);
    for (int32_t v = 0; v < simplex->nodes; v++)
        simplex->mark[v] = 0;
}

void pwlnet_generalised_start_warm(pwlnet_generalised *simplex, const double *flow, const double *potential)
{
    const pwlnet_model *model = simplex->model;
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    pwlnet_adjacency adjacency;
    uint16_t *rank = PWLNET_TAKE(&scratch, uint16_t, simplex->arcs);
    warm_point near = {flow, potential, PWLNET_TAKE(&scratch, double, simplex->nodes), 0, 0};
    for (int32_t v = 0; v < simplex->nodes - 1; v++)
        simplex->level[v] = potential[v];
    for (int32_t v = 0; v < simplex->nodes; v++)
        simplex->label[v] = (v ? v : simplex->nodes) - 1;
    pwlnet_generalised_reset(simplex);
    pwlnet_adjacency_build(&adjacency, &scratch, model->nodes, model->arcs, model->tail, model->head);
    if (!scratch.failed) {
        weigh(model, &near);
        for (int32_t arc = 0; arc < simplex->arcs; arc++)
            rank[arc] = classify(simplex, &near, arc);
        pwlnet_choose_forest(model, rank, simplex->spare, &scratch);
    }
    if (!scratch.failed)
        build_forest(simplex, &adjacency, rank, near.mass);
    pwlnet_arena_release(simplex->arena, &scratch);
}
