/* Curves that can be added to each other in logarithmic time for each breakpoint of the smaller.
 *
 * A curve's slopes, drawn over its flows, form a staircase. Arcs in series share their flow and add their tensions, and
 * arcs in parallel do the reverse; so either way a step function of one coordinate is added to the other. Each
 * staircase is a splay tree (Sleator and Tarjan 1985) of the points where its intervals start, and then (upper bound,
 * inf) if it has one. Shifts reach a subtree's points lazily. */
#ifndef PWLNET_STAIRCASE_H
#define PWLNET_STAIRCASE_H

#include "base/arena.h"
#include "presolve/reduction.h"

typedef enum { PWLNET_FLOW_AXIS, PWLNET_TENSION_AXIS } pwlnet_axis;

typedef struct {
    double at[2];      /* by axis */
    double pending[2]; /* shifts that the points below it have yet to get */
    int32_t child[2];  /* 0 for none */
} pwlnet_point;

/* The points of all staircases. A staircase is the number of its root, which is never 0. */
typedef struct {
    pwlnet_point *point;
    int32_t used, free;
} pwlnet_staircases;

/* A step that is -down before some place on one axis and `up` after it. Both are at least 0, and one may be infinite.
 * Since it passes through 0, a huge bound or slope moves only the points that lie beyond it. */
typedef struct {
    double down, up;
    double level; /* the other coordinate of the staircase that it was added to, at that place */
} pwlnet_rise;

/* Room for this many points at one time. The caller checks arena->failed. */
void pwlnet_staircases_init(pwlnet_staircases *all, int64_t points, pwlnet_arena *arena);
int32_t pwlnet_staircase_from(pwlnet_staircases *all, const pwlnet_curve *curve);
/* Writes the curve at the start of the pool, and frees the points. A count of 0 fixes the flow at `lower`. */
pwlnet_curve pwlnet_staircase_to_curve(pwlnet_staircases *all, int32_t root, pwlnet_pool pool);
/* Adds at most one point, sets rise->level, and returns the new root. An infinite step that would leave nothing of the
 * staircase is moved to its nearest end. */
int32_t pwlnet_staircase_add(pwlnet_staircases *all, int32_t root, pwlnet_axis axis, double place, pwlnet_rise *rise);

static inline void pwlnet_staircase_shift(pwlnet_staircases *all, int32_t root, pwlnet_axis axis, double amount)
{
    all->point[root].at[axis] += amount;
    all->point[root].pending[axis] += amount;
}

/* How much of a coordinate of the sum is owed to the step. */
static inline double pwlnet_rise_share(const pwlnet_rise *rise, double sum)
{
    return pwlnet_clip(sum - rise->level, -rise->down, rise->up);
}

#endif
