#include "plan/rival.h"

static const double STINT = 0.25;      /* of an iteration of the interior point, ... */
static const double LEAST_STINT = 1e5; /* ... or this much work, beside which an outlook costs little */
static const double AWKWARD_STINT = 8; /* times that, outside the primal simplex, where going on takes a few passes */

void pwlnet_rival_init(pwlnet_rival *rival, pwlnet_attempt *attempt, const pwlnet_forecast *forecast)
{
    *rival = (pwlnet_rival){.attempt = attempt, .allowed = attempt->work};
    rival->stint_work = fmax(STINT * forecast->iteration_work, LEAST_STINT);
    rival->outlook[0] = pwlnet_simplex_outlook(forecast, attempt, NULL);
}

int pwlnet_rival_has_turn(const pwlnet_rival *rival)
{
    return rival->attempt && rival->allowed > pwlnet_rival_outlook(rival)->sure_work;
}

static int can_go_on(const pwlnet_rival *rival, const pwlnet_monitor *monitor)
{
    const pwlnet_attempt *attempt = rival->attempt;
    return attempt->outcome == PWLNET_STEP_STOPPED && !attempt->arena.failed && monitor->halt == PWLNET_RUNNING;
}

static void run_stint(pwlnet_rival *rival, const pwlnet_forecast *forecast, pwlnet_monitor *monitor)
{
    pwlnet_attempt *attempt = rival->attempt;
    const pwlnet_outlook *before = &rival->outlook[rival->stints % PWLNET_MOST_AHEAD];
    int is_awkward = attempt->phase != PWLNET_UNSTARTED && !attempt->meter->is_in_primal;
    pwlnet_attempt_advance(attempt, before->sure_work + rival->stint_work * (is_awkward ? AWKWARD_STINT : 1), monitor);
    rival->stints++;
    rival->outlook[rival->stints % PWLNET_MOST_AHEAD] =
        can_go_on(rival, monitor) ? pwlnet_simplex_outlook(forecast, attempt, before) : *before;
}

int pwlnet_rival_take_turn(pwlnet_rival *rival, const pwlnet_forecast *forecast, pwlnet_monitor *monitor)
{
    while (pwlnet_rival_has_turn(rival) && (rival->counted < rival->stints || can_go_on(rival, monitor))) {
        if (rival->counted == rival->stints)
            run_stint(rival, forecast, monitor);
        rival->counted++;
    }
    if (monitor->halt == PWLNET_ITERATION_LIMIT) {
        monitor->halt = PWLNET_RUNNING;
        rival->attempt = NULL;
    }
    return rival->attempt && rival->counted == rival->stints && pwlnet_attempt_is_certain(rival->attempt);
}

/* Leaving the race at a limit on pivots could not be put off until it counts. */
void pwlnet_rival_run_ahead(pwlnet_rival *rival, const pwlnet_forecast *forecast, pwlnet_monitor *monitor,
                            const volatile int *must_stop)
{
    if (!rival->attempt || rival->attempt->pivot_limit >= 0)
        return;
    while (!*must_stop && can_go_on(rival, monitor) && rival->stints - rival->counted < PWLNET_MOST_AHEAD - 1)
        run_stint(rival, forecast, monitor);
}

int pwlnet_rival_conclude(pwlnet_rival *rival)
{
    pwlnet_attempt *attempt = rival->attempt;
    if (!attempt || rival->counted < rival->stints)
        return 0;
    int has_ended = pwlnet_attempt_conclude(attempt);
    if (has_ended && attempt->outcome != PWLNET_STEP_STOPPED)
        attempt->verdict->result->method = PWLNET_SIMPLEX;
    attempt->outcome = PWLNET_STEP_STOPPED;
    return has_ended;
}
