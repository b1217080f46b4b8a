/* How a simplex, with gains or without, counts its work, pauses and ends. */
#ifndef PWLNET_METER_H
#define PWLNET_METER_H

#include <math.h>

#include "base/monitor.h"

/* How a step of a simplex ends. */
typedef enum {
    PWLNET_STEP_MADE,        /* one pivot, or none; the caller goes on */
    PWLNET_STEP_FINISHED,    /* nothing is left for it to do */
    PWLNET_STEP_NO_SAVING,   /* an entering arc's saving was only rounding */
    PWLNET_STEP_UNDELIVERED, /* artificial arcs carry flow that it cannot remove */
    PWLNET_STEP_RAY,         /* nothing blocks a change of flow that earns, which is now in `ray` */
    PWLNET_STEP_STOPPED,     /* by the monitor or the arena; or by `is_paused`, and then the same call goes on later */
    PWLNET_STEP_STUCK        /* a guard against going round for ever */
} pwlnet_step;

/* Work is counted in the time that it takes to shift one potential. A pivot counts this much besides. */
enum { PWLNET_PIVOT_WORK = 400 };

typedef struct {
    int64_t work, next_poll;
    int64_t pivot_limit; /* negative for none */
    double work_limit;   /* pause beyond this */
    int is_paused;       /* the caller clears it */
    int is_in_primal;    /* it paused there */
} pwlnet_meter;

/* Each returns whether to stop. */
static inline int pwlnet_meter_poll(pwlnet_meter *meter, pwlnet_monitor *monitor)
{
    if (meter->work < meter->next_poll)
        return 0;
    meter->next_poll = (int64_t)fmin((double)(meter->work + PWLNET_WORK_PER_POLL), meter->work_limit + 1);
    meter->is_paused |= meter->work >= meter->work_limit;
    return pwlnet_monitor_poll(monitor) || meter->is_paused;
}

static inline int pwlnet_meter_count_pivot(const pwlnet_meter *meter, pwlnet_monitor *monitor)
{
    if (monitor->progress.pivots == meter->pivot_limit) {
        monitor->halt = PWLNET_ITERATION_LIMIT;
        return 1;
    }
    monitor->progress.pivots++;
    return 0;
}

static inline int pwlnet_meter_has_stopped(const pwlnet_meter *meter, const pwlnet_monitor *monitor)
{
    return meter->is_paused || monitor->halt != PWLNET_RUNNING;
}

#endif
