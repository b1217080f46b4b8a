/* The dual simplex, which mends the flows of a nearly optimal tree without spoiling its potentials.
 * It is only a head start: whatever it leaves undone, the primal simplex does. */
#include <math.h>

#include "simplex/dual_ratio.h"
#include "base/heap.h"

/* Overflows below this much of simplex->far are left to the next load. */
static const double NEGLIGIBLE = 1e-17;
/* Ties can stall this method, so it gives up after visiting each node and arc this many times. */
static const int64_t WORK_LIMIT = 1000;
enum { REPAIR_WORK = 100 }; /* visits that the heap and the curves count for in each repair */

typedef struct {
    pwlnet_heap heap; /* of nodes whose link overflows, the steepest first */
    uint8_t *queued;  /* [nodes + 1] */
    pwlnet_detours detours;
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

/* Returns 0 if nothing can take the overflow of the link of v. */
static int repair(pwlnet_simplex *simplex, repairs *todo, int32_t v)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_link *link = &simplex->link[v];
    int way = link->room[PWLNET_UP] < 0 ? PWLNET_UP : PWLNET_DOWN;
    double jump = pwlnet_simplex_jump(simplex, link, v, way);
    if (!pwlnet_detours_find(&todo->detours, v, way, jump)) {
        if (isinf(jump))
            return 0;
        pwlnet_simplex_shift(simplex, v, -pwlnet_simplex_advance(simplex, link, v, way));
        note(simplex, todo, v);
        return 1;
    }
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

static pwlnet_step repair_all(pwlnet_simplex *simplex, repairs *todo)
{
    int64_t work_limit = WORK_LIMIT * ((int64_t)simplex->nodes + 1 + simplex->arcs);
    for (int32_t v = 0; v <= simplex->nodes; v++)
        if (v != simplex->tree.root)
            note(simplex, todo, v);
    while (todo->heap.size && simplex->work < work_limit) {
        int32_t v = pwlnet_heap_pop(&todo->heap).item;
        todo->queued[v] = 0;
        if (!(overflow(&simplex->link[v]) > NEGLIGIBLE * simplex->far))
            continue;
        int is_mended = repair(simplex, todo, v);
        simplex->work += REPAIR_WORK;
        if (!is_mended && overflow(&simplex->link[v]) > simplex->most_rounding)
            return PWLNET_STEP_UNDELIVERED;
        if (is_mended ? pwlnet_simplex_count(simplex) : pwlnet_simplex_poll(simplex))
            return PWLNET_STEP_STOPPED;
    }
    return PWLNET_STEP_FINISHED;
}

pwlnet_step pwlnet_simplex_dual(pwlnet_simplex *simplex)
{
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    repairs todo = {.heap = {PWLNET_TAKE(&scratch, pwlnet_heap_entry, simplex->nodes + 1), 0}};
    todo.queued = PWLNET_ZEROS(&scratch, uint8_t, simplex->nodes + 1);
    pwlnet_detours_init(&todo.detours, simplex, &scratch);
    pwlnet_step outcome = scratch.failed ? PWLNET_STEP_STOPPED : repair_all(simplex, &todo);
    pwlnet_arena_release(simplex->arena, &scratch);
    return outcome;
}
