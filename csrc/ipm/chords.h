/* The chord method's state: one flow and one tension an arc, however many intervals it has.
 * All of it is in scaled units. docs/chord-method.md derives the formulas. */
#ifndef PWLNET_CHORDS_H
#define PWLNET_CHORDS_H

#include "hints.h"
#include "kernel.h"
#include "units.h"

enum { PWLNET_CHORD_PARTS = 16, PWLNET_STEP_BINS = 32, PWLNET_AHEAD = 24 };

/* An infinite end or slope is merely this far off, so that no formula meets inf - inf. */
#define PWLNET_BEYOND 1e100

/* One interval of a curve. Each curve lies between two guards, of slope -BEYOND and BEYOND;
 * the first guard ends at the lower bound. */
typedef struct {
    double slope, end;
} pwlnet_knot;

/* Where an arc stands beside its curve. */
typedef struct {
    double flow;                   /* within the bounds */
    double tension;                /* its own; it differs from the potentials' after being held back */
    double aimed_tension;          /* the potentials' */
    const pwlnet_knot *by_flow;    /* by_flow[-1].end <= flow <= by_flow->end */
    const pwlnet_knot *by_tension; /* by_tension[-1].slope <= tension <= by_tension->slope */
} pwlnet_spot;

/* What passing breakpoints adds to the gap. Bin b holds those passed between the step lengths
 * (b / BINS)^2 and ((b + 1) / BINS)^2, which cost rate * step - credit from there on. */
typedef struct {
    double rate[PWLNET_STEP_BINS], credit[PWLNET_STEP_BINS];
} pwlnet_overshoot;

/* What an advance adds up, and the largest values that it meets. */
typedef struct {
    double gap;             /* the areas between each arc's spot and its curve */
    double cost, magnitude; /* the objective, and the sum of |flow * slope| */
    double withheld;        /* flow that arcs were held back from */
    double undecided;       /* arcs that are plainly neither on a breakpoint nor on a slope */
    double largest_flow, dual_infeasibility;
} pwlnet_chord_totals;

typedef struct {
    const pwlnet_model *model;
    pwlnet_units units;
    int threads, vectorised;

    /* [arcs] Arcs are ordered so that sweeps find their nodes in the cache; origin is the arc of the model. */
    int32_t *origin, *tail, *head;
    pwlnet_knot *knots;                     /* [intervals + 2 arcs] */
    int64_t first_knot[PWLNET_CHORD_PARTS]; /* of each part of the arcs */
    pwlnet_spot *spot;                      /* [arcs] */
    /* [arcs] The chord: an arc's flow would be aimed_flow + weight * (change of the potentials' tension). */
    double *aimed_flow, *weight;
    double *potential, *step; /* [nodes] */

    double mu;          /* the gap an arc aimed at */
    double most_gap;    /* an arc is held back from a breakpoint if passing it would add more */
    double most_weight;
    double far;         /* an interval counts as no wider than this */
    double primal_step, dual_step;

    pwlnet_overshoot primal_overshoot[PWLNET_CHORD_PARTS], dual_overshoot[PWLNET_CHORD_PARTS];
    pwlnet_chord_totals totals, part_totals[PWLNET_CHORD_PARTS];
} pwlnet_chords;

/* chords.c. Init scales the model, puts each arc near zero flow and sets mu. The caller checks arena->failed. */
void pwlnet_chords_init(pwlnet_chords *chords, const pwlnet_model *model, int threads, int portable,
                        pwlnet_arena *arena);
/* The flow and the potentials, in the model's units. */
void pwlnet_chords_export(const pwlnet_chords *chords, double *flow, double *potential);

/* overshoot.c. Adds `step` to each arc's aim, and sets the longest step lengths up to 1 at which
 * passing breakpoints costs no more than `allowance` for a whole step. */
void pwlnet_chords_measure(pwlnet_chords *chords, double allowance);

/* advance.c. Moves each arc towards its aim, draws its chord for the present potentials, and sets `totals`. */
void pwlnet_chords_advance(pwlnet_chords *chords);

/* Asks for the memory that a sweep now at arc j will soon need. */
KERNEL void pwlnet_chords_look_ahead(const pwlnet_chords *chords, int32_t j, int32_t stop)
{
    if (stop - j > 2 * PWLNET_AHEAD) {
        PREFETCH(&chords->spot[j + 2 * PWLNET_AHEAD]);
        PREFETCH(chords->spot[j + PWLNET_AHEAD].by_flow - 1);
        PREFETCH(chords->spot[j + PWLNET_AHEAD].by_flow + 1);
        PREFETCH(chords->spot[j + PWLNET_AHEAD].by_tension);
    }
}

static inline int32_t pwlnet_chords_first_arc(const pwlnet_chords *chords, int part)
{
    return (int32_t)((int64_t)chords->model->arcs * part / PWLNET_CHORD_PARTS);
}

#endif
