/* The chord method's state: one flow and one tension an arc, however many intervals it has.
 * All of it is in scaled units. docs/internals/chord-method.md derives the formulas. */
#ifndef PWLNET_CHORDS_H
#define PWLNET_CHORDS_H

#include "base/monitor.h"
#include "ipm/kernel.h"
#include "ipm/units.h"

enum {
    PWLNET_CHORD_PARTS = 16,
    PWLNET_STEP_BINS = 32,
    PWLNET_RUN = 64 /* arcs looked over together, one bit each, before those that pass anything are taken up */
};

/* An infinite end or slope is merely this far off, so that no formula meets inf - inf. */
#define PWLNET_BEYOND 1e100

/* One interval of a curve. Each curve lies between two guards, of slope -BEYOND and BEYOND;
 * the first guard ends at the lower bound. */
typedef struct {
    double slope, end;
} pwlnet_knot;

/* An arc's flow and tension, as a point beside its staircase. */
typedef struct {
    double flow;                   /* within the bounds */
    double tension;                /* its own; it differs from the potentials' after being held back */
    const pwlnet_knot *by_flow;    /* by_flow[-1].end <= flow <= by_flow->end */
    const pwlnet_knot *by_tension; /* by_tension[-1].slope <= tension <= by_tension->slope */
} pwlnet_arc_point;

/* The points of a block of PWLNET_LANES arcs, with copies of all that is near them, so that only an arc that
 * passes something has to visit its knots. A step is measured against the first half alone. */
typedef struct {
    lanes aimed_tension; /* the potentials' */
    lanes start, end;    /* of the flow's interval */
    lanes below, above;  /* the slopes round the tension */
} pwlnet_bounds;

typedef struct {
    lanes tension;
    lanes slope, slope_before, slope_after;     /* of the flow's interval, and of its neighbours */
    lanes breakpoint, width_below, width_above; /* where the slopes round the tension meet, and their intervals */
} pwlnet_corners;

typedef struct {
    uint32_t by_flow, by_tension; /* places among the knots */
} pwlnet_knot_index;

/* What passing breakpoints adds to the gap. Bin b holds those passed between the step lengths
 * (b / BINS)^2 and ((b + 1) / BINS)^2, which cost rate * step - credit from there on. */
typedef struct {
    double rate[PWLNET_STEP_BINS], credit[PWLNET_STEP_BINS];
} pwlnet_overshoot;

/* What an advance adds up, and the largest values that it meets. */
typedef struct {
    double gap;             /* the areas between each arc's point and its curve */
    double cost, magnitude; /* the objective, and the sum of |flow * slope| */
    double undecided;       /* arcs that are plainly neither on a breakpoint nor on a slope */
    double sloped;          /* arcs that are plainly on a slope */
    double largest_flow, dual_infeasibility;
} pwlnet_chord_totals;

typedef struct {
    const pwlnet_model *model;
    pwlnet_units units;
    int threads, vectorised;

    /* [arcs] Arcs are ordered so that sweeps find their nodes in the cache; origin is the arc of the model. */
    int32_t *origin, *tail, *head;
    double *gain;                           /* or NULL */
    pwlnet_knot *knots;                     /* [intervals + 2 arcs] */
    int64_t first_knot[PWLNET_CHORD_PARTS]; /* of each part of the arcs */
    /* Idle arcs pad the next six to whole blocks. */
    pwlnet_bounds *bounds;
    pwlnet_corners *corners;
    pwlnet_knot_index *knot_index;
    double *flow;
    /* The chord: an arc's flow would be aimed_flow + weight * (change of the potentials' tension). */
    double *aimed_flow, *weight;
    double *potential, *step; /* [nodes] */

    double mu;       /* the gap an arc aimed at */
    double most_gap; /* an arc is held back from a breakpoint if passing it would add more */
    double most_weight;
    double far; /* an interval counts as no wider than this */
    double primal_step, dual_step;

    pwlnet_overshoot primal_overshoot[PWLNET_CHORD_PARTS], dual_overshoot[PWLNET_CHORD_PARTS];
    pwlnet_chord_totals totals, part_totals[PWLNET_CHORD_PARTS];
} pwlnet_chords;

/* chords.c. Init scales the model, puts each arc near zero flow and sets mu.
 * The caller checks arena->failed and the monitor. */
void pwlnet_chords_init(pwlnet_chords *chords, const pwlnet_model *model, int threads, pwlnet_monitor *monitor,
                        pwlnet_arena *arena);
/* The flow and the potentials, in the model's units. */
void pwlnet_chords_export(const pwlnet_chords *chords, double *flow, double *potential);

/* overshoot.c. Adds `step` to each arc's aim, and sets the longest step lengths up to 1 at which
 * passing breakpoints costs no more than `allowance` for a whole step. */
void pwlnet_chords_measure(pwlnet_chords *chords, double allowance);

/* advance.c. Moves each arc towards its aim, draws its chord for the present potentials, and sets `totals`. */
void pwlnet_chords_advance(pwlnet_chords *chords);

static inline int32_t pwlnet_chords_first_arc(const pwlnet_chords *chords, int part)
{
    int64_t blocks = (chords->model->arcs + PWLNET_LANES - 1) / PWLNET_LANES;
    int64_t arc = blocks * part / PWLNET_CHORD_PARTS * PWLNET_LANES;
    return arc < chords->model->arcs ? (int32_t)arc : chords->model->arcs;
}

KERNEL pwlnet_arc_point pwlnet_chords_point(const pwlnet_chords *chords, uint32_t j)
{
    return (pwlnet_arc_point){chords->flow[j], chords->corners[j / PWLNET_LANES].tension[j % PWLNET_LANES],
                              chords->knots + chords->knot_index[j].by_flow,
                              chords->knots + chords->knot_index[j].by_tension};
}

KERNEL void pwlnet_chords_place_flow(const pwlnet_chords *chords, uint32_t j, const pwlnet_arc_point *point)
{
    pwlnet_bounds *bounds = &chords->bounds[j / PWLNET_LANES];
    pwlnet_corners *corners = &chords->corners[j / PWLNET_LANES];
    const pwlnet_knot *k = point->by_flow;
    uint32_t l = j % PWLNET_LANES;
    chords->flow[j] = point->flow;
    chords->knot_index[j].by_flow = (uint32_t)(k - chords->knots);
    bounds->start[l] = k[-1].end;
    bounds->end[l] = k->end;
    corners->slope_before[l] = k[-1].slope;
    corners->slope[l] = k->slope;
    corners->slope_after[l] = k[1].slope;
}

KERNEL void pwlnet_chords_place_tension(const pwlnet_chords *chords, uint32_t j, const pwlnet_arc_point *point)
{
    pwlnet_bounds *bounds = &chords->bounds[j / PWLNET_LANES];
    pwlnet_corners *corners = &chords->corners[j / PWLNET_LANES];
    const pwlnet_knot *k = point->by_tension;
    uint32_t l = j % PWLNET_LANES;
    corners->tension[l] = point->tension;
    chords->knot_index[j].by_tension = (uint32_t)(k - chords->knots);
    bounds->below[l] = k[-1].slope;
    bounds->above[l] = k->slope;
    corners->breakpoint[l] = k[-1].end;
    corners->width_below[l] = k[-1].slope > -PWLNET_BEYOND ? k[-1].end - k[-2].end : PWLNET_BEYOND;
    corners->width_above[l] = k->end - k[-1].end;
}

/* The differences of `potential` along the arcs of a run, padded to whole blocks. */
KERNEL void pwlnet_chords_tensions(const pwlnet_chords *chords, const double *potential, int32_t first, int count,
                                   double *restrict tension)
{
    const int32_t *tail = chords->tail + first;
    const int32_t *head = chords->head + first;
    if (chords->gain) {
        for (int k = 0; k < count; k++)
            tension[k] = chords->gain[first + k] * potential[head[k]] - potential[tail[k]];
    } else {
        for (int k = 0; k < count; k++)
            tension[k] = potential[head[k]] - potential[tail[k]];
    }
    for (int k = count; k % PWLNET_LANES; k++)
        tension[k] = 0;
}

/* Bit sets of the arcs of a run, gathered lane by lane. */
typedef uint64_t pwlnet_marks[PWLNET_LANES];

KERNEL uint64_t pwlnet_marked(const pwlnet_marks marks)
{
    uint64_t bits = 0;
    for (int l = 0; l < PWLNET_LANES; l++)
        bits |= marks[l] << l;
    return bits;
}

/* Asks for the knots of the marked arcs of the run from `first` on. */
KERNEL void pwlnet_chords_fetch(const pwlnet_chords *chords, int32_t first, uint64_t marked)
{
    for (; marked; marked &= marked - 1) {
        uint32_t j = (uint32_t)(first + LOWEST_BIT(marked));
        const pwlnet_knot *knot = chords->knots + chords->knot_index[j].by_flow;
        PREFETCH(knot - 1);
        PREFETCH(knot + 2);
        PREFETCH(&chords->flow[j]);
        PREFETCH(chords->corners[j / PWLNET_LANES].tension);
    }
}

#endif
