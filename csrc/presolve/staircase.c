#include "presolve/staircase.h"

#include <math.h>

enum { BEFORE, AFTER };

/* The points on either side of a place. Beyond the outermost lie (-inf, -inf) and (inf, inf). */
typedef struct {
    int32_t root[2], nearest[2];
} halves;

void pwlnet_staircases_init(pwlnet_staircases *all, int64_t points, pwlnet_arena *arena)
{
    *all = (pwlnet_staircases){PWLNET_TAKE(arena, pwlnet_point, 1 + points), 1, 0};
    if (all->point) /* it absorbs the shifts of missing children */
        all->point[0] = (pwlnet_point){{0, 0}, {0, 0}, {0, 0}};
}

static int32_t new_point(pwlnet_staircases *all, double flow, double tension, int32_t before, int32_t after)
{
    int32_t k = all->free ? all->free : all->used++;
    all->free = all->free ? all->point[k].child[AFTER] : 0;
    all->point[k] = (pwlnet_point){{flow, tension}, {0, 0}, {before, after}};
    return k;
}

static inline void pass_down(pwlnet_point *point, int32_t k)
{
    for (int side = BEFORE; side <= AFTER; side++) {
        pwlnet_point *child = &point[point[k].child[side]];
        for (int axis = 0; axis < 2; axis++) {
            child->at[axis] += point[k].pending[axis];
            child->pending[axis] += point[k].pending[axis];
        }
    }
    point[k].pending[PWLNET_FLOW_AXIS] = 0;
    point[k].pending[PWLNET_TENSION_AXIS] = 0;
}

/* Lifts the child on this side above k, which has nothing pending. */
static inline int32_t rotate(pwlnet_point *point, int32_t k, int side)
{
    int32_t child = point[k].child[side];
    pass_down(point, child);
    point[k].child[side] = point[child].child[!side];
    point[child].child[!side] = k;
    return child;
}

int32_t pwlnet_staircase_from(pwlnet_staircases *all, const pwlnet_curve *curve)
{
    double upper = curve->ends[curve->count - 1];
    int32_t root = 0;
    for (int32_t k = 0; k < curve->count; k++)
        root = new_point(all, pwlnet_curve_start(curve, k), curve->slopes[k], root, 0);
    return isinf(upper) ? root : new_point(all, upper, INFINITY, root, 0);
}

/* Ends the interval of this slope. Rounding may have left the points a little out of order. */
static void extend(pwlnet_curve *curve, pwlnet_pool pool, double slope, double end)
{
    if (!isinf(slope))
        pwlnet_curve_extend(curve, pool, slope, end);
}

pwlnet_curve pwlnet_staircase_to_curve(pwlnet_staircases *all, int32_t root, pwlnet_pool pool)
{
    pwlnet_point *point = all->point;
    pwlnet_curve curve = {pool.slopes, pool.ends, 0, 0};
    double slope = -INFINITY;
    for (int32_t k = root, next; k; k = next) {
        pass_down(point, k);
        while (point[k].child[BEFORE])
            k = rotate(point, k, BEFORE);
        if (slope == -INFINITY)
            curve.lower = point[k].at[PWLNET_FLOW_AXIS];
        extend(&curve, pool, slope, point[k].at[PWLNET_FLOW_AXIS]);
        slope = point[k].at[PWLNET_TENSION_AXIS];
        next = point[k].child[AFTER];
        point[k].child[AFTER] = all->free;
        all->free = k;
    }
    extend(&curve, pool, slope, INFINITY);
    return curve;
}

static inline int side_of(const pwlnet_point *point, pwlnet_axis axis, double place, int side_of_equals)
{
    return point->at[axis] == place ? side_of_equals : point->at[axis] > place;
}

/* Splays from the top down. */
static halves split(pwlnet_point *point, int32_t k, pwlnet_axis axis, double place, int side_of_equals)
{
    halves parts = {{0, 0}, {0, 0}};
    int32_t *hook[2] = {&parts.root[BEFORE], &parts.root[AFTER]};
    while (k) {
        pass_down(point, k);
        int side = side_of(&point[k], axis, place, side_of_equals);
        int32_t next = point[k].child[!side];
        if (next && side_of(&point[next], axis, place, side_of_equals) == side)
            k = rotate(point, k, !side);
        *hook[side] = k;
        hook[side] = &point[k].child[!side];
        parts.nearest[side] = k;
        k = point[k].child[!side];
    }
    *hook[BEFORE] = 0;
    *hook[AFTER] = 0;
    return parts;
}

/* From one point to the next the flow rises first, and then the tension. */
static double level_between(const pwlnet_point *point, halves parts, pwlnet_axis axis)
{
    if (axis == PWLNET_FLOW_AXIS)
        return parts.nearest[BEFORE] ? point[parts.nearest[BEFORE]].at[PWLNET_TENSION_AXIS] : -INFINITY;
    return parts.nearest[AFTER] ? point[parts.nearest[AFTER]].at[PWLNET_FLOW_AXIS] : INFINITY;
}

/* Hangs the later half, if any, from the last point of the earlier, which has nothing pending above it. */
static int32_t rejoin(pwlnet_point *point, halves parts)
{
    if (!parts.root[BEFORE])
        return parts.root[AFTER];
    point[parts.nearest[BEFORE]].child[AFTER] = parts.root[AFTER];
    return parts.root[BEFORE];
}

int32_t pwlnet_staircase_add(pwlnet_staircases *all, int32_t root, pwlnet_axis axis, double place, pwlnet_rise *rise)
{
    pwlnet_point *point = all->point;
    pwlnet_axis other = axis == PWLNET_FLOW_AXIS ? PWLNET_TENSION_AXIS : PWLNET_FLOW_AXIS;
    int side_of_equals = isinf(rise->down) ? AFTER : BEFORE;
    halves parts = split(point, root, axis, place, side_of_equals);
    double level = level_between(point, parts, axis);
    if (isinf(level) && isinf(level > 0 ? rise->down : rise->up)) {
        place = point[parts.nearest[level > 0 ? BEFORE : AFTER]].at[axis];
        parts = split(point, rejoin(point, parts), axis, place, side_of_equals);
        level = level_between(point, parts, axis);
    }
    rise->level = level;
    if (isinf(level)) { /* the whole staircase lies on one side */
        double shift = level > 0 ? -rise->down : rise->up;
        root = rejoin(point, parts);
        pwlnet_staircase_shift(all, root, other, isinf(shift) ? 0 : shift);
        return root;
    }
    int32_t before = isinf(rise->down) ? 0 : parts.root[BEFORE];
    int32_t after = isinf(rise->up) ? 0 : parts.root[AFTER];
    if (before)
        pwlnet_staircase_shift(all, before, other, -rise->down);
    if (after)
        pwlnet_staircase_shift(all, after, other, rise->up);
    if (axis == PWLNET_FLOW_AXIS)
        return new_point(all, place, level + rise->up, before, after);
    return new_point(all, level - rise->down, place, before, after);
}
