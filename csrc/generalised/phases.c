/* From a starting basis to a verdict. */
#include "generalised/generalised.h"

/* Each round starts from flows that have been checked, and a second of the same phase is needed only after heavy
 * rounding. */
enum { MOST_ROUNDS = 200 };

/* A penalty should empty the artificial arcs. If it leaves some flow, or costs have no floor, they are set aside. */
static pwlnet_gain_phase next_phase(const pwlnet_generalised *simplex, int32_t loaded)
{
    if (!loaded)
        return PWLNET_FEASIBLE;
    return !simplex->has_ray && (simplex->rounds == 0 || simplex->phase == PWLNET_FEASIBLE) ? PWLNET_PENALISED : PWLNET_DELIVERING;
}

static int has_finite_potentials(const pwlnet_generalised *simplex)
{
    int is_finite = 1;
    for (int32_t v = 0; v < simplex->nodes; v++)
        is_finite &= fabs(simplex->potential[v]) <= DBL_MAX;
    return is_finite;
}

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

/* A phase has its verdict when a round that starts from checked flows makes no pivot. */
pwlnet_step pwlnet_generalised_optimise(pwlnet_generalised *simplex)
{
    const int64_t *pivots = &simplex->monitor->progress.pivots;
    if (simplex->meter.is_in_primal && pivot(simplex) == PWLNET_STEP_STOPPED)
        return PWLNET_STEP_STOPPED;
    while (simplex->rounds < MOST_ROUNDS) {
        int32_t loaded = pwlnet_generalised_compute_flows(simplex);
        if (simplex->has_ray && !loaded)
            return PWLNET_STEP_RAY;
        int64_t before = *pivots;
        pwlnet_generalised_set_phase(simplex, next_phase(simplex, loaded));
        simplex->rounds++;
        pwlnet_step outcome = pivot(simplex);
        if (outcome == PWLNET_STEP_FINISHED && simplex->phase != PWLNET_PENALISED && *pivots == before)
            outcome = pwlnet_generalised_polish(simplex);
        if (outcome == PWLNET_STEP_STOPPED)
            return outcome;
        if (outcome == PWLNET_STEP_FINISHED && simplex->phase != PWLNET_PENALISED && *pivots == before)
            return !has_finite_potentials(simplex) ? PWLNET_STEP_STUCK : loaded ? PWLNET_STEP_UNDELIVERED : outcome;
    }
    return PWLNET_STEP_STUCK;
}
