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
    double *supply;        /* [nodes] in flow units; each component's sum to 0 */
    int balanced;          /* they nearly did so as given */
} pwlnet_units;

/* The caller checks arena->failed. */
void pwlnet_units_init(pwlnet_units *units, const pwlnet_model *model, pwlnet_arena *arena);

#endif
