#include "choice.h"

#include <math.h>

#include "expansion.h"

enum {
    FEW_ARCS = 800,      /* the simplex wins on fewer */
    LARGE_NODES = 5000,  /* from this size on, it loses on well-connected linear networks, ... */
    DENSE = 20,          /* ... unless they have this many arcs for each node, ... */
    MANY_INTERVALS = 12  /* ... and on any with this many intervals for each arc */
};
static const double FEW_CYCLES = 1.2; /* arcs for each node, below which most are in any tree */
static const double BUDGET = 2500;    /* for each arc: about the time that the interior point would take */

static int is_well_connected(const pwlnet_model *model, pwlnet_arena *arena)
{
    int32_t *level = PWLNET_TAKE(arena, int32_t, model->nodes);
    return level && pwlnet_is_well_connected(model->nodes, model->arcs, model->tail, model->head, level);
}

/* A two-way arc without bounds is only a pair of linear arcs that never fill up. */
static int is_curved(const pwlnet_curve *curve)
{
    return curve->count > 2 || (curve->count == 2 && !(isinf(curve->lower) && isinf(curve->ends[1])));
}

double pwlnet_simplex_budget(const pwlnet_model *model, pwlnet_arena *arena)
{
    if (model->arcs < FEW_ARCS)
        return INFINITY;
    int32_t curves = 0, suppliers = 0;
    for (int32_t j = 0; j < model->arcs; j++)
        curves += is_curved(&model->curve[j]);
    for (int32_t v = 0; v < model->nodes; v++)
        suppliers += model->supply[v] != 0;
    int curved = curves > model->arcs / 2, large = model->nodes >= LARGE_NODES;
    int busy = suppliers > model->nodes / 2, fine = model->intervals / model->arcs >= MANY_INTERVALS;
    if (model->arcs < FEW_CYCLES * model->nodes)
        return BUDGET * model->arcs;
    if (curved && (busy || (large && fine)))
        return 0;
    if ((curved || (large && model->arcs / DENSE < model->nodes)) && is_well_connected(model, arena))
        return 0;
    return BUDGET * model->arcs;
}
