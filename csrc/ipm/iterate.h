/* The interior point: flow and potentials, and four positive variables for each interval.
 * All of it is in scaled units. docs/internals/interior-point.md derives the formulas. */
#ifndef PWLNET_ITERATE_H
#define PWLNET_ITERATE_H

#include "ipm/kernel.h"
#include "ipm/units.h"

enum { PWLNET_PARTS = 16 };

/* One interval from each of a block's arcs. An infinite end is merely very far
 * off, with a dual to match, so that no kernel needs a mask. */
typedef struct {
    double x[PWLNET_LANES], s[PWLNET_LANES]; /* distances from the left and the right end */
    double z[PWLNET_LANES], w[PWLNET_LANES]; /* their duals: z - w = slope - tension when feasible */
    double slope[PWLNET_LANES];
} pwlnet_row;

/* Arcs with equally many rows. Lanes beyond `arcs` hold a harmless interval of no arc. */
typedef struct {
    pwlnet_row *row; /* [depth] */
    int32_t first_arc, arcs, depth;
} pwlnet_block;

/* What a sweep adds up, and the largest values that it meets. */
typedef struct {
    double complementarity;                    /* x'z + s'w */
    double primal_term, dual_term, cross_term; /* its change: dx'z + ds'w, x'dz + s'dw and dx'dz + ds'dw */
    double objective, magnitude;               /* the sum of the arcs' costs, and of their magnitudes */
    double primal_ratio, dual_ratio;           /* the reciprocals of the longest steps that stay positive */
    double dual_infeasibility;                 /* relative to 1 + |slope| */
    double largest_flow;
} pwlnet_totals;

typedef enum {
    PWLNET_WEIGH,   /* sets weight and drift */
    PWLNET_PREDICT, /* from `predicted`: the affine step's totals, centring and curvature */
    PWLNET_MEASURE, /* from `change`: the ratios */
    PWLNET_ADVANCE  /* takes the step, and weighs again */
} pwlnet_sweep;

typedef struct {
    const pwlnet_model *model;
    int32_t nodes, arcs, blocks;
    int threads, vectorised;
    pwlnet_units units;
    double pairs;                   /* of a variable and its dual */
    pwlnet_block *block;            /* [blocks] */
    int32_t part[PWLNET_PARTS + 1]; /* each thread's share begins at one of these blocks */

    double *potential;             /* [nodes] */
    int32_t *origin, *tail, *head; /* [arcs] sorted by depth; origin is the arc of the model */
    double *gain;                  /* [arcs] or NULL */

    /* [arcs] An arc's Newton step is weight * change + drift + mu * centring + curvature. */
    double *flow, *cost, *tension;
    double *weight, *drift, *centring, *curvature;
    double *predicted, *change; /* of tension, in the affine and in the final direction */

    double mu;           /* the complementarity aimed at */
    double second_order; /* the share of Mehrotra's term in the direction */
    double damping;      /* a proximal term that keeps each weight below its reciprocal */
    double next_damping; /* what a sweep that weighs uses, for the iteration after it */
    double primal_step, dual_step;
    double dual_correction; /* the share by which a dual may change, apart from the step, to become feasible */

    pwlnet_sweep sweep;
    pwlnet_totals totals, part_totals[PWLNET_PARTS];
} pwlnet_iterate;

/* Scales the model and centres every interval at zero potentials. The caller checks arena->failed. */
void pwlnet_iterate_init(pwlnet_iterate *point, const pwlnet_model *model, int threads, int portable,
                         pwlnet_arena *arena);
/* Runs one sweep over every interval and sets `totals`. */
void pwlnet_iterate_sweep(pwlnet_iterate *point, pwlnet_sweep sweep);
/* The flow and the potentials, in the model's units and order. */
void pwlnet_iterate_export(const pwlnet_iterate *point, double *flow, double *potential);

#endif
