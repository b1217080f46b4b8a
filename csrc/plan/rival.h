/* The simplex's side of the race. It goes in stints of a fixed length, and notes its outlook after each. On a thread of
 * its own it may run ahead of the work that it has been allowed; but a stint counts only once it is allowed, so the
 * race sees the same as if it had not. */
#ifndef PWLNET_RIVAL_H
#define PWLNET_RIVAL_H

#include "plan/forecast.h"

enum { PWLNET_MOST_AHEAD = 64 }; /* stints */

typedef struct {
    pwlnet_attempt *attempt; /* NULL if there is none, or it has left the race */
    double allowed;          /* work; the race raises it */
    double stint_work;
    pwlnet_outlook outlook[PWLNET_MOST_AHEAD]; /* a ring: before the first stint, and after each */
    int64_t stints, counted;                   /* run, and of those, allowed */
} pwlnet_rival;

void pwlnet_rival_init(pwlnet_rival *rival, pwlnet_attempt *attempt, const pwlnet_forecast *forecast);

/* As of the stints that count. */
static inline const pwlnet_outlook *pwlnet_rival_outlook(const pwlnet_rival *rival)
{
    return &rival->outlook[rival->counted % PWLNET_MOST_AHEAD];
}

/* Whether it is allowed another stint. */
int pwlnet_rival_has_turn(const pwlnet_rival *rival);

/* Any thread may call these two, as it may pwlnet_attempt_advance. */

/* Counts the stints that are allowed, and runs those that it has not yet. Returns whether the optimum is certain. */
int pwlnet_rival_take_turn(pwlnet_rival *rival, const pwlnet_forecast *forecast, pwlnet_monitor *monitor);
/* Runs further stints until it is told to stop. */
void pwlnet_rival_run_ahead(pwlnet_rival *rival, const pwlnet_forecast *forecast, pwlnet_monitor *monitor,
                            const volatile int *must_stop);

/* After a turn. Returns whether the solve has ended, as in verdict.h. A limit on pivots only takes it out of the race.
 */
int pwlnet_rival_conclude(pwlnet_rival *rival);

#endif
