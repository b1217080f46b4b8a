/* Folds a model's leaves, chains and series-parallel parts into single curves, and unfolds the optimum of the core that
 * is left. Sums of floats round, so the simplex has the last word on what comes out. */
#ifndef PWLNET_SERIES_PARALLEL_H
#define PWLNET_SERIES_PARALLEL_H

#include "presolve/contraction.h"
#include "presolve/staircase.h"

/* The numbers of a fold. */
typedef struct {
    double supply;     /* of the node that goes */
    double base;       /* what the arc that goes adds besides its rises; at a leaf, its tension */
    int64_t last_rise; /* its rises end here, and start where those of the fold before end */
} pwlnet_fold_terms;

typedef struct {
    const pwlnet_model *model;
    pwlnet_contraction contraction;
    pwlnet_fold_terms *terms; /* [folds] */
    pwlnet_rise *rise;
    pwlnet_network core; /* its nodes and arcs keep their order; it may have none */
    double constant;     /* the caller's objective less the core's */
} pwlnet_series_parallel;

/* After each of the first two, the caller checks arena->failed and the monitor. */

/* Finds the folds if they might leave no more than this share of the arcs. Returns whether they do. */
int pwlnet_series_parallel_find(pwlnet_series_parallel *folded, const pwlnet_model *model, double most_left,
                                pwlnet_monitor *monitor, pwlnet_arena *arena);
/* Sets the core. `flow` [model arcs] is scratch. */
void pwlnet_series_parallel_fold(pwlnet_series_parallel *folded, const pwlnet_network *network, double *flow,
                                 pwlnet_monitor *monitor, pwlnet_arena *arena);
/* From the core's flow and potentials to the model's. Returns whether those are fit to start from. */
int pwlnet_series_parallel_unfold(const pwlnet_series_parallel *folded, const double *core_flow,
                                  const double *core_potential, double *flow, double *potential);

/* unfolding.c. Sets the flows of the arcs that are gone from those of the others. */
void pwlnet_series_parallel_unfold_flow(const pwlnet_series_parallel *folded, double *flow);

/* 1 if the arc that goes carries flow the same way as the one that is kept, else -1. */
static inline int pwlnet_fold_sign(const pwlnet_fold *fold)
{
    return pwlnet_end_sign(fold->kept) * pwlnet_end_sign(fold->gone) * (fold->kind == PWLNET_SERIES ? -1 : 1);
}

#endif
