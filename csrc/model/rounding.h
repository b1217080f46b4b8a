/* Which of the caller's numbers may have been rounded. `epsilon` is that of the type that they came in. */
#ifndef PWLNET_ROUNDING_H
#define PWLNET_ROUNDING_H

#include <float.h>
#include <math.h>
#include <stdint.h>

#include "base/compensated.h"
#include "pwlnet.h"

/* A number may be off by this many epsilons of its size: it was rounded once or twice. */
#define PWLNET_ROUNDINGS 2

static inline double pwlnet_flow_epsilon(const pwlnet_network *network)
{
    return fmax(network->flow_epsilon, DBL_EPSILON);
}

static inline double pwlnet_slope_epsilon(const pwlnet_network *network)
{
    return fmax(network->slope_epsilon, DBL_EPSILON);
}

/* Whole numbers are taken at their word: up to 2^53, or in a coarser type while it could also hold a half. */
static inline int pwlnet_is_exact(double value, double epsilon)
{
    return fabs(value) * epsilon <= (epsilon > DBL_EPSILON ? 1 : 2) && value == (double)(int64_t)value;
}

/* The size of a number, if it may have been rounded; else 0. */
static inline double pwlnet_inexact_size(double value, double epsilon)
{
    return pwlnet_is_exact(value, epsilon) ? 0 : fabs(value);
}

/* A sum of the caller's numbers, with what is needed to tell it from their rounding. Start from {0}. */
typedef struct {
    pwlnet_compensated total;
    double mass;  /* the sum of the terms' sizes */
    double terms; /* those that are not 0 */
    int inexact;  /* whether any term is */
} pwlnet_sum;

static inline void pwlnet_sum_add(pwlnet_sum *sum, double term, double epsilon)
{
    pwlnet_compensated_add(&sum->total, term);
    sum->mass += fabs(term);
    sum->terms += term != 0;
    sum->inexact |= !pwlnet_is_exact(term, epsilon);
}

/* A sum of supplies and bounds, or 0 if rounding can explain it. The caller may have added up the others to get one. */
static inline double pwlnet_net_flow(pwlnet_sum sum, double epsilon)
{
    double share = sum.inexact ? PWLNET_ROUNDINGS * epsilon + sqrt(sum.terms) * DBL_EPSILON : 0;
    double total = pwlnet_compensated_value(sum.total);
    return fabs(total) > share * sum.mass ? total : 0;
}

/* Whether a sum of slopes is negative by more than rounding. */
static inline int pwlnet_cycle_is_negative(pwlnet_sum cost, double epsilon)
{
    return -pwlnet_compensated_value(cost.total) > (cost.inexact ? PWLNET_ROUNDINGS * epsilon * cost.mass : 0);
}

/* Potentials of twice the usual precision. */
typedef struct {
    const double *high, *low; /* [nodes] */
    double least_slope;       /* in size, of those other than 0 that they were summed from; 0 if there are none */
} pwlnet_exact_potentials;

/* A saving below this much of the arc's own slope (if 0, of least_slope) is a tie. */
#define PWLNET_TIE 1e-13

/* The saving of a unit sent from one node to another at `slope`; 0 if that is lost in the low parts. */
static inline double pwlnet_exact_saving(const pwlnet_exact_potentials *at, int32_t from, int32_t to, double slope)
{
    pwlnet_compensated sum = {at->high[to], 0};
    pwlnet_compensated_add(&sum, -at->high[from]);
    pwlnet_compensated_add(&sum, -slope);
    double saving = sum.high + (sum.low + (at->low[to] - at->low[from]));
    return fabs(saving) > 64 * DBL_EPSILON * (fabs(at->low[to]) + fabs(at->low[from])) ? saving : 0;
}

static inline int pwlnet_beats_tie(const pwlnet_exact_potentials *at, double saving, double slope)
{
    double tie = PWLNET_TIE * (slope != 0 ? fabs(slope) : at->least_slope);
    return saving > (tie < 0.5 ? tie : 0.5);
}

#endif
