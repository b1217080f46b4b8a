/* The logarithms of the nodes' scales minimise the sum of squares of those of the scaled gains (Curtis and Reid 1972),
 * plus a little of their own: true losses along a path must not add up to a scale, since flow joins on the way. */
#include "ipm/scaling.h"

#include <math.h>

enum { MOST_STEPS = 40, LARGEST_EXPONENT = 200 };
static const double PLAIN = 2;      /* gains within this factor of 1 are no change of unit */
static const double ANCHOR = 0.1;   /* the weight of a node's own exponent, beside 1 for an arc */
static const double SETTLED = 0.01; /* the mean squared residual, over the degree, at which the fit ends */
/* A fit that removes less of the sum of squares has found true gains, not units, and is dropped. */
static const double EXPLAINED = 0.5;

/* Conjugate gradients on the Laplacian, with its diagonal. All arrays are by node. */
typedef struct {
    const pwlnet_model *model;
    double *exponent, *residual, *search, *product, *degree;
} fit;

static int is_inner(const pwlnet_model *model, int32_t arc)
{
    return model->tail[arc] != model->nodes - 1 && model->head[arc] != model->nodes - 1;
}

static int has_conversion(const pwlnet_model *model)
{
    for (int32_t arc = 0; arc < model->arcs; arc++)
        if ((model->gain[arc] > PLAIN || model->gain[arc] * PLAIN < 1) && is_inner(model, arc))
            return 1;
    return 0;
}

/* Returns the sum of squares without scales. */
static double start(const fit *job)
{
    const pwlnet_model *model = job->model;
    double squares = 0;
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        if (!is_inner(model, arc))
            continue;
        double exponent = log2(model->gain[arc]);
        squares += exponent * exponent;
        job->residual[model->head[arc]] += exponent;
        job->residual[model->tail[arc]] -= exponent;
        job->degree[model->head[arc]]++;
        job->degree[model->tail[arc]]++;
    }
    for (int32_t v = 0; v < model->nodes; v++)
        job->degree[v] = fmax(job->degree[v], 1);
    return squares;
}

/* Returns the energy of the search direction. */
static double multiply(const fit *job)
{
    const pwlnet_model *model = job->model;
    double energy = 0;
    for (int32_t v = 0; v < model->nodes; v++)
        job->product[v] = ANCHOR * job->search[v];
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        if (!is_inner(model, arc))
            continue;
        double rise = job->search[model->head[arc]] - job->search[model->tail[arc]];
        job->product[model->head[arc]] += rise;
        job->product[model->tail[arc]] -= rise;
    }
    for (int32_t v = 0; v < model->nodes; v++)
        energy += job->search[v] * job->product[v];
    return energy;
}

/* Returns how much of the sum of squares it has removed. */
static double solve(const fit *job)
{
    int32_t nodes = job->model->nodes;
    double last = INFINITY;
    double removed = 0;
    for (int step = 0; step < MOST_STEPS; step++) {
        double norm = 0;
        for (int32_t v = 0; v < nodes; v++)
            norm += job->residual[v] * job->residual[v] / job->degree[v];
        if (norm <= SETTLED * nodes)
            break;
        for (int32_t v = 0; v < nodes; v++)
            job->search[v] = job->residual[v] / job->degree[v] + norm / last * job->search[v];
        double length = norm / multiply(job);
        for (int32_t v = 0; v < nodes; v++) {
            job->exponent[v] += length * job->search[v];
            job->residual[v] -= length * job->product[v];
        }
        removed += length * norm;
        last = norm;
    }
    return removed;
}

static double power_of_2(double exponent)
{
    return ldexp(1, (int)lrint(pwlnet_clip(exponent, -LARGEST_EXPONENT, LARGEST_EXPONENT)));
}

static void scale_nodes(const pwlnet_model *model, double *scale, pwlnet_arena *arena)
{
    size_t nodes = (size_t)model->nodes;
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    double *room = PWLNET_ZEROS(&scratch, double, 5 * nodes);
    if (room) {
        fit job = {model, room, room + nodes, room + 2 * nodes, room + 3 * nodes, room + 4 * nodes};
        double squares = start(&job);
        int is_explained = solve(&job) > EXPLAINED * squares;
        for (size_t v = 0; v < nodes && is_explained; v++)
            scale[v] = power_of_2(job.exponent[v]);
    }
    pwlnet_arena_release(arena, &scratch);
}

void pwlnet_find_scales(const pwlnet_model *model, double *node_scale, double *arc_scale, pwlnet_arena *arena)
{
    for (int32_t v = 0; v < model->nodes; v++)
        node_scale[v] = 1;
    if (has_conversion(model))
        scale_nodes(model, node_scale, arena);
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        if (model->tail[arc] != model->nodes - 1)
            arc_scale[arc] = node_scale[model->tail[arc]];
        else
            arc_scale[arc] =
                node_scale[model->head[arc]] / (model->gain[arc] == 1 ? 1 : power_of_2(log2(model->gain[arc])));
    }
}
