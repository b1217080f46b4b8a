#include "plan/choice.h"

#include <math.h>

#include "graph/connectivity.h"

enum {
    FEW_ARCS = 800,         /* the simplex wins on fewer */
    CONNECTED_NODES = 2000, /* from this size on, it loses on well-connected linear networks, ... */
    DENSE = 50,             /* ... unless they have this many arcs for each node */
    FINE_NODES = 5000,      /* from this size on, it loses on any with FINE intervals for each arc, ... */
    BUSY_NODES = 8000,      /* ... and from this, on most where most nodes have a supply */
    CURVED = 3,
    FINE = 12
};
static const double FEW_CYCLES = 1.2; /* arcs for each node, below which most are in any tree */
static const double HUB_ARCS = 0.15;  /* with this share of the arcs at hubs, trees stay shallow and pivots cheap */
/* For each arc: about the time that the interior point would take, and enough for a start that is nearly optimal. */
static const double TRIAL = 2000;
static const double SHORT_TRIAL = 50;

static int is_busy(const pwlnet_model *model)
{
    int32_t suppliers = 0;
    for (int32_t v = 0; v < model->nodes; v++)
        suppliers += model->supply[v] != 0;
    return suppliers > model->nodes / 2;
}

/* Whether no flow at all is feasible and optimal. The simplex sees that at once; an interior point never gets there. */
static int is_idle(const pwlnet_model *model)
{
    for (int32_t v = 0; v < model->nodes; v++)
        if (model->supply[v] != 0)
            return 0;
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        double low, high;
        pwlnet_curve_flows_at(&model->curve[arc], 0, &low, &high);
        if (low > 0 || high < 0)
            return 0;
    }
    return 1;
}

double pwlnet_simplex_budget(const pwlnet_model *model, pwlnet_arena *arena)
{
    int32_t nodes = model->nodes;
    int32_t arcs = model->arcs;
    if (arcs < FEW_ARCS || is_idle(model))
        return INFINITY;
    int32_t *scratch = PWLNET_TAKE(arena, int32_t, nodes);
    int64_t intervals = model->intervals / arcs;
    int busy = is_busy(model);
    if (!scratch || arcs < FEW_CYCLES * nodes)
        return TRIAL * arcs;
    if ((busy && intervals >= CURVED) || (nodes >= FINE_NODES && intervals >= FINE))
        return 0;
    if ((intervals > 1 || (nodes >= CONNECTED_NODES && arcs / DENSE < nodes))
        && pwlnet_is_well_connected(nodes, arcs, model->tail, model->head, scratch)) {
        return 0;
    }
    if (busy && nodes >= BUSY_NODES
        && pwlnet_count_hub_arcs(nodes, arcs, model->tail, model->head, scratch) < HUB_ARCS * arcs) {
        return SHORT_TRIAL * arcs;
    }
    return TRIAL * arcs;
}
