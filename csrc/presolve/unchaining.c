/* Undoes the folds of chains.c, the last first. */
#include <math.h>

#include "graph/adjacency.h"
#include "presolve/chains.h"

static const double NEAR = 1e-12; /* of the flows at a node: a flow as near as this to a breakpoint is on it */

typedef struct {
    double low, high;
} range;

/* Gives a signed link its flow, and narrows the potential at one of its ends to what suits that. */
static void settle(const pwlnet_chains *chains, int32_t signed_link, double flow, double mass, int32_t v,
                   const double *potential, range *allowed)
{
    pwlnet_link *link = &chains->link[pwlnet_arc_of(signed_link)];
    const pwlnet_curve *curve = &link->curve;
    double near = NEAR * (link->tail == v ? mass : mass / link->gain);
    flow = pwlnet_curve_nearest(curve, flow);
    int32_t left = pwlnet_curve_locate(curve, flow - near);
    int32_t right = pwlnet_curve_locate(curve, flow + near);
    if (flow - near <= curve->lower)
        flow = curve->lower;
    else if (flow + near >= curve->ends[left])
        flow = curve->ends[left];
    right += flow >= curve->ends[right];
    double least = flow > curve->lower ? curve->slopes[left] : -INFINITY;
    double most = right < curve->count ? curve->slopes[right] : INFINITY;
    link->flow = flow;
    if (link->tail == v) {
        allowed->low = fmax(allowed->low, link->gain * potential[link->head] - most);
        allowed->high = fmin(allowed->high, link->gain * potential[link->head] - least);
    } else {
        allowed->low = fmax(allowed->low, (potential[link->tail] + least) / link->gain);
        allowed->high = fmin(allowed->high, (potential[link->tail] + most) / link->gain);
    }
}

/* The potential nearest 0 is the least likely to wake a penalty arc. */
static void unfold(const pwlnet_chains *chains, const pwlnet_chain_fold *fold, double *potential)
{
    const pwlnet_link *second = &chains->link[pwlnet_arc_of(fold->out)];
    range allowed = {-INFINITY, INFINITY};
    double leaving = fold->supply;
    double mass = fabs(leaving);
    if (fold->in != fold->out) {
        double flow = chains->link[second->successor].flow;
        leaving += pwlnet_link_gain(chains, fold->in) * flow;
        mass += fabs(leaving);
        settle(chains, fold->in, flow / pwlnet_link_unit(chains, fold->in), mass, fold->node, potential, &allowed);
    }
    settle(chains, fold->out, leaving / pwlnet_link_unit(chains, fold->out), mass, fold->node, potential, &allowed);
    potential[fold->node] = pwlnet_clip(0, allowed.low, allowed.high);
}

/* Adds to a feeder's flow what balances this much more excess at its node. */
static void balance(const pwlnet_chains *chains, int32_t v, double excess, double *flow)
{
    int32_t arc = chains->feeder[v];
    if (arc >= 0)
        flow[arc] += chains->model->tail[arc] == v ? excess : -excess / chains->model->gain[arc];
}

static void feed(const pwlnet_chains *chains, double *flow, double *potential)
{
    const pwlnet_model *model = chains->model;
    for (int32_t j = 0; j < model->arcs; j++) {
        if (flow[j] == 0 || chains->feeder[model->tail[j]] == j || chains->feeder[model->head[j]] == j)
            continue;
        balance(chains, model->tail[j], -flow[j], flow);
        balance(chains, model->head[j], model->gain[j] * flow[j], flow);
    }
    for (int32_t v = 0; v < model->nodes; v++) {
        balance(chains, v, model->supply[v], flow);
        potential[v] = chains->feeder[v] < 0 ? potential[v] : pwlnet_fed_potential(chains, v);
    }
}

void pwlnet_chains_unfold(const pwlnet_chains *chains, const double *core_flow, const double *core_potential,
                          double *flow, double *potential)
{
    const pwlnet_model *model = chains->model;
    for (int32_t j = 0; j < chains->links; j++)
        if (chains->link[j].successor == j)
            chains->link[j].flow = *core_flow++;
    for (int32_t v = 0; v < model->nodes; v++)
        potential[v] = chains->in_core[v] < 0 ? 0 : core_potential[chains->in_core[v]];
    for (int32_t k = chains->folds - 1; k >= 0; k--)
        unfold(chains, &chains->fold[k], potential);
    for (int32_t arc = 0; arc < model->arcs; arc++)
        flow[arc] = chains->link[arc].flow;
    feed(chains, flow, potential);
}
