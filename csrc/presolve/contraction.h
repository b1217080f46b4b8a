/* Which leaves, chains and series-parallel parts a model has, and the order in which to fold them up. This looks at the
 * graph alone; series_parallel.h does the arithmetic. */
#ifndef PWLNET_CONTRACTION_H
#define PWLNET_CONTRACTION_H

#include "base/arena.h"
#include "base/monitor.h"
#include "model/model.h"

/* Arc j has two ends: 2j is its tail and 2j + 1 its head. A fold removes the smaller of two arcs, so that each
 * breakpoint moves only a logarithmic number of times. */
typedef struct {
    enum { PWLNET_LEAF, PWLNET_SERIES, PWLNET_PARALLEL } kind;
    int32_t kept, gone;         /* the ends of the arcs at `node`; a leaf keeps none */
    int32_t node;               /* which goes too, unless the arcs are parallel */
    int32_t kept_far, gone_far; /* the nodes at the arcs' other ends */
} pwlnet_fold;

typedef struct {
    pwlnet_fold *fold; /* [folds] each removes one arc */
    int32_t folds;
    int32_t *node_at; /* [2 arcs] of each end, after all folds */
    int64_t *size;    /* [arcs] at least the points of each arc's staircase; 0 once it is gone */
    int32_t *degree;  /* [nodes] after all folds */
    int64_t moved;    /* the sizes of the arcs that were added to others */
} pwlnet_contraction;

/* The caller checks arena->failed and the monitor. */
void pwlnet_contract(pwlnet_contraction *contraction, const pwlnet_model *model, pwlnet_monitor *monitor,
                     pwlnet_arena *arena);

/* 1 if flow leaves a node by this end, else -1. */
static inline int pwlnet_end_sign(int32_t end)
{
    return end & 1 ? -1 : 1;
}

#endif
