/* The last pivots, on potentials of twice the precision, so that no cost is too small to count. */
#include <float.h>
#include <math.h>

#include "model/rounding.h"
#include "simplex/simplex.h"

/* Completes a pivot on the present cycle, without passing a breakpoint. */
static pwlnet_step complete_pivot(pwlnet_simplex *simplex)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    if (pwlnet_simplex_count_pivot(simplex))
        return PWLNET_STEP_STOPPED;
    int32_t leaving = pwlnet_cycle_ratio_test(cycle);
    int level = pwlnet_exact_saving(&simplex->exact, cycle->from, cycle->to, cycle->entering.cost) == 0;
    pwlnet_simplex_augment(simplex, cycle->limit[leaving]);
    int32_t moved = pwlnet_simplex_update_tree(simplex, leaving, pwlnet_cycle_way(cycle, leaving));
    if (moved >= 0 && !level)
        pwlnet_simplex_derive_potentials(simplex, moved);
    simplex->has_new_prices |= !level;
    return PWLNET_STEP_MADE;
}

/* Finds the arc's cycle and returns how far flow can go round it. */
static double reach(pwlnet_simplex *simplex, int32_t arc, int direction)
{
    pwlnet_simplex_find_cycle(simplex, arc, direction);
    return simplex->cycle.limit[pwlnet_cycle_ratio_test(&simplex->cycle)];
}

/* Pivots on the arc if more flow in this direction really pays. */
static pwlnet_step improve(pwlnet_simplex *simplex, int32_t arc, int direction)
{
    const pwlnet_price *price = &simplex->price[arc];
    double slope = direction > 0 ? price->right : price->left;
    if (isinf(slope))
        return PWLNET_STEP_MADE;
    double saving = direction * pwlnet_exact_saving(&simplex->exact, price->tail, price->head, slope);
    if (!pwlnet_beats_tie(&simplex->exact, saving, slope))
        return PWLNET_STEP_MADE;
    double step = reach(simplex, arc, direction);
    if (isinf(step))
        return pwlnet_simplex_record_ray(simplex) ? PWLNET_STEP_RAY : PWLNET_STEP_MADE;
    if (step > simplex->far && saving < 1 && saving <= 2 * DBL_EPSILON * simplex->cycle.weight)
        return PWLNET_STEP_MADE; /* not worth a trip to a bound that stands in for infinity */
    return complete_pivot(simplex);
}

/* Completes a pivot on the arc's cycle, which leaves the tree as it is. */
static pwlnet_step empty_arc(pwlnet_simplex *simplex, int32_t arc)
{
    if (simplex->flow[arc] == 0)
        return PWLNET_STEP_MADE;
    if (pwlnet_simplex_count_pivot(simplex))
        return PWLNET_STEP_STOPPED;
    pwlnet_simplex_augment(simplex, -simplex->flow[arc]);
    pwlnet_simplex_set_nonbasic(simplex, arc, 0);
    return PWLNET_STEP_MADE;
}

/* A nonbasic arc inside an interval closes a cycle of cost 0. A vertex has none, so it moves whichever way keeps the
 * tree, which each change makes deeper, or else ends sooner. If the cycle is as good as endless both ways, the arc goes
 * to 0. */
static pwlnet_step leave_interior(pwlnet_simplex *simplex, int32_t arc)
{
    double forward = reach(simplex, arc, 1);
    double backward = INFINITY;
    for (int32_t at = simplex->cycle.first; at <= simplex->cycle.last; at++) {
        double residual = pwlnet_cycle_arc(simplex, at)->residual[!pwlnet_cycle_way(&simplex->cycle, at)];
        backward = residual < backward ? residual : backward;
    }
    if (forward > simplex->far && backward > simplex->far)
        return empty_arc(simplex, arc);
    const double *own = simplex->cycle.entering.residual;
    int keeps_forward = own[PWLNET_UP] == forward && forward <= simplex->far;
    int keeps_backward = own[PWLNET_DOWN] == backward && backward <= simplex->far;
    if (keeps_forward != keeps_backward ? keeps_backward : backward < forward)
        reach(simplex, arc, -1);
    return complete_pivot(simplex);
}

static pwlnet_step sweep_arcs(pwlnet_simplex *simplex)
{
    const double *potential = simplex->potential;
    pwlnet_step outcome = PWLNET_STEP_MADE;
    for (int32_t arc = 0; arc < simplex->arcs && outcome == PWLNET_STEP_MADE; arc++) {
        const pwlnet_price *price = &simplex->price[arc];
        double at_head = potential[price->head];
        double at_tail = potential[price->tail];
        double tension = at_head - at_tail;
        double blur = 2 * DBL_EPSILON * (fabs(at_head) + fabs(at_tail));
        if (tension + blur >= price->right)
            outcome = improve(simplex, arc, 1);
        if (tension - blur <= price->left && outcome == PWLNET_STEP_MADE)
            outcome = improve(simplex, arc, -1);
        if (price->left == price->right && outcome == PWLNET_STEP_MADE)
            outcome = leave_interior(simplex, arc);
        if (outcome == PWLNET_STEP_MADE && simplex->meter.work >= simplex->meter.next_poll
            && pwlnet_simplex_poll(simplex))
            outcome = PWLNET_STEP_STOPPED;
    }
    return outcome;
}

pwlnet_step pwlnet_simplex_polish(pwlnet_simplex *simplex)
{
    pwlnet_simplex_make_exact(simplex);
    for (simplex->has_new_prices = 1; simplex->has_new_prices;) {
        simplex->has_new_prices = 0;
        pwlnet_step outcome = sweep_arcs(simplex);
        if (outcome != PWLNET_STEP_MADE)
            return outcome;
    }
    return PWLNET_STEP_FINISHED;
}
