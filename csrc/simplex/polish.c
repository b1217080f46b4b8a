/* The last pivots, on potentials of twice the precision, so that no cost is too small to count. */
#include <float.h>
#include <math.h>

#include "simplex/simplex.h"

/* A gain below this much of the arc's own slope (if 0, of the least in the tree) is a tie. */
static const double TIE = 1e-13;

/* The gain of a unit sent from one node to another at `slope`; 0 if that is lost in the low parts. */
static double exact_gain(const pwlnet_simplex *simplex, int32_t from, int32_t to, double slope)
{
    const double *high = simplex->potential, *low = simplex->potential_low;
    pwlnet_wide sum = {high[to], 0};
    pwlnet_wide_add(&sum, -high[from]);
    pwlnet_wide_add(&sum, -slope);
    double gain = sum.high + (sum.low + (low[to] - low[from]));
    return fabs(gain) > 64 * DBL_EPSILON * (fabs(low[to]) + fabs(low[from])) ? gain : 0;
}

/* Completes a pivot on the traced cycle, without passing a breakpoint. */
static pwlnet_step step_to_block(pwlnet_simplex *simplex)
{
    pwlnet_cycle *cycle = &simplex->cycle;
    if (pwlnet_simplex_count(simplex))
        return PWLNET_STEP_STOPPED;
    int32_t leaving = pwlnet_cycle_block(cycle);
    int level = exact_gain(simplex, cycle->from, cycle->to, cycle->entering.cost) == 0;
    pwlnet_simplex_send(simplex, cycle->limit[leaving]);
    int32_t moved = pwlnet_simplex_exchange(simplex, leaving, pwlnet_cycle_way(cycle, leaving));
    if (moved >= 0 && !level)
        pwlnet_simplex_settle(simplex, moved);
    return PWLNET_STEP_MADE;
}

/* Traces the arc's cycle and returns how far flow can go round it. */
static double reach(pwlnet_simplex *simplex, int32_t arc, int direction)
{
    pwlnet_simplex_trace_arc(simplex, arc, direction);
    return simplex->cycle.limit[pwlnet_cycle_block(&simplex->cycle)];
}

/* Pivots on the arc if more flow in this direction really pays. */
static pwlnet_step improve(pwlnet_simplex *simplex, int32_t arc, int direction, double least_slope)
{
    const pwlnet_price *price = &simplex->price[arc];
    double slope = direction > 0 ? price->right : price->left;
    if (isinf(slope))
        return PWLNET_STEP_MADE;
    double gain = direction * exact_gain(simplex, price->tail, price->head, slope);
    double tie = TIE * (slope != 0 ? fabs(slope) : least_slope);
    if (!(gain > (tie < 0.5 ? tie : 0.5)))
        return PWLNET_STEP_MADE;
    double step = reach(simplex, arc, direction);
    if (isinf(step))
        return pwlnet_simplex_note_ray(simplex) ? PWLNET_STEP_RAY : PWLNET_STEP_MADE;
    if (step > simplex->far && gain < 1 && gain <= 2 * DBL_EPSILON * simplex->cycle.weight)
        return PWLNET_STEP_MADE; /* not worth a trip to a bound that stands in for infinity */
    return step_to_block(simplex);
}

/* Completes a pivot on the arc's traced cycle, which leaves the tree as it is. */
static pwlnet_step empty_arc(pwlnet_simplex *simplex, int32_t arc)
{
    if (simplex->flow[arc] == 0)
        return PWLNET_STEP_MADE;
    if (pwlnet_simplex_count(simplex))
        return PWLNET_STEP_STOPPED;
    pwlnet_simplex_send(simplex, -simplex->flow[arc]);
    pwlnet_simplex_rest(simplex, arc, 0);
    return PWLNET_STEP_MADE;
}

/* An arc that rests inside an interval closes a cycle of cost 0. A vertex has none, so it moves
 * whichever way ends sooner. If the cycle is as good as endless both ways, the arc goes to 0. */
static pwlnet_step leave_interior(pwlnet_simplex *simplex, int32_t arc)
{
    double forward = reach(simplex, arc, 1), backward = INFINITY;
    for (int32_t at = simplex->cycle.first; at <= simplex->cycle.last; at++) {
        double room = pwlnet_cycle_link(simplex, at)->room[!pwlnet_cycle_way(&simplex->cycle, at)];
        backward = room < backward ? room : backward;
    }
    if (forward > simplex->far && backward > simplex->far)
        return empty_arc(simplex, arc);
    if (backward < forward)
        reach(simplex, arc, -1);
    return step_to_block(simplex);
}

static pwlnet_step sweep_arcs(pwlnet_simplex *simplex, double least_slope)
{
    const double *potential = simplex->potential;
    pwlnet_step outcome = PWLNET_STEP_MADE;
    for (int32_t arc = 0; arc < simplex->arcs && outcome == PWLNET_STEP_MADE; arc++) {
        const pwlnet_price *price = &simplex->price[arc];
        double at_head = potential[price->head], at_tail = potential[price->tail];
        double tension = at_head - at_tail, blur = 2 * DBL_EPSILON * (fabs(at_head) + fabs(at_tail));
        if (tension + blur >= price->right)
            outcome = improve(simplex, arc, 1, least_slope);
        if (tension - blur <= price->left && outcome == PWLNET_STEP_MADE)
            outcome = improve(simplex, arc, -1, least_slope);
        if (price->left == price->right && outcome == PWLNET_STEP_MADE)
            outcome = leave_interior(simplex, arc);
        if (outcome == PWLNET_STEP_MADE && simplex->work >= simplex->next_poll && pwlnet_simplex_poll(simplex))
            outcome = PWLNET_STEP_STOPPED;
    }
    return outcome;
}

pwlnet_step pwlnet_simplex_polish(pwlnet_simplex *simplex)
{
    double least_slope = INFINITY;
    pwlnet_simplex_refresh(simplex);
    for (int32_t v = 0; v <= simplex->nodes; v++) {
        double slope = fabs(simplex->link[v].cost);
        least_slope = slope > 0 && slope < least_slope ? slope : least_slope;
    }
    for (int64_t before = -1; before != simplex->monitor->progress.pivots;) {
        before = simplex->monitor->progress.pivots;
        pwlnet_step outcome = sweep_arcs(simplex, isinf(least_slope) ? 0 : least_slope);
        if (outcome != PWLNET_STEP_MADE)
            return outcome;
    }
    return PWLNET_STEP_FINISHED;
}
