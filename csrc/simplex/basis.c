/* The prices and potentials that follow from a tree. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "model/rounding.h"
#include "simplex/simplex.h"

/* Pricing ignores gains below this much of the largest potential; the polish looks closer. */
static const double PRICE_ROUNDING = 32 * DBL_EPSILON;

void pwlnet_simplex_init(pwlnet_simplex *simplex, const pwlnet_model *model, pwlnet_monitor *monitor,
                         pwlnet_arena *arena)
{
    int32_t all = model->nodes + 1;
    memset(simplex, 0, sizeof *simplex);
    simplex->model = model, simplex->monitor = monitor, simplex->arena = arena;
    simplex->nodes = model->nodes, simplex->arcs = model->arcs;
    simplex->pivot_limit = -1, simplex->work_limit = INFINITY;
    pwlnet_tree_init(&simplex->tree, arena, all);
    simplex->label = PWLNET_TAKE(arena, int32_t, all);
    simplex->place = PWLNET_TAKE(arena, int32_t, all);
    simplex->link = PWLNET_TAKE(arena, pwlnet_link, all);
    simplex->potential = PWLNET_ZEROS(arena, double, all);
    simplex->potential_low = PWLNET_TAKE(arena, double, all);
    simplex->excess = PWLNET_TAKE(arena, pwlnet_wide, all);
    simplex->price = PWLNET_TAKE(arena, pwlnet_price, model->arcs);
    simplex->flow = PWLNET_TAKE(arena, double, model->arcs);
    simplex->cycle.node = PWLNET_TAKE(arena, int32_t, 2 * (size_t)all + 1);
    simplex->cycle.limit = PWLNET_TAKE(arena, double, 2 * (size_t)all + 1);
    simplex->cycle.middle = all;
    simplex->order = PWLNET_TAKE(arena, int32_t, all);
    simplex->spare = PWLNET_TAKE(arena, pwlnet_link, all);
    simplex->ray.arc = PWLNET_TAKE(arena, int32_t, all);
    simplex->ray.direction = PWLNET_TAKE(arena, int8_t, all);
    simplex->supply_mass = model->supply_mass;
    simplex->rounding = PWLNET_ROUNDINGS * DBL_EPSILON;
    simplex->trusts_whole_numbers = 1;
}

void pwlnet_simplex_rest(pwlnet_simplex *simplex, int32_t arc, double flow)
{
    const pwlnet_curve *curve = &simplex->model->curve[arc];
    int32_t left = pwlnet_curve_locate(curve, flow), right = left + (flow >= curve->ends[left]);
    simplex->flow[arc] = flow;
    simplex->price[arc].left = flow > curve->lower ? curve->slopes[left] : -INFINITY;
    simplex->price[arc].right = right < curve->count ? curve->slopes[right] : INFINITY;
}

void pwlnet_simplex_adopt(pwlnet_simplex *simplex, const double *flow)
{
    for (int32_t arc = 0; arc < simplex->arcs; arc++)
        pwlnet_simplex_rest(simplex, arc, pwlnet_curve_nearest(&simplex->model->curve[arc], flow[arc]));
}

void pwlnet_simplex_set_costs(pwlnet_simplex *simplex, double penalty)
{
    if (simplex->mispriced)
        pwlnet_simplex_adopt(simplex, simplex->flow);
    simplex->mispriced = 0;
    for (int32_t v = 0; v <= simplex->nodes; v++) {
        pwlnet_link *link = &simplex->link[v];
        pwlnet_simplex_look_ahead(simplex, v, 1);
        if (link->arc < 0) {
            link->cost = isinf(link->room[PWLNET_DOWN]) ? -penalty : penalty;
            continue;
        }
        double slope = simplex->model->curve[link->arc].slopes[link->piece];
        link->cost = pwlnet_link_sign(simplex, link, v) * slope;
        simplex->price[link->arc].left = -INFINITY, simplex->price[link->arc].right = INFINITY;
    }
    pwlnet_simplex_refresh(simplex);
}

/* Derives the potentials of a subtree from its parent's, to twice the usual precision. */
void pwlnet_simplex_settle(pwlnet_simplex *simplex, int32_t top)
{
    const pwlnet_tree *tree = &simplex->tree;
    simplex->work += tree->size[top];
    for (int32_t left = tree->size[top], v = top; left > 0; left--, v = tree->thread[v]) {
        int32_t parent = tree->parent[v];
        pwlnet_wide sum = {0, 0}, tidy = {0, 0};
        if (parent >= 0) {
            sum = (pwlnet_wide){simplex->potential[parent], simplex->potential_low[parent]};
            pwlnet_wide_add(&sum, -simplex->link[v].cost);
        }
        tidy.high = sum.high;
        pwlnet_wide_add(&tidy, sum.low);
        simplex->potential[v] = tidy.high, simplex->potential_low[v] = tidy.low;
    }
}

void pwlnet_simplex_refresh(pwlnet_simplex *simplex)
{
    double largest = 0;
    pwlnet_simplex_settle(simplex, simplex->tree.root);
    for (int32_t v = 0; v <= simplex->nodes; v++)
        largest = fabs(simplex->potential[v]) > largest ? fabs(simplex->potential[v]) : largest;
    simplex->largest_potential = largest;
    simplex->tolerance = PRICE_ROUNDING * largest;
}

/* Only differences matter, so the smaller side moves. Walking from both ends hides half the latency. */
void pwlnet_simplex_shift(pwlnet_simplex *simplex, int32_t top, double change)
{
    const int32_t *thread = simplex->tree.thread, *reverse_thread = simplex->tree.reverse_thread;
    double *potential = simplex->potential;
    if (change == 0)
        return;
    pwlnet_side side = pwlnet_simplex_smaller_side(simplex, top);
    int32_t count = side.count, front = side.front, back = side.back;
    change = side.is_subtree ? change : -change;
    simplex->work += count, simplex->scattered += count;
    for (; count > 1; count -= 2, front = thread[front], back = reverse_thread[back])
        potential[front] += change, potential[back] += change;
    if (count)
        potential[front] += change;
}

void pwlnet_simplex_renumber(pwlnet_simplex *simplex)
{
    pwlnet_tree *tree = &simplex->tree;
    int32_t all = simplex->nodes + 1, *renamed = simplex->place;
    int32_t *parent = tree->reverse_thread, *label = tree->sentinel; /* borrowed until rethreaded */
    pwlnet_link *link = simplex->spare;
    pwlnet_tree_number(tree, simplex->order, renamed);
    for (int32_t v = 0; v < all; v++) {
        parent[renamed[v]] = renamed[v] ? renamed[tree->parent[v]] : -1;
        label[renamed[v]] = simplex->label[v];
        link[renamed[v]] = simplex->link[v];
    }
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        simplex->price[arc].tail = renamed[simplex->price[arc].tail];
        simplex->price[arc].head = renamed[simplex->price[arc].head];
    }
    simplex->spare = simplex->link, simplex->link = link;
    for (int32_t v = 0; v < all; v++) {
        tree->parent[v] = parent[v];
        simplex->label[v] = label[v];
        simplex->place[label[v]] = v;
    }
    pwlnet_tree_thread_in_order(tree);
    simplex->scattered = 0;
}

int pwlnet_simplex_poll(pwlnet_simplex *simplex)
{
    if (simplex->work < simplex->next_poll)
        return 0;
    simplex->next_poll = simplex->work + PWLNET_WORK_PER_POLL;
    simplex->is_paused |= simplex->work > simplex->work_limit;
    return pwlnet_monitor_poll(simplex->monitor) || simplex->is_paused;
}

int pwlnet_simplex_count(pwlnet_simplex *simplex)
{
    pwlnet_monitor *monitor = simplex->monitor;
    if (monitor->progress.pivots == simplex->pivot_limit) {
        monitor->halt = PWLNET_ITERATION_LIMIT;
        return 1;
    }
    monitor->progress.pivots++;
    return pwlnet_simplex_poll(simplex);
}
