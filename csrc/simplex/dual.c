/* The dual simplex, which makes a nearly optimal tree primal feasible and keeps it dual feasible.
 * It is only a head start: whatever it leaves undone, the primal simplex does. */
#include <math.h>

#include "base/heap.h"
#include "simplex/dual_ratio.h"

/* Violations below this much of simplex->far are left to the next computation of the flows. */
static const double NEGLIGIBLE = 1e-17;
/* Among ties, violations can multiply faster than they are removed. So this method gives up once they have grown by a
 * factor and a few more, or after visiting each node and arc so many times. */
static const double MOST_GROWTH = 1.5;
static const double FEW_VIOLATIONS = 100;
static const int64_t WORK_LIMIT = 200;
enum { PIVOT_WORK = 100 }; /* visits that the heap and the curves count for in each pivot */

typedef struct {
    pwlnet_heap heap; /* of nodes whose tree arc violates a bound, the steepest first */
    uint8_t *queued;  /* [nodes + 1] */
    pwlnet_dual_ratio ratio;
} dual_state;

static double violation(const pwlnet_tree_arc *tree_arc)
{
    return -(tree_arc->residual[PWLNET_UP] < tree_arc->residual[PWLNET_DOWN] ? tree_arc->residual[PWLNET_UP]
                                                                             : tree_arc->residual[PWLNET_DOWN]);
}

static void note(const pwlnet_simplex *simplex, dual_state *state, int32_t v)
{
    double amount = violation(&simplex->tree_arc[v]);
    if (amount > NEGLIGIBLE * simplex->far && !state->queued[v]) {
        state->queued[v] = 1;
        pwlnet_heap_push(&state->heap, -amount * amount / simplex->tree.size[v], v);
    }
}

/* The tree arc of v leaves, or passes a breakpoint. Returns 0 if no arc can enter. */
static int dual_pivot(pwlnet_simplex *simplex, dual_state *state, int32_t v)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    pwlnet_tree_arc *tree_arc = &simplex->tree_arc[v];
    int way = tree_arc->residual[PWLNET_UP] < 0 ? PWLNET_UP : PWLNET_DOWN;
    double jump = pwlnet_simplex_slope_jump(simplex, tree_arc, v, way);
    if (!pwlnet_dual_ratio_test(&state->ratio, v, way, jump)) {
        if (isinf(jump))
            return 0;
        pwlnet_simplex_shift_potentials(simplex, v, -pwlnet_simplex_pass_breakpoint(simplex, tree_arc, v, way));
        note(simplex, state, v);
        return 1;
    }
    int32_t leaving = cycle->first;
    while (cycle->node[leaving] != v || leaving == cycle->middle)
        leaving++;
    pwlnet_simplex_augment(simplex, -tree_arc->residual[way]);
    int32_t moved = pwlnet_simplex_update_tree(simplex, leaving, way);
    double wanted = simplex->potential[simplex->tree.parent[moved]] - simplex->tree_arc[moved].cost;
    pwlnet_simplex_shift_potentials(simplex, moved, wanted - simplex->potential[moved]);
    for (int32_t at = cycle->first; at <= cycle->last; at++)
        if (at != cycle->middle)
            note(simplex, state, cycle->node[at]);
    return 1;
}

/* Returns PWLNET_STEP_MADE when the nodes are due for renumbering, which outdates the state. */
static pwlnet_step pivot_all(pwlnet_simplex *simplex, dual_state *state)
{
    int64_t work_limit = WORK_LIMIT * ((int64_t)simplex->nodes + 1 + simplex->arcs);
    for (int32_t v = 0; v <= simplex->nodes; v++)
        if (v != simplex->tree.root)
            note(simplex, state, v);
    if (!simplex->most_violations)
        simplex->most_violations = MOST_GROWTH * (double)state->heap.size + FEW_VIOLATIONS;
    while (state->heap.size && state->heap.size < simplex->most_violations && simplex->meter.work < work_limit) {
        int32_t v = pwlnet_heap_pop(&state->heap).item;
        state->queued[v] = 0;
        if (!(violation(&simplex->tree_arc[v]) > NEGLIGIBLE * simplex->far))
            continue;
        int has_pivoted = dual_pivot(simplex, state, v);
        simplex->meter.work += PIVOT_WORK;
        if (!has_pivoted && violation(&simplex->tree_arc[v]) > simplex->most_rounding)
            return PWLNET_STEP_UNDELIVERED;
        if ((has_pivoted && pwlnet_simplex_count_pivot(simplex)) || pwlnet_simplex_poll(simplex))
            return PWLNET_STEP_STOPPED;
        if (pwlnet_simplex_is_scattered(simplex))
            return PWLNET_STEP_MADE;
    }
    return PWLNET_STEP_FINISHED;
}

static pwlnet_step run_from_tree(pwlnet_simplex *simplex)
{
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    dual_state state = {.heap = {PWLNET_TAKE(&scratch, pwlnet_heap_entry, simplex->nodes + 1), 0}};
    state.queued = PWLNET_ZEROS(&scratch, uint8_t, simplex->nodes + 1);
    pwlnet_dual_ratio_init(&state.ratio, simplex, &scratch);
    pwlnet_step outcome = scratch.failed ? PWLNET_STEP_STOPPED : pivot_all(simplex, &state);
    pwlnet_arena_release(simplex->arena, &scratch);
    return outcome;
}

pwlnet_step pwlnet_simplex_dual(pwlnet_simplex *simplex)
{
    pwlnet_step outcome;
    while ((outcome = run_from_tree(simplex)) == PWLNET_STEP_MADE) {
        pwlnet_simplex_renumber(simplex);
        pwlnet_simplex_refresh_potentials(simplex);
    }
    return outcome;
}
