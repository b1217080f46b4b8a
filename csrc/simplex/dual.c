/* The dual simplex, which mends the flows of a nearly optimal tree without spoiling its potentials.
 * It is only a head start: whatever it leaves undone, the primal simplex does. */
#include <math.h>

#include "heap.h"
#include "simplex.h"

/* Overflows below this much of simplex->far are left to the next load. */
static const double NEGLIGIBLE = 1e-17;
/* Ties can stall this method, so it gives up after visiting each node and arc this many times. */
static const int64_t WORK_LIMIT = 400;

/* A cut is wide if its smaller side has this many nodes; the arcs that tie are then tried first. */
enum { WIDE_CUT = 256 };

typedef struct {
    pwlnet_heap heap; /* of nodes whose link overflows, the steepest first */
    uint8_t *queued;  /* [nodes + 1] */
    int64_t *stamp;   /* [nodes + 1] by label: equal to `now` on the side of the cut being scanned */
    int64_t now;
    int32_t *ties;     /* [arcs] off the tree and free to move at no loss, as of the first wide cut, ... */
    int32_t tie_count; /* ... and those that left the tree since; -1 before then */
} repairs;

/* The cheapest way found so far to take flow across a cut. */
typedef struct {
    double loss, room; /* the room is 0 unless nothing is lost */
    int32_t arc; /* j to be passed forwards, ~j backwards */
    int found;
} detour;

static double overflow(const pwlnet_link *link)
{
    return -(link->room[PWLNET_UP] < link->room[PWLNET_DOWN] ? link->room[PWLNET_UP] : link->room[PWLNET_DOWN]);
}

static void note(const pwlnet_simplex *simplex, repairs *todo, int32_t v)
{
    double amount = overflow(&simplex->link[v]);
    if (amount > NEGLIGIBLE * simplex->far && !todo->queued[v]) {
        todo->queued[v] = 1;
        pwlnet_heap_push(&todo->heap, -amount * amount / simplex->tree.size[v], v);
    }
}

static double loss_of(const pwlnet_simplex *simplex, int32_t way_out)
{
    const pwlnet_price *price = &simplex->price[way_out < 0 ? ~way_out : way_out];
    double tension = simplex->potential[price->head] - simplex->potential[price->tail];
    return way_out < 0 ? tension - price->left : price->right - tension;
}

/* Of arcs that lose nothing, the one with most room is least likely to overflow in its turn. */
static void consider(const pwlnet_simplex *simplex, detour *best, int32_t way_out)
{
    double loss = loss_of(simplex, way_out);
    if (loss <= simplex->tolerance) {
        int32_t arc = way_out < 0 ? ~way_out : way_out;
        double room = pwlnet_simplex_entering(simplex, arc, way_out < 0 ? -1 : 1).room[PWLNET_UP];
        if (room > best->room)
            *best = (detour){0, room, way_out, 1};
    } else if (loss < best->loss) {
        *best = (detour){loss, 0, way_out, 1};
    }
}

static void list_ties(const pwlnet_simplex *simplex, repairs *todo)
{
    todo->tie_count = 0;
    for (int32_t arc = 0; arc < simplex->arcs; arc++)
        if (loss_of(simplex, arc) <= simplex->tolerance || loss_of(simplex, ~arc) <= simplex->tolerance)
            todo->ties[todo->tie_count++] = arc;
}

static void scan_ties(pwlnet_simplex *simplex, const repairs *todo, int leaving, detour *best)
{
    simplex->work += todo->tie_count;
    for (int32_t k = 0; k < todo->tie_count; k++) {
        int32_t arc = todo->ties[k];
        int tail_inside = todo->stamp[simplex->model->tail[arc]] == todo->now;
        if (tail_inside != (todo->stamp[simplex->model->head[arc]] == todo->now))
            consider(simplex, best, tail_inside == leaving ? arc : ~arc);
    }
}

/* The first `count` of simplex->order are the labels on one side of the cut. */
static void scan_cut(pwlnet_simplex *simplex, const repairs *todo, int32_t count, int leaving, detour *best)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    for (int32_t k = 0; k < count; k++) {
        int32_t label = simplex->order[k];
        if (label == simplex->nodes)
            continue;
        simplex->work += adjacency->first[label + 1] - adjacency->first[label];
        for (int32_t at = adjacency->first[label]; at < adjacency->first[label + 1]; at++) {
            pwlnet_neighbour next = adjacency->neighbour[at];
            if (todo->stamp[next.node] != todo->now)
                consider(simplex, best, leaving ? next.arc : ~next.arc);
        }
    }
}

/* The arc across the cut below `top` that carries flow the given way at the least loss, if that is
 * below `least`. */
static detour cheapest_detour(pwlnet_simplex *simplex, repairs *todo, int32_t top, int way, double least)
{
    const pwlnet_tree *tree = &simplex->tree;
    int32_t count = tree->size[top], start = top;
    int leaving = way == PWLNET_UP;
    detour best = {least, 0, 0, 0};
    if (count > simplex->nodes / 2)
        start = tree->thread[tree->sentinel[top]], count = simplex->nodes + 1 - count, leaving = !leaving;
    todo->now++, simplex->work += count;
    for (int32_t k = 0, v = start; k < count; k++, v = tree->thread[v])
        todo->stamp[simplex->order[k] = simplex->label[v]] = todo->now;
    if (count >= WIDE_CUT && todo->tie_count < 0)
        list_ties(simplex, todo);
    if (count >= WIDE_CUT && count >= todo->tie_count / 4) {
        scan_ties(simplex, todo, leaving, &best);
        if (best.room > 0)
            return best;
    }
    scan_cut(simplex, todo, count, leaving, &best);
    return best;
}

/* Returns 0 if nothing can take the overflow of the link of v. */
static int repair(pwlnet_simplex *simplex, repairs *todo, int32_t v)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_link *link = &simplex->link[v];
    int way = link->room[PWLNET_UP] < 0 ? PWLNET_UP : PWLNET_DOWN;
    double jump = pwlnet_simplex_jump(simplex, link, v, way);
    detour best = cheapest_detour(simplex, todo, v, way, jump);
    if (!best.found) {
        if (isinf(jump))
            return 0;
        pwlnet_simplex_shift(simplex, v, -pwlnet_simplex_advance(simplex, link, v, way));
        note(simplex, todo, v);
        return 1;
    }
    if (link->arc >= 0 && todo->tie_count >= 0 && todo->tie_count < simplex->arcs)
        todo->ties[todo->tie_count++] = link->arc;
    int backwards = best.arc < 0;
    int32_t arc = backwards ? ~best.arc : best.arc, tail = simplex->price[arc].tail, head = simplex->price[arc].head;
    pwlnet_simplex_trace(simplex, backwards ? head : tail, backwards ? tail : head,
                         pwlnet_simplex_entering(simplex, arc, backwards ? -1 : 1));
    int32_t leaving = cycle->first;
    while (cycle->node[leaving] != v || leaving == cycle->middle)
        leaving++;
    pwlnet_simplex_send(simplex, -link->room[way]);
    int32_t moved = pwlnet_simplex_exchange(simplex, leaving, way);
    double wanted = simplex->potential[simplex->tree.parent[moved]] - simplex->link[moved].cost;
    pwlnet_simplex_shift(simplex, moved, wanted - simplex->potential[moved]);
    for (int32_t at = cycle->first; at <= cycle->last; at++)
        if (at != cycle->middle)
            note(simplex, todo, cycle->node[at]);
    return 1;
}

int pwlnet_simplex_dual(pwlnet_simplex *simplex)
{
    int32_t all = simplex->nodes + 1;
    int64_t work_limit = simplex->work + WORK_LIMIT * ((int64_t)all + simplex->arcs);
    pwlnet_arena *arena = simplex->arena;
    repairs todo = {{PWLNET_TAKE(arena, pwlnet_heap_entry, all), 0}, PWLNET_ZEROS(arena, uint8_t, all),
                    PWLNET_ZEROS(arena, int64_t, all), 0, PWLNET_TAKE(arena, int32_t, simplex->arcs), -1};
    if (arena->failed)
        return PWLNET_STALLED;
    for (int32_t v = 0; v < all; v++)
        if (v != simplex->tree.root)
            note(simplex, &todo, v);
    while (todo.heap.size && simplex->work < work_limit) {
        int32_t v = pwlnet_heap_pop(&todo.heap).item;
        todo.queued[v] = 0;
        if (!(overflow(&simplex->link[v]) > NEGLIGIBLE * simplex->far))
            continue;
        if (repair(simplex, &todo, v) && pwlnet_simplex_count(simplex))
            return simplex->monitor->halt;
    }
    return PWLNET_OPTIMAL;
}
