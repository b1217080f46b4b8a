/* One pivot: find the cycle and the leaving arc, augment the flow, and update the tree and the potentials. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "model/rounding.h"
#include "simplex/simplex.h"

/* A saving is rounding if it is below this much of the magnitudes of the cycle's slopes. */
static const double CYCLE_ROUNDING = 2 * DBL_EPSILON;
enum { MOST_PASSES = 32 }; /* each breakpoint passed costs one more look at the whole cycle */

pwlnet_tree_arc pwlnet_simplex_as_tree_arc(const pwlnet_simplex *simplex, int32_t arc, int direction)
{
    const pwlnet_curve *curve = &simplex->model->curve[arc];
    double flow = simplex->flow[arc];
    int32_t interval = pwlnet_curve_locate(curve, flow);
    interval += direction > 0 && flow >= curve->ends[interval];
    double above = curve->ends[interval] - flow;
    double below = flow - pwlnet_curve_start(curve, interval);
    double cost = direction * curve->slopes[interval];
    return (pwlnet_tree_arc){{direction > 0 ? above : below, direction > 0 ? below : above}, cost, arc, interval};
}

/* Lists the nodes of the cycle. */
static inline void climb_to_join(pwlnet_simplex *simplex, int32_t from, int32_t to)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    const int32_t *parent = simplex->tree.parent;
    const int32_t *size = simplex->tree.size;
    int32_t *first = cycle->node + cycle->middle;
    int32_t *last = first;
    int32_t up = to;
    int32_t down = from;
    *first = from;
    while (up != down) { /* the smaller subtree cannot hold the other node */
        for (int32_t bar = size[down]; size[up] < bar; up = parent[up])
            *--first = up;
        for (int32_t bar = size[up]; size[down] <= bar && down != up; down = parent[down])
            *++last = down;
    }
    cycle->first = (int32_t)(first - cycle->node);
    cycle->last = (int32_t)(last - cycle->node);
    cycle->join = up;
    cycle->from = from;
    cycle->to = to;
    simplex->meter.work += 4 * (last - first + 8);
}

static inline void measure_cycle(pwlnet_simplex *simplex, pwlnet_tree_arc entering)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    const pwlnet_tree_arc *tree_arc = simplex->tree_arc;
    const int32_t *node = cycle->node;
    double *limit = cycle->limit;
    double cost = entering.cost;
    double weight = fabs(cost);
    limit[cycle->middle] = entering.residual[PWLNET_UP];
    for (int32_t at = cycle->first; at < cycle->middle; at++) {
        limit[at] = tree_arc[node[at]].residual[PWLNET_UP];
        cost += tree_arc[node[at]].cost;
        weight += fabs(tree_arc[node[at]].cost);
    }
    for (int32_t at = cycle->middle + 1; at <= cycle->last; at++) {
        limit[at] = tree_arc[node[at]].residual[PWLNET_DOWN];
        cost -= tree_arc[node[at]].cost;
        weight += fabs(tree_arc[node[at]].cost);
    }
    cycle->entering = entering;
    cycle->cost = cost;
    cycle->weight = weight;
}

/* The arc's curve is on its way from memory during the climb. */
void pwlnet_simplex_find_cycle(pwlnet_simplex *simplex, int32_t arc, int direction)
{
    int32_t tail = simplex->price[arc].tail;
    int32_t head = simplex->price[arc].head;
    PREFETCH(&simplex->flow[arc]);
    PREFETCH(simplex->model->curve[arc].ends);
    PREFETCH(simplex->model->curve[arc].slopes);
    climb_to_join(simplex, direction > 0 ? tail : head, direction > 0 ? head : tail);
    measure_cycle(simplex, pwlnet_simplex_as_tree_arc(simplex, arc, direction));
}

int32_t pwlnet_cycle_ratio_test(const pwlnet_cycle *cycle)
{
    int32_t blocking = cycle->first;
    double least = cycle->limit[blocking];
    for (int32_t at = blocking + 1; at <= cycle->last; at++) {
        if (cycle->limit[at] < least) {
            least = cycle->limit[at];
            blocking = at;
        }
    }
    return blocking;
}

static int32_t next_interval(const pwlnet_simplex *simplex, const pwlnet_tree_arc *tree_arc, int32_t node, int way)
{
    return tree_arc->interval + (way == PWLNET_UP ? 1 : -1) * pwlnet_tree_arc_sign(simplex, tree_arc, node);
}

double pwlnet_simplex_slope_jump(const pwlnet_simplex *simplex, const pwlnet_tree_arc *tree_arc, int32_t node, int way)
{
    if (tree_arc->arc < 0)
        return INFINITY;
    const pwlnet_curve *curve = &simplex->model->curve[tree_arc->arc];
    int32_t next = next_interval(simplex, tree_arc, node, way);
    if (next < 0 || next == curve->count)
        return INFINITY;
    return fabs(curve->slopes[next] - curve->slopes[tree_arc->interval]);
}

double pwlnet_simplex_pass_breakpoint(const pwlnet_simplex *simplex, pwlnet_tree_arc *tree_arc, int32_t node, int way)
{
    const pwlnet_curve *curve = &simplex->model->curve[tree_arc->arc];
    double before = tree_arc->cost;
    tree_arc->interval = next_interval(simplex, tree_arc, node, way);
    tree_arc->cost = pwlnet_tree_arc_sign(simplex, tree_arc, node) * curve->slopes[tree_arc->interval];
    tree_arc->residual[!way] = -tree_arc->residual[way];
    tree_arc->residual[way] += curve->ends[tree_arc->interval] - pwlnet_curve_start(curve, tree_arc->interval);
    return tree_arc->cost - before;
}

void pwlnet_simplex_augment(pwlnet_simplex *simplex, double step)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    if (step == 0)
        return;
    for (int32_t at = cycle->first; at < cycle->middle; at++) {
        double *residual = simplex->tree_arc[cycle->node[at]].residual;
        residual[PWLNET_UP] -= step;
        residual[PWLNET_DOWN] += step;
    }
    for (int32_t at = cycle->middle + 1; at <= cycle->last; at++) {
        double *residual = simplex->tree_arc[cycle->node[at]].residual;
        residual[PWLNET_UP] += step;
        residual[PWLNET_DOWN] -= step;
    }
    cycle->entering.residual[PWLNET_UP] -= step;
    cycle->entering.residual[PWLNET_DOWN] += step;
}

static pwlnet_tree_arc reversed(pwlnet_tree_arc tree_arc)
{
    return (pwlnet_tree_arc){{tree_arc.residual[PWLNET_DOWN], tree_arc.residual[PWLNET_UP]},
                             -tree_arc.cost,
                             tree_arc.arc,
                             tree_arc.interval};
}

int32_t pwlnet_simplex_update_tree(pwlnet_simplex *simplex, int32_t leaving, int way)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_tree_arc *tree_arc = simplex->tree_arc;
    pwlnet_tree_arc *old = pwlnet_cycle_arc(simplex, leaving);
    int32_t top = cycle->node[leaving];
    if (old->arc >= 0) {
        int32_t next = next_interval(simplex, old, top, way);
        const pwlnet_curve *curve = &simplex->model->curve[old->arc];
        pwlnet_simplex_set_nonbasic(simplex, old->arc,
                                    pwlnet_curve_start(curve, next > old->interval ? next : old->interval));
    }
    if (leaving == cycle->middle)
        return -1;
    int rising = leaving < cycle->middle;
    int inward = rising ? 1 : -1;
    for (int32_t at = leaving; at + inward != cycle->middle; at += inward) /* the stem turns over */
        tree_arc[cycle->node[at]] = reversed(tree_arc[cycle->node[at + inward]]);
    int32_t low = rising ? cycle->to : cycle->from;
    int32_t arc = cycle->entering.arc;
    tree_arc[low] = rising ? reversed(cycle->entering) : cycle->entering;
    if (arc >= 0) {
        simplex->price[arc].left = -INFINITY;
        simplex->price[arc].right = INFINITY;
    }
    pwlnet_tree_move(&simplex->tree, top, low, rising ? cycle->from : cycle->to, cycle->join);
#ifdef PWLNET_CHECKED
    if (simplex->nodes < 1000 && !pwlnet_tree_is_sound(&simplex->tree))
        abort();
#endif
    return low;
}

/* Keeps the present cycle, which nothing blocks, as the proof of unboundedness, unless the rounding
 * of its slopes can explain the saving. */
int pwlnet_simplex_record_ray(pwlnet_simplex *simplex)
{
    const pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_sum cost = {0};
    for (int32_t at = cycle->first; at <= cycle->last; at++) {
        double up = pwlnet_cycle_arc(simplex, at)->cost;
        pwlnet_sum_add(&cost, pwlnet_cycle_way(cycle, at) == PWLNET_UP ? up : -up, simplex->slope_epsilon);
    }
    if (!pwlnet_cycle_is_negative(cost, simplex->slope_epsilon))
        return 0;
    int32_t size = cycle->last - cycle->first + 1;
    for (int32_t k = 0; k < size; k++) {
        int32_t at = cycle->middle - k + (cycle->middle - k < cycle->first ? size : 0);
        const pwlnet_tree_arc *tree_arc = pwlnet_cycle_arc(simplex, at);
        int32_t next = next_interval(simplex, tree_arc, cycle->node[at], pwlnet_cycle_way(cycle, at));
        simplex->ray.arc[k] = tree_arc->arc;
        simplex->ray.direction[k] = (int8_t)(next - tree_arc->interval);
    }
    simplex->ray.size = size;
    return 1;
}

typedef struct {
    pwlnet_shift shift[MOST_PASSES];
    int count;
} shifts;

/* The ratio test, which passes breakpoints while that saves. Returns the place that ends it, and through `way` the end
 * of its interval. */
static int32_t find_leaving_arc(pwlnet_simplex *simplex, int32_t blocking, double saving, int *way, shifts *passed)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    for (int passes = 0;; passes++) {
        pwlnet_tree_arc *tree_arc = pwlnet_cycle_arc(simplex, blocking);
        int32_t node = cycle->node[blocking];
        double step = cycle->limit[blocking];
        *way = pwlnet_cycle_way(cycle, blocking);
        saving -= pwlnet_simplex_slope_jump(simplex, tree_arc, node, *way);
        if (!(saving > 0) || passes == MOST_PASSES)
            return blocking;
        pwlnet_tree_arc before = *tree_arc;
        double change = pwlnet_simplex_pass_breakpoint(simplex, tree_arc, node, *way);
        cycle->limit[blocking] = tree_arc->residual[*way];
        int32_t next = pwlnet_cycle_ratio_test(cycle);
        if (isinf(cycle->limit[next]) || cycle->limit[blocking] == step) { /* left to a later pivot */
            *tree_arc = before;
            cycle->limit[blocking] = step;
            return blocking;
        }
        if (blocking != cycle->middle)
            passed->shift[passed->count++] = (pwlnet_shift){node, *way, -change};
        blocking = next;
    }
}

pwlnet_step pwlnet_simplex_pivot(pwlnet_simplex *simplex, int32_t arc, int direction)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_simplex_find_cycle(simplex, arc, direction);
    double saving = -cycle->cost - CYCLE_ROUNDING * cycle->weight;
    if (!(saving > 0))
        return PWLNET_STEP_NO_SAVING;
    int32_t leaving = pwlnet_cycle_ratio_test(cycle);
    if (isinf(cycle->limit[leaving])) {
        if (cycle->join == simplex->tree.root) /* the penalty is too small to stop this */
            return PWLNET_STEP_UNDELIVERED;
        return pwlnet_simplex_record_ray(simplex) ? PWLNET_STEP_RAY : PWLNET_STEP_NO_SAVING;
    }
    if (pwlnet_simplex_count_pivot(simplex))
        return PWLNET_STEP_STOPPED;
    int way;
    shifts passed;
    passed.count = 0;
    leaving = find_leaving_arc(simplex, leaving, saving, &way, &passed);
    pwlnet_simplex_shift_subtrees(simplex, passed.shift, passed.count);
    pwlnet_simplex_augment(simplex, cycle->limit[leaving]);
    int32_t moved = pwlnet_simplex_update_tree(simplex, leaving, way);
    if (moved >= 0) {
        const double *potential = simplex->potential;
        double wanted = potential[simplex->tree.parent[moved]] - simplex->tree_arc[moved].cost;
        pwlnet_simplex_shift_potentials(simplex, moved, wanted - potential[moved]);
    }
    return PWLNET_STEP_MADE;
}
