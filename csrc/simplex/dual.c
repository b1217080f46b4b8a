/* The dual simplex, which mends the flows of a nearly optimal tree without spoiling its potentials.
 * It is only a head start: whatever it leaves undone, the primal simplex does. */
#include <math.h>

#include "heap.h"
#include "simplex.h"

/* Overflows below this much of simplex->far are left to the next load. */
static const double NEGLIGIBLE = 1e-17;
/* Ties can stall this method, so it gives up after visiting each node and arc this many times. */
static const int64_t WORK_LIMIT = 400;

typedef struct {
    pwlnet_heap heap; /* of nodes whose link overflows, the steepest first */
    uint8_t *queued;  /* [nodes + 1] */
    int64_t *stamp;   /* [nodes + 1] by label: equal to `now` on the side of the cut being scanned */
    int64_t now;
} repairs;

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

/* The arc across the cut below `top` that carries flow the given way at the least loss, if that is
 * below `least`: j to be passed forwards, ~j backwards. Returns whether there is one. */
static int cheapest_detour(pwlnet_simplex *simplex, repairs *todo, int32_t top, int way, double least, int32_t *found)
{
    const pwlnet_tree *tree = &simplex->tree;
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    int32_t count = tree->size[top], start = top;
    int leaving = way == PWLNET_UP, any = 0;
    if (count > simplex->nodes / 2)
        start = tree->thread[tree->sentinel[top]], count = simplex->nodes + 1 - count, leaving = !leaving;
    todo->now++;
    for (int32_t k = 0, v = start; k < count; k++, v = tree->thread[v])
        todo->stamp[simplex->order[k] = simplex->label[v]] = todo->now;
    for (int32_t k = 0; k < count; k++) {
        int32_t label = simplex->order[k];
        if (label == simplex->nodes)
            continue;
        simplex->work += 1 + adjacency->first[label + 1] - adjacency->first[label];
        for (int32_t at = adjacency->first[label]; at < adjacency->first[label + 1]; at++) {
            pwlnet_neighbour next = adjacency->neighbour[at];
            if (todo->stamp[next.node] == todo->now)
                continue;
            int32_t way_out = leaving ? next.arc : ~next.arc;
            const pwlnet_price *price = &simplex->price[way_out < 0 ? ~way_out : way_out];
            double tension = simplex->potential[price->head] - simplex->potential[price->tail];
            double loss = way_out < 0 ? tension - price->left : price->right - tension;
            if (loss < least)
                least = loss, *found = way_out, any = 1;
        }
    }
    return any;
}

/* Returns 0 if nothing can take the overflow of the link of v. */
static int repair(pwlnet_simplex *simplex, repairs *todo, int32_t v)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_link *link = &simplex->link[v];
    int way = link->room[PWLNET_UP] < 0 ? PWLNET_UP : PWLNET_DOWN;
    double jump = pwlnet_simplex_jump(simplex, link, v, way);
    int32_t detour = 0;
    if (!cheapest_detour(simplex, todo, v, way, jump, &detour)) {
        if (isinf(jump))
            return 0;
        pwlnet_simplex_shift(simplex, v, -pwlnet_simplex_advance(simplex, link, v, way));
        note(simplex, todo, v);
        return 1;
    }
    int32_t arc = detour < 0 ? ~detour : detour, tail = simplex->price[arc].tail, head = simplex->price[arc].head;
    pwlnet_simplex_trace(simplex, detour < 0 ? head : tail, detour < 0 ? tail : head,
                         pwlnet_simplex_entering(simplex, arc, detour < 0 ? -1 : 1));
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
                    PWLNET_ZEROS(arena, int64_t, all), 0};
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
