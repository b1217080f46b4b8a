/* The scale on which the interior-point methods work, so that their constants suit any data. */
#ifndef PWLNET_UNITS_H
#define PWLNET_UNITS_H

#include "base/arena.h"
#include "model/model.h"

/* In these units: the least objective and flow that an error is held against, and the weight beyond which
 * an arc would magnify rounding. */
#define PWLNET_LEAST_MAGNITUDE 1e-4
#define PWLNET_MOST_WEIGHT 1e9
/* It ties each node to its potential. That holds back nodes whose arcs are all forced onto a bound,
 * which would otherwise run away once those flows sink below rounding. */
#define PWLNET_LEAST_REGULARISATION 1e-11

typedef struct {
    double flow, slope;    /* powers of 2 near the typical width or supply, and the typical slope */
    double largest_supply; /* in flow units */
    double reach;          /* the size of flow to expect, likewise */
    double *supply;        /* [nodes] in flow units; without gains, each component's sum to 0 */
    int balanced;          /* they nearly did so as given */
    /* With gains, each node and arc has units of its own: that of flow is this power of 2 times the common one, and
     * that of slopes and potentials is the common one over it. Otherwise both are NULL. */
    double *node_scale, *arc_scale;
    double total_slope; /* with gains: the sum of the arcs' steepest slopes, each at least 1, and ... */
    double largest_end; /* ... the largest finite bound or breakpoint, or the reach */
} pwlnet_units;

/* The caller checks arena->failed. */
void pwlnet_units_init(pwlnet_units *units, const pwlnet_model *model, pwlnet_arena *arena);
/* The gains in these units of the arcs that `origin` lists; NULL without gains, or if the arena has failed. */
double *pwlnet_units_gains(const pwlnet_units *units, const pwlnet_model *model, const int32_t *origin,
                           pwlnet_arena *arena);
/* Turns the flow and the potentials from the common units into the model's, if those of nodes and arcs differ. */
void pwlnet_units_restore(const pwlnet_units *units, const pwlnet_model *model, double *flow, double *potential);
/* With gains, whether the dual objective or the largest flow, in these units, is far beyond any that the data explain.
 * There is then most likely no optimum. */
int pwlnet_has_run_away(const pwlnet_units *units, double dual_objective, double largest_flow);

static inline double pwlnet_arc_scale(const pwlnet_units *units, int32_t arc)
{
    return units->arc_scale ? units->arc_scale[arc] : 1;
}

#endif
