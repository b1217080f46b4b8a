/* The interior point and a simplex from its own start take a round of counted work each, side by side where there are
 * two threads and in turn where there is one. In each round one side counts as first, so the same method wins on any
 * number of threads. docs/internals/plan.md gives the reasons for the shares. */
#ifndef PWLNET_RACE_H
#define PWLNET_RACE_H

#include "plan/rival.h"

/* Set the monitor, and zero the rest. */
typedef struct {
    pwlnet_rival rival;
    pwlnet_forecast forecast;
    pwlnet_monitor *monitor;
    int is_struggling; /* the interior point; the caller sets it */
} pwlnet_race;

/* Enters a rival, or the same one again. The interior point will solve `model`; if that is NULL, the rival's network.
 * The caller checks the arena of the rival's verdict. */
void pwlnet_race_enter(pwlnet_race *race, pwlnet_attempt *rival, const pwlnet_model *model);

/* Each of these returns whether the solve has ended, as in verdict.h. */

/* The rival runs alone for as long as it promises to need only a fraction of the interior point's work. */
int pwlnet_race_lead(pwlnet_race *race);
/* One round each, in which the interior point calls step(context, 0) on this thread. If the rival wins, that call may
 * be cut short through the monitor, or left out. */
int pwlnet_race_start(pwlnet_race *race, pwlnet_job step, void *context);
int pwlnet_race_iterate(pwlnet_race *race, pwlnet_job step, void *context);
/* Rounds in which a crossover takes the interior point's place, until it has done `work_limit`. */
int pwlnet_race_crossover(pwlnet_race *race, pwlnet_attempt *crossover, double work_limit);

#endif
