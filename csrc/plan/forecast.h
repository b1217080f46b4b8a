/* How much work each side of a race does and has left, in the simplex's unit. Only speed depends on these. */
#ifndef PWLNET_FORECAST_H
#define PWLNET_FORECAST_H

#include "plan/attempt.h"

typedef struct {
    /* The interior point: */
    double nodes, arcs, intervals;
    double done, last_work; /* in all, and in its last iteration, as on one thread */
    double iteration_work;  /* that the next should take at least */
    double usual_iterations;
    int iterations;
    /* The simplex: */
    double first_faults;     /* a guess, for before it has a tree */
    double pivot_factor;     /* for gains */
    double least_pivot_work; /* that the shape of the network promises */
} pwlnet_forecast;

/* Of the simplex. */
typedef struct {
    double sure_work;   /* done, and with its first tree, which cannot pause */
    double work_left;   /* positive, and on the low side: pivots tend to grow dearer, and to make more arcs eligible */
    double most_faults; /* so far */
    double progress;    /* the share of those that are gone */
} pwlnet_outlook;

/* As pwlnet_race_enter. */
void pwlnet_forecast_init(pwlnet_forecast *forecast, const pwlnet_attempt *rival, const pwlnet_model *model);

double pwlnet_interior_start_work(const pwlnet_forecast *forecast);
/* Counts an iteration with this pwlnet_preconditioner. */
void pwlnet_forecast_iteration(pwlnet_forecast *forecast, int preconditioner, double cg_steps);
double pwlnet_interior_work_left(const pwlnet_forecast *forecast);
/* By what share it has overrun the usual number of iterations, crossovers included; negative until then. */
double pwlnet_interior_lateness(const pwlnet_forecast *forecast);
/* `before` is its last outlook, or NULL. */
pwlnet_outlook pwlnet_simplex_outlook(const pwlnet_forecast *forecast, const pwlnet_attempt *rival,
                                      const pwlnet_outlook *before);

/* The one with fewer faults. A warm attempt that has not run is never chosen. */
pwlnet_attempt *pwlnet_nearer_optimum(pwlnet_attempt *cold, pwlnet_attempt *warm);

#endif
