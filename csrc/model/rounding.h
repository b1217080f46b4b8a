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

#endif
