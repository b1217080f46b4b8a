/* The first step of folding with gains. A node that only hands on what one ample arc brings from the ground, or only
 * collects what one takes there, has a known potential. It joins the ground, and its other arcs take on that price. */
#include <math.h>

#include "presolve/chains.h"
#include "presolve/penalties.h"

static const double AMPLE = 10; /* times all the flow that the data force */

typedef struct {
    int32_t count[2], last[2]; /* of the arcs that can bring flow, and that can take it */
} star;

static double total_forced_flow(const pwlnet_model *model)
{
    double total = 0;
    for (int32_t v = 0; v < model->nodes - 1; v++)
        total += fabs(model->supply[v]);
    for (int32_t arc = 0; arc < model->arcs; arc++)
        total += fabs(pwlnet_curve_nearest(&model->curve[arc], 0));
    return total;
}

static void note(star *node, int takes, int32_t arc)
{
    node->count[takes]++;
    node->last[takes] = arc;
}

/* The arc that feeds or drains the node by itself, or -1. */
static int32_t feeder_of(const pwlnet_model *model, const star *node, int32_t v, double far)
{
    for (int takes = 0; takes < 2; takes++) {
        if (node->count[takes] != 1 || (takes ? model->supply[v] < 0 : model->supply[v] > 0))
            continue;
        int32_t arc = node->last[takes];
        const pwlnet_curve *curve = &model->curve[arc];
        int is_grounded = (takes ? model->head[arc] : model->tail[arc]) == model->nodes - 1;
        if (is_grounded && curve->count == 1 && curve->lower == 0 && curve->ends[0] >= far)
            return arc;
    }
    return -1;
}

static void take_price(pwlnet_chains *chains, int32_t j, pwlnet_arena *arena)
{
    pwlnet_link *link = &chains->link[j];
    int32_t ground = chains->model->nodes - 1;
    double price = 0;
    if (chains->feeder[link->tail] >= 0) {
        price += pwlnet_fed_potential(chains, link->tail);
        link->tail = ground;
    }
    if (chains->feeder[link->head] >= 0) {
        price -= link->gain * pwlnet_fed_potential(chains, link->head);
        link->head = ground;
    }
    double *slopes = price != 0 ? pwlnet_chains_take(chains, link->curve.count, arena) : NULL;
    for (int32_t k = 0; k < link->curve.count && slopes; k++)
        slopes[k] = link->curve.slopes[k] + price;
    link->curve.slopes = slopes ? slopes : link->curve.slopes;
}

void pwlnet_chains_find_feeders(pwlnet_chains *chains, pwlnet_arena *scratch)
{
    const pwlnet_model *model = chains->model;
    star *node = PWLNET_ZEROS(scratch, star, model->nodes);
    double far = AMPLE * total_forced_flow(model);
    if (!node)
        return;
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        for (int way = 0; way < (model->curve[arc].lower < 0 ? 2 : 1); way++) {
            note(&node[model->tail[arc]], !way, arc);
            note(&node[model->head[arc]], way, arc);
        }
    }
    for (int32_t v = 0; v < model->nodes; v++)
        chains->feeder[v] = v < model->nodes - 1 ? feeder_of(model, &node[v], v, far > 0 ? far : INFINITY) : -1;
}

void pwlnet_chains_ground_fed_nodes(pwlnet_chains *chains, pwlnet_arena *arena)
{
    const pwlnet_model *model = chains->model;
    for (int32_t j = 0; j < model->arcs; j++) {
        int is_feeder = chains->feeder[model->tail[j]] == j || chains->feeder[model->head[j]] == j;
        chains->link[j] =
            (pwlnet_link){model->curve[j], model->gain[j], 0, model->tail[j], model->head[j], is_feeder ? -1 : j};
        if (!is_feeder)
            take_price(chains, j, arena);
    }
    for (int32_t v = 0; v < model->nodes; v++)
        if (chains->feeder[v] >= 0)
            chains->constant -= pwlnet_fed_potential(chains, v) * model->supply[v];
}

double pwlnet_chains_least_penalty(const pwlnet_chains *chains)
{
    pwlnet_costs costs = {{0}};
    for (int32_t j = 0; j < chains->links; j++)
        pwlnet_costs_note(&costs, chains->link[j].curve.slopes[0]);
    return pwlnet_least_penalty(&costs);
}
