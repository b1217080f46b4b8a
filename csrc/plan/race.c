#include "plan/race.h"

enum { THREADED_ARCS = 2000 }; /* with fewer, a round is over before a thread wakes */
/* The rival leads while it should end within this share of the interior point's work, or within about a millisecond. */
static const double LEAD_SHARE = 0.3;
static const double LEAD_WORK = 5e5;
static const double LEAST_SHARE = 1.0 / 16;
static const double MOST_SHARE = 1.5;
static const double HEAD_START_SHARE = 0.5; /* of the interior point's work, for what a cold start does in one go */
static const double TURN_GROWTH = 1.5;

typedef struct {
    pwlnet_race *race;
    pwlnet_job step;
    void *context;
    pwlnet_silent_monitor silent; /* the rival's, while it has a thread of its own */
    volatile int is_won, is_halted, is_turn_over;
} round_state;

void pwlnet_race_enter(pwlnet_race *race, pwlnet_attempt *rival, const pwlnet_model *model)
{
    race->rival = rival;
    race->allowed = rival->work;
    pwlnet_forecast_init(&race->forecast, rival, model);
    rival->start_limit = HEAD_START_SHARE * pwlnet_interior_work_left(&race->forecast);
}

/* Returns whether the optimum is certain. A limit on pivots only takes the rival out of the race. */
static int take_turn(pwlnet_race *race, pwlnet_monitor *monitor)
{
    int is_won = pwlnet_attempt_advance(race->rival, race->allowed, monitor);
    if (monitor->halt == PWLNET_ITERATION_LIMIT) {
        monitor->halt = PWLNET_RUNNING;
        race->rival = NULL;
    }
    return is_won;
}

static int judge(pwlnet_attempt *rival)
{
    if (!pwlnet_attempt_conclude(rival))
        return 0;
    if (rival->outcome != PWLNET_STEP_STOPPED)
        rival->verdict->result->method = PWLNET_SIMPLEX;
    return 1;
}

int pwlnet_race_lead(pwlnet_race *race)
{
    double lead = LEAD_WORK + LEAD_SHARE * pwlnet_interior_work_left(&race->forecast);
    for (pwlnet_attempt *rival;
         (rival = race->rival) && rival->work + pwlnet_simplex_work_left(&race->forecast, race->rival) < lead;) {
        race->allowed = fmax(rival->work, pwlnet_attempt_start_work(rival)) + fmax(LEAD_WORK, lead / 8);
        take_turn(race, race->monitor);
        if (judge(rival))
            return 1;
    }
    return 0;
}

static void run_side(void *context, int side)
{
    round_state *round = context;
    pwlnet_monitor *monitor = round->race->monitor;
    if (side == 1) {
        round->is_won = take_turn(round->race, &round->silent.monitor);
        round->is_turn_over = 1;
        return;
    }
    round->step(round->context, 0);
    while (!round->is_turn_over) { /* only this thread may call back */
        round->is_halted = pwlnet_monitor_poll(monitor);
        pwlnet_parallel_yield();
    }
}

static void run_side_by_side(round_state *round, int threads)
{
    pwlnet_monitor *monitor = round->race->monitor;
    pwlnet_monitor_silence(&round->silent, monitor);
    round->silent.monitor.is_cancelled = &round->is_halted;
    pwlnet_progress before = monitor->progress;
    monitor->is_cancelled = &round->is_won;
    pwlnet_parallel_pair(threads, run_side, round);
    monitor->is_cancelled = NULL;
    if (monitor->halt == PWLNET_CANCELLED)
        monitor->halt = PWLNET_RUNNING;
    if (monitor->halt == PWLNET_RUNNING && round->silent.monitor.halt == PWLNET_TIME_LIMIT)
        monitor->halt = PWLNET_TIME_LIMIT;
    if (round->is_won)
        monitor->progress = before;
}

/* Allocations that fail on purpose are counted on one thread. */
static int threads_for(const pwlnet_race *race)
{
    if (race->forecast.arcs < THREADED_ARCS || race->rival->arena.countdown || pwlnet_monitor_is_crowded(race->monitor))
        return 1;
    return pwlnet_parallel_threads(race->monitor->options->threads);
}

static double share_of_rival(const pwlnet_race *race)
{
    double odds = pwlnet_interior_work_left(&race->forecast) / pwlnet_simplex_work_left(&race->forecast, race->rival);
    return pwlnet_clip(odds * odds, race->is_struggling ? 1 : LEAST_SHARE, MOST_SHARE);
}

/* The rival gets its share of `work`. */
static int play_round(pwlnet_race *race, pwlnet_job step, void *context, double work)
{
    pwlnet_attempt *rival = race->rival;
    round_state round = {.race = race, .step = step, .context = context};
    if (rival)
        race->allowed += share_of_rival(race) * work;
    if (!rival || race->allowed <= fmax(rival->work, pwlnet_attempt_start_work(rival))) {
        step(context, 0);
        return 0;
    }
    int threads = threads_for(race);
    if (threads > 1)
        run_side_by_side(&round, threads);
    else if (!take_turn(race, race->monitor) && race->monitor->halt == PWLNET_RUNNING)
        step(context, 0);
    return judge(rival);
}

int pwlnet_race_start(pwlnet_race *race, pwlnet_job step, void *context)
{
    return play_round(race, step, context, pwlnet_interior_start_work(&race->forecast));
}

int pwlnet_race_iterate(pwlnet_race *race, pwlnet_job step, void *context)
{
    const pwlnet_progress *progress = &race->monitor->progress;
    int64_t cg_steps = progress->cg_steps;
    int has_ended = play_round(race, step, context, race->forecast.iteration_work);
    pwlnet_forecast_iteration(&race->forecast, progress->preconditioner, (double)(progress->cg_steps - cg_steps));
    return has_ended;
}

typedef struct {
    pwlnet_attempt *attempt;
    double work_limit;
} crossover_turn;

static void advance_crossover(void *context, int part)
{
    const crossover_turn *turn = context;
    (void)part;
    pwlnet_attempt_advance(turn->attempt, turn->work_limit, turn->attempt->verdict->monitor);
}

/* A turn may end early, so the rival gets its share only of what is sure to be done: the start, or the turn before. */
int pwlnet_race_crossover(pwlnet_race *race, pwlnet_attempt *crossover, double work_limit)
{
    double sure = pwlnet_attempt_start_work(crossover);
    while (race->rival && crossover->work < work_limit) {
        double before = crossover->work;
        crossover_turn turn = {crossover,
                               fmin(before + TURN_GROWTH * fmax(sure, 2 * race->forecast.iteration_work), work_limit)};
        if (play_round(race, advance_crossover, &turn, sure) || pwlnet_attempt_conclude(crossover))
            return 1;
        sure = crossover->work - before;
        race->forecast.done += sure;
    }
    return crossover->work < work_limit && pwlnet_attempt_run(crossover, work_limit);
}
