/* One pivot: trace the cycle, pass breakpoints while that pays, send flow, exchange arcs. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "model/rounding.h"
#include "simplex/simplex.h"

/* A gain is rounding if it is below this much of the magnitudes of the cycle's slopes. */
static const double CYCLE_ROUNDING = 2 * DBL_EPSILON;
enum { MOST_PASSES = 32 }; /* each breakpoint passed costs one more look at the whole cycle */

pwlnet_link pwlnet_simplex_entering(const pwlnet_simplex *simplex, int32_t arc, int direction)
{
    const pwlnet_curve *curve = &simplex->model->curve[arc];
    double flow = simplex->flow[arc];
    int32_t piece = pwlnet_curve_locate(curve, flow);
    piece += direction > 0 && flow >= curve->ends[piece];
    double above = curve->ends[piece] - flow, below = flow - pwlnet_curve_start(curve, piece);
    double cost = direction * curve->slopes[piece];
    return (pwlnet_link){{direction > 0 ? above : below, direction > 0 ? below : above}, cost, arc, piece};
}

void pwlnet_simplex_trace(pwlnet_simplex *simplex, int32_t from, int32_t to, pwlnet_link entering)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    const int32_t *parent = simplex->tree.parent, *size = simplex->tree.size;
    const pwlnet_link *link = simplex->link;
    int32_t first = cycle->middle, last = first, up = to, down = from, *node = cycle->node;
    double cost = entering.cost, weight = fabs(cost), *limit = cycle->limit;
    node[first] = from, limit[first] = entering.room[PWLNET_UP];
    while (up != down) { /* the smaller subtree cannot hold the other node; written not to branch */
        int32_t rising = size[up] < size[down], up_by = parent[up] - up, down_by = parent[down] - down;
        node[first - 1] = up, node[last + 1] = down;
        first -= rising, last += !rising;
        up += up_by & -rising, down += down_by & (rising - 1);
    }
    for (int32_t at = first; at < cycle->middle; at++) {
        limit[at] = link[node[at]].room[PWLNET_UP];
        cost += link[node[at]].cost, weight += fabs(link[node[at]].cost);
    }
    for (int32_t at = cycle->middle + 1; at <= last; at++) {
        limit[at] = link[node[at]].room[PWLNET_DOWN];
        cost -= link[node[at]].cost, weight += fabs(link[node[at]].cost);
    }
    cycle->first = first, cycle->last = last, cycle->join = up;
    cycle->from = from, cycle->to = to, cycle->entering = entering;
    cycle->cost = cost, cycle->weight = weight;
    simplex->work += 4 * (last - first + 8), simplex->scattered += last - first;
}

void pwlnet_simplex_trace_arc(pwlnet_simplex *simplex, int32_t arc, int direction)
{
    int32_t tail = simplex->price[arc].tail, head = simplex->price[arc].head;
    pwlnet_simplex_trace(simplex, direction > 0 ? tail : head, direction > 0 ? head : tail,
                         pwlnet_simplex_entering(simplex, arc, direction));
}

int32_t pwlnet_cycle_block(const pwlnet_cycle *cycle)
{
    int32_t block = cycle->first;
    double least = cycle->limit[block];
    for (int32_t at = block + 1; at <= cycle->last; at++)
        if (cycle->limit[at] < least)
            least = cycle->limit[at], block = at;
    return block;
}

static int32_t next_piece(const pwlnet_simplex *simplex, const pwlnet_link *link, int32_t node, int way)
{
    return link->piece + (way == PWLNET_UP ? 1 : -1) * pwlnet_link_sign(simplex, link, node);
}

double pwlnet_simplex_jump(const pwlnet_simplex *simplex, const pwlnet_link *link, int32_t node, int way)
{
    if (link->arc < 0)
        return INFINITY;
    const pwlnet_curve *curve = &simplex->model->curve[link->arc];
    int32_t next = next_piece(simplex, link, node, way);
    if (next < 0 || next == curve->count)
        return INFINITY;
    return fabs(curve->slopes[next] - curve->slopes[link->piece]);
}

double pwlnet_simplex_advance(const pwlnet_simplex *simplex, pwlnet_link *link, int32_t node, int way)
{
    const pwlnet_curve *curve = &simplex->model->curve[link->arc];
    double before = link->cost;
    link->piece = next_piece(simplex, link, node, way);
    link->cost = pwlnet_link_sign(simplex, link, node) * curve->slopes[link->piece];
    link->room[!way] = -link->room[way];
    link->room[way] += curve->ends[link->piece] - pwlnet_curve_start(curve, link->piece);
    return link->cost - before;
}

void pwlnet_simplex_send(pwlnet_simplex *simplex, double step)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    if (step == 0)
        return;
    for (int32_t at = cycle->first; at < cycle->middle; at++) {
        double *room = simplex->link[cycle->node[at]].room;
        room[PWLNET_UP] -= step, room[PWLNET_DOWN] += step;
    }
    for (int32_t at = cycle->middle + 1; at <= cycle->last; at++) {
        double *room = simplex->link[cycle->node[at]].room;
        room[PWLNET_UP] += step, room[PWLNET_DOWN] -= step;
    }
    cycle->entering.room[PWLNET_UP] -= step, cycle->entering.room[PWLNET_DOWN] += step;
}

static pwlnet_link reversed(pwlnet_link link)
{
    return (pwlnet_link){{link.room[PWLNET_DOWN], link.room[PWLNET_UP]}, -link.cost, link.arc, link.piece};
}

int32_t pwlnet_simplex_exchange(pwlnet_simplex *simplex, int32_t leaving, int way)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_link *link = simplex->link, *old = pwlnet_cycle_link(simplex, leaving);
    int32_t top = cycle->node[leaving];
    if (old->arc >= 0) {
        int32_t next = next_piece(simplex, old, top, way);
        const pwlnet_curve *curve = &simplex->model->curve[old->arc];
        pwlnet_simplex_rest(simplex, old->arc, pwlnet_curve_start(curve, next > old->piece ? next : old->piece));
    }
    if (leaving == cycle->middle)
        return -1;
    int rising = leaving < cycle->middle, inward = rising ? 1 : -1;
    for (int32_t at = leaving; at + inward != cycle->middle; at += inward) /* the stem turns over */
        link[cycle->node[at]] = reversed(link[cycle->node[at + inward]]);
    int32_t low = rising ? cycle->to : cycle->from, arc = cycle->entering.arc;
    link[low] = rising ? reversed(cycle->entering) : cycle->entering;
    if (arc >= 0)
        simplex->price[arc].left = -INFINITY, simplex->price[arc].right = INFINITY;
    pwlnet_tree_move(&simplex->tree, top, low, rising ? cycle->from : cycle->to, cycle->join);
#ifdef PWLNET_CHECKED
    if (simplex->nodes < 1000 && !pwlnet_tree_is_sound(&simplex->tree))
        abort();
#endif
    return low;
}

/* Keeps the traced cycle, which nothing blocks, as the proof of unboundedness, unless the rounding
 * of its slopes can explain the gain. */
int pwlnet_simplex_note_ray(pwlnet_simplex *simplex)
{
    const pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_sum cost = {0};
    for (int32_t at = cycle->first; at <= cycle->last; at++) {
        double up = pwlnet_cycle_link(simplex, at)->cost;
        pwlnet_sum_add(&cost, pwlnet_cycle_way(cycle, at) == PWLNET_UP ? up : -up, simplex->slope_epsilon);
    }
    if (!pwlnet_cycle_gains(cost, simplex->slope_epsilon))
        return 0;
    int32_t size = cycle->last - cycle->first + 1;
    for (int32_t k = 0; k < size; k++) {
        int32_t at = cycle->middle - k + (cycle->middle - k < cycle->first ? size : 0);
        const pwlnet_link *link = pwlnet_cycle_link(simplex, at);
        int32_t next = next_piece(simplex, link, cycle->node[at], pwlnet_cycle_way(cycle, at));
        simplex->ray.arc[k] = link->arc;
        simplex->ray.direction[k] = (int8_t)(next - link->piece);
    }
    simplex->ray.size = size;
    return 1;
}

/* The line search. Returns the place that ends it, and through `way` the end of its interval. */
static int32_t pass_breakpoints(pwlnet_simplex *simplex, int32_t block, double gain, int *way)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    for (int passes = 0;; passes++) {
        pwlnet_link *link = pwlnet_cycle_link(simplex, block);
        int32_t node = cycle->node[block];
        double step = cycle->limit[block];
        *way = pwlnet_cycle_way(cycle, block);
        gain -= pwlnet_simplex_jump(simplex, link, node, *way);
        if (!(gain > 0) || passes == MOST_PASSES)
            return block;
        pwlnet_link before = *link;
        double change = pwlnet_simplex_advance(simplex, link, node, *way);
        cycle->limit[block] = link->room[*way];
        int32_t next = pwlnet_cycle_block(cycle);
        if (isinf(cycle->limit[next]) || cycle->limit[block] == step) { /* left to a later pivot */
            *link = before, cycle->limit[block] = step;
            return block;
        }
        if (block != cycle->middle)
            pwlnet_simplex_shift(simplex, node, -change);
        block = next;
    }
}

pwlnet_step pwlnet_simplex_pivot(pwlnet_simplex *simplex, int32_t arc, int direction)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_simplex_trace_arc(simplex, arc, direction);
    double gain = -cycle->cost - CYCLE_ROUNDING * cycle->weight;
    if (!(gain > 0))
        return PWLNET_STEP_NO_SAVING;
    int32_t leaving = pwlnet_cycle_block(cycle);
    if (isinf(cycle->limit[leaving])) {
        if (cycle->join == simplex->tree.root) /* the penalty is too small to stop this */
            return PWLNET_STEP_UNDELIVERED;
        return pwlnet_simplex_note_ray(simplex) ? PWLNET_STEP_RAY : PWLNET_STEP_NO_SAVING;
    }
    if (pwlnet_simplex_count(simplex))
        return PWLNET_STEP_STOPPED;
    int way;
    leaving = pass_breakpoints(simplex, leaving, gain, &way);
    pwlnet_simplex_send(simplex, cycle->limit[leaving]);
    int32_t moved = pwlnet_simplex_exchange(simplex, leaving, way);
    if (moved >= 0) {
        const double *potential = simplex->potential;
        double wanted = potential[simplex->tree.parent[moved]] - simplex->link[moved].cost;
        pwlnet_simplex_shift(simplex, moved, wanted - potential[moved]);
    }
    return PWLNET_STEP_MADE;
}
