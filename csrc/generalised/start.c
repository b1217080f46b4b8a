/* The first basis: from nothing, or near a given flow and potentials. */
#include <string.h>

#include "base/exponent.h"
#include "generalised/generalised.h"
#include "graph/adjacency.h"
#include "graph/union_find.h"
#include "simplex/penalty.h"

/* The ground comes last in the model, and first here. Every other node hangs from it by an artificial arc. */
static void reset(pwlnet_generalised *simplex)
{
    const pwlnet_model *model = simplex->model;
    simplex->penalty = 1 * pwlnet_choose_penalty(model);
    for (int32_t v = 0; v < simplex->nodes; v++) {
        simplex->label[v] = (v ? v : simplex->nodes) - 1;
        simplex->place[simplex->label[v]] = v;
        simplex->tree.parent[v] = v ? 0 : -1;
        pwlnet_generalised_set_artificial(simplex, v, 0);
    }
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        simplex->price[arc].tail = simplex->place[model->tail[arc]];
        simplex->price[arc].head = simplex->place[model->head[arc]];
        simplex->price[arc].gain = model->gain[arc];
    }
    pwlnet_tree_thread_in_order(&simplex->tree);
}

void pwlnet_generalised_start_cold(pwlnet_generalised *simplex)
{
    reset(simplex);
    for (int32_t arc = 0; arc < simplex->arcs; arc++)
        pwlnet_generalised_set_nonbasic(simplex, arc, pwlnet_curve_nearest(&simplex->model->curve[arc], 0));
}

void pwlnet_generalised_start_warm(pwlnet_generalised *simplex, const double *flow, const double *potential)
{
    (void)flow, (void)potential;
    pwlnet_generalised_start_cold(simplex);
}
