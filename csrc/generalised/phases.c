/* From a starting basis to a verdict. */
#include "generalised/generalised.h"

/* Each round starts from flows that have been checked, and a second of the same phase is needed only after heavy
 * rounding. */
enum { MOST_ROUNDS = 200 };

/* A penalty should empty the artificial arcs. If it leaves some flow even once it is raised, or costs have no floor,
 * they are set aside. */
static pwlnet_gain_phase next_phase(pwlnet_generalised *simplex, int32_t loaded)
{
    if (!loaded)
        return PWLNET_FEASIBLE;
    if (simplex->has_ray || simplex->phase == PWLNET_DELIVERING)
        return PWLNET_DELIVERING;
    if (simplex->rounds == 0 || simplex->phase == PWLNET_FEASIBLE)
        return PWLNET_PENALISED;
    if (simplex->has_raised_penalty)
        return PWLNET_DELIVERING;
    simplex->penalty *= simplex->nodes;
    simplex->has_raised_penalty = 1;
    return PWLNET_PENALISED;
}

static int has_finite_potentials(const pwlnet_generalised *simplex)
{
    int is_finite = 1;
    for (int32_t v = 0; v < simplex->nodes; v++)
        is_finite &= fabs(simplex->potential[v]) <= DBL_MAX;
    return is_finite;
}

/* In windows, then on the whole, and then with the arcs that wait. */
static pwlnet_step pivot(pwlnet_generalised *simplex)
{
    simplex->meter.is_in_primal = 1;
    if (simplex->window_width && pwlnet_generalised_pivot_in_windows(simplex) == PWLNET_STEP_STOPPED)
        return PWLNET_STEP_STOPPED;
    simplex->window_width = 0;
    pwlnet_step outcome = pwlnet_generalised_primal(simplex);
    if (outcome != PWLNET_STEP_FINISHED || !simplex->waiting_arcs)
        return outcome;
    simplex->waiting_arcs = 0;
    simplex->idle_arcs = 0;
    return pwlnet_generalised_primal(simplex);
}

static void begin_round(pwlnet_generalised *simplex)
{
    int32_t loaded = pwlnet_generalised_compute_flows(simplex);
    pwlnet_generalised_set_phase(simplex, next_phase(simplex, loaded));
    simplex->has_pivoted = 0;
}

/* A phase has its verdict when a round, which starts from checked flows, makes no pivot. */
pwlnet_step pwlnet_generalised_optimise(pwlnet_generalised *simplex)
{
    for (; simplex->rounds < MOST_ROUNDS; simplex->rounds++) {
        if (!simplex->meter.is_in_primal)
            begin_round(simplex);
        if (simplex->has_ray && simplex->phase == PWLNET_FEASIBLE)
            return PWLNET_STEP_RAY;
        pwlnet_step outcome = pivot(simplex);
        int is_check = simplex->phase != PWLNET_PENALISED;
        if (outcome == PWLNET_STEP_FINISHED && is_check && !simplex->has_pivoted)
            outcome = pwlnet_generalised_polish(simplex);
        if (outcome == PWLNET_STEP_STOPPED)
            return outcome;
        if (outcome != PWLNET_STEP_FINISHED || !is_check || simplex->has_pivoted)
            continue;
        simplex->rounds++;
        if (!has_finite_potentials(simplex))
            return PWLNET_STEP_STUCK;
        return simplex->phase == PWLNET_FEASIBLE ? PWLNET_STEP_FINISHED : PWLNET_STEP_UNDELIVERED;
    }
    return PWLNET_STEP_STUCK;
}
