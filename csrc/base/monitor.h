/* The clock, counters, history and callback of one solve. */
#ifndef PWLNET_MONITOR_H
#define PWLNET_MONITOR_H

#include "base/parallel.h"
#include "pwlnet.h"

enum { PWLNET_RUNNING = -1, PWLNET_OUT_OF_MEMORY = -2, PWLNET_CANCELLED = -3 };
enum { PWLNET_WORK_PER_POLL = 1 << 18 };

typedef struct {
    const pwlnet_options *options;
    pwlnet_progress progress; /* the solvers keep its counters and figures up to date */
    pwlnet_progress *history; /* [history_room] */
    int32_t history_size, history_room;
    int32_t halt;                     /* one of those three, or the pwlnet_status of the limit that ends the solve */
    int64_t unpolled_work;            /* see pwlnet_monitor_spend */
    const volatile int *is_cancelled; /* by another thread; or NULL */
    double started, last_call, busy_before;
} pwlnet_monitor;

/* A copy for work on another thread, which keeps the time limit, never calls back, and starts no threads. */
typedef struct {
    pwlnet_monitor monitor;
    pwlnet_options options;
} pwlnet_silent_monitor;

void pwlnet_monitor_silence(pwlnet_silent_monitor *silent, const pwlnet_monitor *monitor);
void pwlnet_monitor_start(pwlnet_monitor *monitor, const pwlnet_options *options);
double pwlnet_monitor_seconds(const pwlnet_monitor *monitor);

/* Whether this thread has spent much of the solve without a core, in which case waiting for other
 * threads would cost dearly. No answer may depend on it. */
int pwlnet_monitor_is_crowded(const pwlnet_monitor *monitor);
/* The threads for a single pass over this many arcs. */
int pwlnet_monitor_threads(const pwlnet_monitor *monitor, int32_t arcs);

/* Each of these returns whether the solve must end, and then `halt` says why. */
int pwlnet_monitor_poll(pwlnet_monitor *monitor);      /* cheap; call it many times a second */
int pwlnet_monitor_heartbeat(pwlnet_monitor *monitor); /* calls back even if it is not yet due */
int pwlnet_monitor_iteration(pwlnet_monitor *monitor); /* counts, records and reports an iteration */
/* pwlnet_parallel_run with a poll before each `batch` parts; the rest are left undone if the solve must end. */
int pwlnet_monitor_run(pwlnet_monitor *monitor, int threads, int parts, int batch, pwlnet_job job, void *context);

/* For loops whose steps are too short to read the clock in each: counts nodes and arcs visited, and polls at times. */
static inline int pwlnet_monitor_spend(pwlnet_monitor *monitor, int64_t work)
{
    monitor->unpolled_work += work;
    if (monitor->unpolled_work < PWLNET_WORK_PER_POLL)
        return monitor->halt != PWLNET_RUNNING;
    monitor->unpolled_work = 0;
    return pwlnet_monitor_poll(monitor);
}

#endif
