/* The flows, prices and potentials that follow from a tree. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "simplex.h"

/* A flow is off by rounding alone if within this much of the magnitudes that it was summed from. */
static const double FLOW_ROUNDING = 2 * DBL_EPSILON;
/* Pricing ignores gains below this much of the largest potential; the polish looks closer. */
static const double PRICE_ROUNDING = 32 * DBL_EPSILON;
/* Room given to a link that is full on the way up: a perturbation that no real flow notices. */
static const double SLIVER = 1e-290;
static const double WHOLE_NUMBERS_END = 2 / DBL_EPSILON;
enum { WORK_PER_POLL = 1 << 18 };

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
    simplex->supply = PWLNET_ZEROS(arena, pwlnet_wide, all);
    simplex->excess = PWLNET_TAKE(arena, pwlnet_wide, all);
    simplex->price = PWLNET_TAKE(arena, pwlnet_price, model->arcs);
    simplex->flow = PWLNET_TAKE(arena, double, model->arcs);
    simplex->cycle.node = PWLNET_TAKE(arena, int32_t, 2 * (size_t)all + 1);
    simplex->cycle.limit = PWLNET_TAKE(arena, double, 2 * (size_t)all + 1);
    simplex->cycle.middle = all;
    simplex->order = PWLNET_TAKE(arena, int32_t, all);
    simplex->spare = PWLNET_TAKE(arena, pwlnet_link, all);
    simplex->ray = PWLNET_TAKE(arena, int32_t, all);
    simplex->ray_direction = PWLNET_TAKE(arena, int8_t, all);
    for (int32_t v = 0; v < model->nodes && !arena->failed; v++)
        simplex->supply[v].high = model->supply[v];
}

void pwlnet_simplex_rest(pwlnet_simplex *simplex, int32_t arc, double flow)
{
    const pwlnet_curve *curve = &simplex->model->curve[arc];
    int32_t left = pwlnet_curve_locate(curve, flow), right = left + (flow >= curve->ends[left]);
    double scale = !simplex->costless;
    simplex->flow[arc] = flow;
    simplex->price[arc].left = flow > curve->lower ? scale * curve->slopes[left] : -INFINITY;
    simplex->price[arc].right = right < curve->count ? scale * curve->slopes[right] : INFINITY;
}

static int is_whole(double value) { return fabs(value) < WHOLE_NUMBERS_END && value == (double)(int64_t)value; }

/* Sets each node's excess from the arcs off the tree, and `mass` to the magnitudes that went into it.
 * Returns the most that rounding can explain anywhere. */
static double gather_excess(pwlnet_simplex *simplex, double *mass)
{
    double supplied = 0, largest = 0;
    int whole = 1;
    for (int32_t v = 0; v <= simplex->nodes; v++) {
        simplex->excess[v] = simplex->supply[simplex->label[v]];
        supplied += mass[v] = fabs(simplex->excess[v].high);
        largest = mass[v] > largest ? mass[v] : largest;
        whole &= is_whole(mass[v]);
        if (simplex->link[v].arc >= 0)
            simplex->flow[simplex->link[v].arc] = 0;
    }
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        double flow = simplex->flow[arc];
        if (flow == 0)
            continue;
        int32_t tail = simplex->price[arc].tail, head = simplex->price[arc].head;
        pwlnet_wide_add(&simplex->excess[tail], -flow);
        pwlnet_wide_add(&simplex->excess[head], flow);
        mass[tail] += fabs(flow), mass[head] += fabs(flow);
        largest = fabs(flow) > largest ? fabs(flow) : largest;
        whole &= is_whole(flow);
    }
    simplex->far = PWLNET_FAR * largest;
    double most = FLOW_ROUNDING * (supplied > 0 ? supplied : largest);
    return whole && most > 0.5 ? 0.5 : most;
}

static void make_artificial(pwlnet_link *link, double excess, int strict)
{
    link->arc = -1;
    link->room[PWLNET_UP] = strict && excess >= 0 ? INFINITY : -excess;
    link->room[PWLNET_DOWN] = strict && excess < 0 ? INFINITY : excess;
}

/* Gives the link of v its subtree's excess. Returns 0 if a bound forbids that: the arc then rests there. */
static int carry(pwlnet_simplex *simplex, int32_t v, double slack, int strict, pwlnet_load *load)
{
    pwlnet_link *link = &simplex->link[v];
    const pwlnet_curve *curve = &simplex->model->curve[link->arc];
    int sign = pwlnet_link_sign(simplex, link, v);
    double flow = sign * pwlnet_wide_value(simplex->excess[v]);
    double start = pwlnet_curve_start(curve, link->piece), end = curve->ends[link->piece];
    if (strict && (flow < start - slack || flow > end + slack)) {
        load->disturbed = 1;
        link->piece = pwlnet_curve_locate(curve, flow);
        start = pwlnet_curve_start(curve, link->piece), end = curve->ends[link->piece];
        if (flow < start - slack || flow > end + slack) {
            pwlnet_simplex_rest(simplex, link->arc, flow < start ? start : end);
            return 0;
        }
    }
    if (strict)
        flow = pwlnet_clip(flow, start, end);
    simplex->flow[link->arc] = flow;
    link->room[PWLNET_UP] = sign > 0 ? end - flow : flow - start;
    link->room[PWLNET_DOWN] = sign > 0 ? flow - start : end - flow;
    if (link->room[PWLNET_UP] == 0)
        link->room[PWLNET_UP] = SLIVER;
    return 1;
}

pwlnet_load pwlnet_simplex_load(pwlnet_simplex *simplex, int strict)
{
    pwlnet_tree *tree = &simplex->tree;
    pwlnet_load load = {0, 0};
    double *mass = simplex->spare, most = gather_excess(simplex, mass);
    int32_t root = tree->root, at = simplex->nodes;
    for (int32_t v = tree->reverse_thread[root]; v != root; v = tree->reverse_thread[v]) {
        pwlnet_link *link = &simplex->link[v];
        int32_t parent = tree->parent[v];
        double slack = FLOW_ROUNDING * mass[v] < most ? FLOW_ROUNDING * mass[v] : most;
        simplex->order[at--] = v;
        pwlnet_simplex_look_ahead(simplex, v, -1);
        if (link->arc >= 0 && carry(simplex, v, slack, strict, &load)) {
            pwlnet_wide_add(&simplex->excess[parent], simplex->excess[v].high);
            simplex->excess[parent].low += simplex->excess[v].low;
            mass[parent] += mass[v];
            continue;
        }
        if (link->arc >= 0) {
            double sent = pwlnet_link_sign(simplex, link, v) * simplex->flow[link->arc];
            pwlnet_wide_add(&simplex->excess[parent], sent);
            pwlnet_wide_add(&simplex->excess[v], -sent);
            mass[parent] += fabs(sent);
            tree->parent[v] = root;
        }
        double excess = pwlnet_wide_value(simplex->excess[v]);
        load.stranded |= fabs(excess) > slack;
        make_artificial(link, fabs(excess) > slack ? excess : 0, strict);
    }
    simplex->order[0] = root;
    if (load.disturbed)
        pwlnet_tree_thread(tree, simplex->order);
    return load;
}

void pwlnet_simplex_set_costs(pwlnet_simplex *simplex, int costless, double penalty)
{
    int anew = simplex->mispriced || costless != simplex->costless;
    simplex->costless = costless, simplex->mispriced = 0;
    for (int32_t arc = 0; anew && arc < simplex->arcs; arc++)
        pwlnet_simplex_rest(simplex, arc, simplex->flow[arc]);
    for (int32_t v = 0; v <= simplex->nodes; v++) {
        pwlnet_link *link = &simplex->link[v];
        pwlnet_simplex_look_ahead(simplex, v, 1);
        if (link->arc < 0) {
            link->cost = isinf(link->room[PWLNET_DOWN]) ? -penalty : penalty;
            continue;
        }
        double slope = simplex->model->curve[link->arc].slopes[link->piece];
        link->cost = !costless * pwlnet_link_sign(simplex, link, v) * slope;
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

int pwlnet_simplex_count(pwlnet_simplex *simplex)
{
    pwlnet_monitor *monitor = simplex->monitor;
    if (monitor->progress.pivots == simplex->pivot_limit) {
        monitor->halt = PWLNET_ITERATION_LIMIT;
        return 1;
    }
    monitor->progress.pivots++;
    if (simplex->work < simplex->next_poll)
        return 0;
    simplex->next_poll = simplex->work + WORK_PER_POLL;
    if (simplex->work > simplex->work_limit)
        monitor->halt = PWLNET_STALLED;
    return pwlnet_monitor_poll(monitor);
}
