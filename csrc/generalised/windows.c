/* Long networks, such as models over time. Arcs like storage tie far parts into one tree, so that pivots on the whole
 * grow dearer with its length. Most are made instead in subproblems. A sweep along the network carries flows and prices
 * from each window to the next. A round of groups, each of windows drawn from all over, evens out prices within each
 * group, and so, after some rounds, everywhere. The groups grow as their pivots dry up. */
#include "base/scramble.h"
#include "generalised/subproblem.h"

enum {
    LEAST_WINDOWS = 10, /* with fewer, the whole is no dearer */
    FIRST_GROUP = 3,
    FIRST_SWEEPS = 2,
    ROUNDS_PER_SWEEP = 3, /* after those, ... */
    MOST_SWEPT_GROUP = 6  /* ... until groups are larger than this */
};
static const double OVERLAP = 0.25; /* of a window in a sweep, on each side */
static const double STRIDE = 0.382; /* of a window, by which they shift each round */
static const double DRY = 2;        /* times the work of making the subproblems: pivots that take less have dried up */
static const double ROUNDS_LEFT = 16; /* like the last; a forecast */

struct pwlnet_windows {
    pwlnet_subproblem sub;
    int32_t *window; /* [count] in this round's order */
    int32_t offset, count, next;
    int32_t group; /* windows in a subproblem */
    int rounds, sweeps, is_sweep;
    int64_t first_work, pivot_work; /* of this round: where it started, and what its pivots took */
    int64_t last_work;              /* of the round before */
};

static void begin_round(pwlnet_windows *windows)
{
    const pwlnet_generalised *whole = windows->sub.whole;
    uint64_t key = (uint64_t)++windows->rounds << 32;
    windows->offset = (int32_t)(fmod(STRIDE * windows->rounds, 1) * whole->window_width);
    windows->count = (whole->nodes - 1 + windows->offset) / whole->window_width + 1;
    windows->next = 0;
    windows->last_work = whole->meter.work - windows->first_work;
    windows->first_work = whole->meter.work;
    windows->pivot_work = 0;
    windows->is_sweep =
        windows->rounds <= FIRST_SWEEPS
        || ((windows->rounds - FIRST_SWEEPS) % ROUNDS_PER_SWEEP == 0 && windows->group <= MOST_SWEPT_GROUP);
    windows->sweeps += windows->is_sweep;
    for (int32_t k = 0; k < windows->count; k++) {
        int32_t other = windows->is_sweep ? k : (int32_t)(pwlnet_uniform(key++) * (k + 1));
        windows->window[k] = windows->window[other];
        windows->window[other] = windows->sweeps % 2 ? k : windows->count - 1 - k;
    }
}

static void choose_nodes(pwlnet_windows *windows)
{
    const pwlnet_generalised *whole = windows->sub.whole;
    double width = whole->window_width;
    double overlap = windows->is_sweep ? OVERLAP * width : 0;
    int32_t group = windows->is_sweep ? 1 : windows->group;
    int32_t stop = 2 * (windows->count - windows->next) < 3 * group ? windows->count : windows->next + group;
    for (; windows->next < stop; windows->next++) {
        double first = windows->window[windows->next] * width - windows->offset;
        pwlnet_subproblem_add(&windows->sub, (int32_t)pwlnet_clip(first - overlap, 1, whole->nodes),
                              (int32_t)pwlnet_clip(first + width + overlap, 1, whole->nodes));
    }
}

/* A ray is left for the whole to find again. */
static pwlnet_step solve_next(pwlnet_windows *windows)
{
    pwlnet_generalised *whole = windows->sub.whole;
    pwlnet_generalised *simplex = &windows->sub.simplex;
    choose_nodes(windows);
    pwlnet_subproblem_contract(&windows->sub);
    simplex->monitor = whole->monitor;
    simplex->meter = (pwlnet_meter){.pivot_limit = whole->meter.pivot_limit, .work_limit = INFINITY};
    pwlnet_step outcome = pwlnet_generalised_primal(simplex);
    pwlnet_subproblem_expand(&windows->sub);
    whole->has_pivoted |= simplex->has_pivoted;
    whole->meter.work += simplex->meter.work;
    windows->pivot_work += simplex->meter.work;
    return outcome;
}

static void end_round(pwlnet_windows *windows)
{
    int64_t overhead = windows->sub.whole->meter.work - windows->first_work - windows->pivot_work;
    if (!windows->is_sweep && windows->pivot_work < DRY * overhead)
        windows->group *= 2;
    begin_round(windows);
}

static pwlnet_windows *begin(pwlnet_generalised *simplex)
{
    pwlnet_windows *windows = PWLNET_ZEROS(simplex->arena, pwlnet_windows, 1);
    if (!windows)
        return NULL;
    windows->group = FIRST_GROUP;
    windows->window = PWLNET_ZEROS(simplex->arena, int32_t, simplex->nodes / simplex->window_width + 2);
    pwlnet_subproblem_init(&windows->sub, simplex, simplex->arena);
    if (simplex->arena->failed)
        return NULL;
    begin_round(windows);
    return windows;
}

pwlnet_step pwlnet_generalised_pivot_in_windows(pwlnet_generalised *simplex)
{
    if (simplex->nodes < (int64_t)LEAST_WINDOWS * simplex->window_width)
        return PWLNET_STEP_FINISHED;
    simplex->windows = simplex->windows ? simplex->windows : begin(simplex);
    pwlnet_windows *windows = simplex->windows;
    while (!simplex->arena->failed && !pwlnet_meter_poll(&simplex->meter, simplex->monitor)
           && simplex->monitor->halt == PWLNET_RUNNING) {
        int is_outgrown = 2 * (int64_t)windows->group * simplex->window_width > simplex->nodes;
        if (is_outgrown || solve_next(windows) != PWLNET_STEP_FINISHED) {
            pwlnet_generalised_rebuild(simplex);
            simplex->windows = NULL;
            return PWLNET_STEP_FINISHED;
        }
        if (windows->next == windows->count)
            end_round(windows);
    }
    return PWLNET_STEP_STOPPED;
}

double pwlnet_windows_work_left(const pwlnet_windows *windows)
{
    double so_far = (double)(windows->sub.whole->meter.work - windows->first_work);
    return ROUNDS_LEFT
           * (windows->rounds > 1 ? (double)windows->last_work : so_far * windows->count / (windows->next + 1));
}
