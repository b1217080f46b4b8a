#include "plan/race.h"

enum { THREADED_ARCS = 2000 }; /* with fewer, a round is over before a thread wakes */
/* The rival leads while it should end within this share of the interior point's work, or within about a millisecond.
 * Work that is done counts for less than work to come, which a change of method might still save. */
static const double LEAD_SHARE = 0.4;
static const double LEAD_WORK = 5e5;
static const double LEAD_TURNS = 8;
static const double SUNK = 0.2;
/* The rival's share goes by the square of the odds between the two forecasts. Its own is too low by about a factor
 * while its faults are at their peak, and so is that of an interior point that struggles. */
static const double OPTIMISM = 3.5;
static const double STRUGGLE = 4;
static const double LEAST_SHARE = 1.0 / 32;
static const double HEAD_START_SHARE = 0.5;   /* of the interior point's work, for what a cold start does in one go */
static const double FIRST_CROSSOVER_TURN = 3; /* iterations */
static const double TURN_GROWTH = 1.5;

/* A round has two sides, one of which counts as first: once that is certain of the optimum, the other stops. */
typedef struct {
    pwlnet_race *race;
    pwlnet_job step; /* of the interior point, which counts as second; or else ... */
    void *context;
    pwlnet_attempt *crossover; /* ... this, which counts as first */
    double crossover_limit;
    pwlnet_silent_monitor silent; /* the rival's, while it has a thread of its own */
    volatile int has_rival_won, has_crossover_won, must_rival_stop, is_turn_over;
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
    pwlnet_attempt *rival = race->rival;
    while (race->rival && SUNK * rival->work + pwlnet_simplex_work_left(&race->forecast, rival) < lead) {
        race->allowed = fmax(rival->work, pwlnet_attempt_start_work(rival)) + fmax(LEAD_WORK, lead / LEAD_TURNS);
        take_turn(race, race->monitor);
        if (judge(rival))
            return 1;
    }
    return 0;
}

static void take_step(round_state *round)
{
    if (round->crossover)
        round->has_crossover_won =
            pwlnet_attempt_advance(round->crossover, round->crossover_limit, round->race->monitor);
    else
        round->step(round->context, 0);
}

static void run_side(void *context, int side)
{
    round_state *round = context;
    if (side == 1) {
        round->has_rival_won = take_turn(round->race, &round->silent.monitor);
        round->is_turn_over = 1;
        return;
    }
    take_step(round);
    while (!round->is_turn_over) { /* only this thread may call back */
        round->must_rival_stop = round->has_crossover_won || pwlnet_monitor_poll(round->race->monitor);
        pwlnet_parallel_yield();
    }
}

static void run_side_by_side(round_state *round, int threads)
{
    pwlnet_monitor *monitor = round->race->monitor;
    pwlnet_progress before = monitor->progress;
    pwlnet_monitor_silence(&round->silent, monitor);
    round->silent.monitor.is_cancelled = &round->must_rival_stop;
    monitor->is_cancelled = round->crossover ? NULL : &round->has_rival_won;
    pwlnet_parallel_pair(threads, run_side, round);
    monitor->is_cancelled = NULL;
    if (monitor->halt == PWLNET_CANCELLED)
        monitor->halt = PWLNET_RUNNING;
    if (monitor->halt == PWLNET_RUNNING && round->silent.monitor.halt == PWLNET_TIME_LIMIT)
        monitor->halt = PWLNET_TIME_LIMIT;
    if (round->has_rival_won)
        monitor->progress = before;
}

static void run_in_turn(round_state *round)
{
    pwlnet_monitor *monitor = round->race->monitor;
    if (round->crossover) {
        take_step(round);
        if (!round->has_crossover_won && monitor->halt == PWLNET_RUNNING)
            take_turn(round->race, monitor);
    } else if (!take_turn(round->race, monitor) && monitor->halt == PWLNET_RUNNING) {
        take_step(round);
    }
}

/* Allocations that fail on purpose are counted on one thread. */
static int threads_for(const pwlnet_race *race)
{
    if (race->forecast.arcs < THREADED_ARCS || race->rival->arena.countdown || pwlnet_monitor_is_crowded(race->monitor))
        return 1;
    return pwlnet_parallel_threads(race->monitor->options->threads);
}

/* On two threads a share above 1 makes the interior point wait, so the rival must earn it. */
static double share_of_rival(pwlnet_race *race)
{
    double odds = pwlnet_interior_work_left(&race->forecast) / pwlnet_simplex_work_left(&race->forecast, race->rival);
    odds *= race->is_struggling ? STRUGGLE : 1;
    odds /= 1 + (KNOB("OPT",OPTIMISM) - 1) * (1 - race->forecast.progress);
    double overdue = pwlnet_interior_lateness(&race->forecast); /* which discredits both forecasts */
    return pwlnet_clip(odds * odds, pwlnet_clip(overdue, LEAST_SHARE, 1), 1 + race->forecast.progress);
}

/* The rival gets its share of `work`. A crossover that wins takes it out of the race, perhaps in mid-step. */
static int play_round(round_state *round, double work)
{
    pwlnet_race *race = round->race;
    pwlnet_attempt *rival = race->rival;
    race->allowed += rival ? share_of_rival(race) * work : 0;
    int has_turn = rival && race->allowed > fmax(rival->work, pwlnet_attempt_start_work(rival));
    int threads = has_turn ? threads_for(race) : 0;
    if (!has_turn)
        take_step(round);
    else if (threads > 1)
        run_side_by_side(round, threads);
    else
        run_in_turn(round);
    if (round->has_crossover_won)
        race->rival = NULL;
    return has_turn && !round->has_crossover_won && judge(rival);
}

int pwlnet_race_start(pwlnet_race *race, pwlnet_job step, void *context)
{
    round_state round = {.race = race, .step = step, .context = context};
    return play_round(&round, pwlnet_interior_start_work(&race->forecast));
}

int pwlnet_race_iterate(pwlnet_race *race, pwlnet_job step, void *context)
{
    const pwlnet_progress *progress = &race->monitor->progress;
    round_state round = {.race = race, .step = step, .context = context};
    int64_t cg_steps = progress->cg_steps;
    int has_ended = play_round(&round, race->forecast.iteration_work);
    pwlnet_forecast_iteration(&race->forecast, progress->preconditioner, (double)(progress->cg_steps - cg_steps));
    return has_ended;
}

int pwlnet_race_crossover(pwlnet_race *race, pwlnet_attempt *crossover, double work_limit)
{
    double turn = FIRST_CROSSOVER_TURN * race->forecast.iteration_work;
    for (; race->rival && crossover->work < work_limit; turn *= TURN_GROWTH) {
        double before = fmax(crossover->work, pwlnet_attempt_start_work(crossover));
        round_state round = {.race = race, .crossover = crossover, .crossover_limit = fmin(before + turn, work_limit)};
        if (play_round(&round, turn) || pwlnet_attempt_conclude(crossover))
            return 1;
        race->forecast.done += turn;
    }
    return crossover->work < work_limit && pwlnet_attempt_run(crossover, work_limit);
}
