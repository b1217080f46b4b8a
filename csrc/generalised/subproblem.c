#include "generalised/subproblem.h"

enum { ON_PATH = -1, IS_BASIC = INT32_MAX }; /* marks in `inner` and in `origin` */
enum { NODE_WORK = 240, ARC_WORK = 80, PATH_WORK = 80 };

static int32_t later_end(const pwlnet_gain_price *price)
{
    return price->tail > price->head ? price->tail : price->head;
}

void pwlnet_subproblem_init(pwlnet_subproblem *sub, pwlnet_generalised *whole, pwlnet_arena *arena)
{
    *sub = (pwlnet_subproblem){.whole = whole, .model = {.nodes = whole->nodes, .arcs = whole->arcs}};
    sub->first = PWLNET_ZEROS(arena, int32_t, whole->nodes + 1);
    sub->arc = PWLNET_TAKE(arena, int32_t, whole->arcs);
    sub->inner = PWLNET_ZEROS(arena, int32_t, whole->nodes);
    sub->outer = PWLNET_TAKE(arena, int32_t, whole->nodes);
    sub->origin = PWLNET_TAKE(arena, int32_t, whole->arcs);
    sub->path = PWLNET_TAKE(arena, pwlnet_basic_path, whole->nodes);
    sub->model.curve = PWLNET_TAKE(arena, pwlnet_curve, whole->arcs);
    pwlnet_generalised_init(&sub->simplex, &sub->model, whole->monitor, arena);
    if (arena->failed)
        return;
    int32_t arcs = whole->arcs - whole->waiting_arcs;
    for (int32_t arc = 0; arc < arcs; arc++)
        sub->first[later_end(&whole->price[arc])]++;
    for (int32_t v = 0; v < whole->nodes; v++)
        sub->first[v + 1] += sub->first[v];
    for (int32_t arc = arcs - 1; arc >= 0; arc--)
        sub->arc[--sub->first[later_end(&whole->price[arc])]] = arc;
    sub->outer[0] = 0;
    sub->model.nodes = 1;
}

static void keep(pwlnet_subproblem *sub, int32_t v)
{
    if (v == 0 || sub->inner[v] > 0)
        return;
    sub->inner[v] = sub->model.nodes;
    sub->outer[sub->model.nodes++] = v;
}

void pwlnet_subproblem_add(pwlnet_subproblem *sub, int32_t first, int32_t stop)
{
    for (int32_t v = first; v < stop; v++)
        keep(sub, v);
}

/* The other end of a node's basic arc, which at a top need not be its parent. */
static int32_t next_node(const pwlnet_generalised *simplex, int32_t v)
{
    if (simplex->tree.parent[v] != 0 || simplex->basic[v].arc == simplex->arcs)
        return simplex->tree.parent[v];
    return pwlnet_generalised_other_end(simplex, &simplex->basic[v]);
}

/* Marks the path up from a node that is kept, as far as it is new. Where it ends, and at a top and the other end of its
 * arc, the node is kept too. */
static void trace_path(pwlnet_subproblem *sub, int32_t v)
{
    const int32_t *parent = sub->whole->tree.parent;
    for (int is_new = 1; is_new;) {
        int is_top = parent[v] == 0;
        v = next_node(sub->whole, v);
        for (; !is_top && sub->inner[v] == 0 && parent[v] != 0; v = parent[v])
            sub->inner[v] = ON_PATH;
        is_new = v != 0 && sub->inner[v] == 0;
        keep(sub, v);
    }
}

static int32_t add_arc(pwlnet_subproblem *sub, int32_t origin, pwlnet_curve curve, pwlnet_gain_price price, double flow)
{
    int32_t arc = sub->model.arcs++;
    price.tail = sub->inner[price.tail];
    price.head = sub->inner[price.head];
    sub->origin[arc] = origin;
    sub->model.curve[arc] = curve;
    sub->simplex.price[arc] = price;
    sub->simplex.flow[arc] = flow;
    return arc;
}

static int32_t copy_arc(pwlnet_subproblem *sub, int32_t j)
{
    return add_arc(sub, j, sub->whole->model->curve[j], sub->whole->price[j], sub->whole->flow[j]);
}

/* Returns the basic arc of the path's lowest node. */
static pwlnet_basic_arc contract_path(pwlnet_subproblem *sub, int32_t low)
{
    pwlnet_generalised *whole = sub->whole;
    pwlnet_basic_path *path = &sub->path[sub->paths];
    double room[2] = {INFINITY, INFINITY};
    double ratio = 1;
    int32_t v = low;
    *path = (pwlnet_basic_path){.low = low, .blocks = {low, low}};
    do {
        const pwlnet_basic_arc *basic = &whole->basic[v];
        double falling = pwlnet_basic_limit(basic, -ratio);
        double rising = pwlnet_basic_limit(basic, ratio);
        path->blocks[0] = falling < room[0] ? v : path->blocks[0];
        path->blocks[1] = rising <= room[1] ? v : path->blocks[1];
        room[0] = falling < room[0] ? falling : room[0];
        room[1] = rising < room[1] ? rising : room[1];
        path->slope += ratio * basic->cost;
        ratio *= basic->ratio;
        v = whole->tree.parent[v];
        whole->meter.work += PATH_WORK;
    } while (sub->inner[v] == ON_PATH);
    path->high = v;
    path->end = room[1];
    pwlnet_curve curve = {&path->slope, &path->end, -room[0], 1};
    int32_t arc = add_arc(sub, ~sub->paths++, curve, (pwlnet_gain_price){low, v, ratio, -INFINITY, INFINITY}, 0);
    return pwlnet_generalised_as_basic(&sub->simplex, arc, 1);
}

static void copy_basis(pwlnet_subproblem *sub)
{
    const pwlnet_generalised *whole = sub->whole;
    pwlnet_generalised *simplex = &sub->simplex;
    for (int32_t label = 1; label < sub->model.nodes; label++) {
        int32_t v = sub->outer[label];
        int32_t above = whole->tree.parent[v];
        pwlnet_basic_arc basic = whole->basic[v];
        if (sub->inner[above] == ON_PATH) {
            basic = contract_path(sub, v);
            above = sub->path[sub->paths - 1].high;
        } else if (basic.arc != whole->arcs) {
            int32_t arc = copy_arc(sub, pwlnet_basic_index(&basic));
            basic.arc = basic.arc < 0 ? ~arc : arc;
        }
        simplex->basic[label] = basic;
        simplex->tree.parent[label] = sub->inner[above];
    }
}

static void copy_nonbasic_arcs(pwlnet_subproblem *sub, int32_t nodes)
{
    const pwlnet_generalised *whole = sub->whole;
    for (int32_t label = 1; label < nodes; label++) {
        int32_t v = sub->outer[label];
        for (int32_t at = sub->first[v]; at < sub->first[v + 1]; at++) {
            const pwlnet_gain_price *price = &whole->price[sub->arc[at]];
            int32_t other = price->tail + price->head - v;
            if ((other == 0 || sub->inner[other] > 0) && (isfinite(price->left) || isfinite(price->right)))
                copy_arc(sub, sub->arc[at]);
        }
    }
}

void pwlnet_generalised_rebuild(pwlnet_generalised *simplex)
{
    pwlnet_tree *tree = &simplex->tree;
    pwlnet_tree_order(tree, simplex->order);
    pwlnet_tree_thread(tree, simplex->order);
    for (int32_t v = 1; v < simplex->nodes; v++)
        simplex->basic[v].is_on_cycle = 0;
    for (int32_t top = tree->thread[0]; top != 0; top = tree->thread[tree->sentinel[top]])
        if (next_node(simplex, top) != 0)
            pwlnet_generalised_mark_cycle(simplex, top, 1);
    pwlnet_generalised_refresh_potentials(simplex);
    simplex->candidates = 0;
    simplex->idle_arcs = 0;
}

void pwlnet_subproblem_contract(pwlnet_subproblem *sub)
{
    pwlnet_generalised *whole = sub->whole;
    pwlnet_generalised *simplex = &sub->simplex;
    int32_t chosen = sub->model.nodes;
    sub->model.arcs = 0;
    sub->paths = 0;
    simplex->phase = whole->phase;
    for (int32_t label = 1; label < chosen; label++)
        trace_path(sub, sub->outer[label]);
    copy_basis(sub);
    copy_nonbasic_arcs(sub, chosen);
    simplex->nodes = sub->model.nodes;
    simplex->arcs = sub->model.arcs;
    simplex->tree.nodes = sub->model.nodes;
    simplex->tree.parent[0] = -1;
    for (int32_t label = 0; label < simplex->nodes; label++) {
        simplex->label[label] = label;
        if (label && whole->basic[sub->outer[label]].arc == whole->arcs)
            simplex->basic[label].arc = simplex->arcs;
    }
    simplex->cursor = 0;
    simplex->scattered = 0;
    simplex->slope_epsilon = whole->slope_epsilon;
    pwlnet_generalised_rebuild(simplex);
    whole->meter.work += NODE_WORK * (int64_t)simplex->nodes + ARC_WORK * (int64_t)simplex->arcs;
}

/* Turns a path over as far as `stop`, so that it hangs from its lowest node, whose own arc is set later. Returns the
 * arc that `stop` had. With `last`, that node is left alone and `last` gets its new arc. */
static pwlnet_basic_arc turn_over(pwlnet_generalised *whole, int32_t low, int32_t stop, pwlnet_basic_arc *last)
{
    pwlnet_basic_arc carried = whole->basic[low];
    int32_t above = whole->tree.parent[low];
    for (int32_t below = low; below != stop;) {
        int32_t v = above;
        if (last && v == stop) {
            *last = pwlnet_basic_reversed(carried);
            break;
        }
        pwlnet_basic_arc own = whole->basic[v];
        above = whole->tree.parent[v];
        whole->basic[v] = pwlnet_basic_reversed(carried);
        whole->tree.parent[v] = below;
        carried = own;
        below = v;
    }
    return carried;
}

static void send_along(pwlnet_subproblem *sub, const pwlnet_basic_path *path, double amount)
{
    pwlnet_generalised *whole = sub->whole;
    for (int32_t v = path->low; v != path->high; v = whole->tree.parent[v]) {
        pwlnet_basic_arc *basic = &whole->basic[v];
        basic->flow = pwlnet_clip(basic->flow + pwlnet_basic_change(basic, amount), basic->low, basic->high);
        amount *= basic->ratio;
        sub->inner[v] = sub->inner[v] == ON_PATH ? 0 : sub->inner[v];
    }
}

/* The arc that blocked the path leaves the basis. */
static void break_path(pwlnet_subproblem *sub, const pwlnet_basic_path *path, int32_t arc)
{
    const pwlnet_generalised *simplex = &sub->simplex;
    const pwlnet_gain_price *price = &simplex->price[arc];
    int is_rising = isinf(price->right);
    if (is_rising && isinf(price->left))
        is_rising = price->gain * simplex->potential[price->head] - simplex->potential[price->tail] > path->slope;
    send_along(sub, path, simplex->flow[arc]);
    pwlnet_basic_arc left = turn_over(sub->whole, path->low, path->blocks[is_rising], NULL);
    pwlnet_generalised_set_nonbasic(sub->whole, pwlnet_basic_index(&left), pwlnet_basic_end(&left, is_rising ? 1 : -1));
}

/* Turns a basic arc of the subproblem into that of the whole. */
static void restate(pwlnet_subproblem *sub, pwlnet_basic_arc *basic)
{
    if (basic->arc == sub->simplex.arcs) {
        basic->arc = sub->whole->arcs;
        return;
    }
    int32_t *origin = &sub->origin[pwlnet_basic_index(basic)];
    if (*origin >= 0) {
        pwlnet_generalised_set_basic(sub->whole, *origin);
        basic->arc = basic->arc < 0 ? ~*origin : *origin;
    } else {
        const pwlnet_basic_path *path = &sub->path[~*origin];
        send_along(sub, path, basic->flow);
        if (basic->arc < 0)
            turn_over(sub->whole, path->low, path->high, basic);
        else
            *basic = sub->whole->basic[path->low];
    }
    *origin = IS_BASIC;
}

void pwlnet_subproblem_expand(pwlnet_subproblem *sub)
{
    pwlnet_generalised *whole = sub->whole;
    pwlnet_generalised *simplex = &sub->simplex;
    for (int32_t v = 1; v < simplex->nodes; v++)
        restate(sub, &simplex->basic[v]);
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        int32_t origin = sub->origin[arc];
        if (origin < 0) {
            break_path(sub, &sub->path[~origin], arc);
        } else if (origin != IS_BASIC) {
            whole->flow[origin] = simplex->flow[arc];
            whole->price[origin].left = simplex->price[arc].left;
            whole->price[origin].right = simplex->price[arc].right;
        }
    }
    for (int32_t v = 1; v < simplex->nodes; v++) {
        int32_t node = sub->outer[simplex->label[v]];
        const pwlnet_basic_arc *basic = &simplex->basic[v];
        whole->basic[node] = *basic;
        whole->tree.parent[node] = simplex->tree.parent[v] ? pwlnet_generalised_other_end(whole, basic) : 0;
        sub->inner[node] = 0;
    }
    sub->model.nodes = 1;
}
