/* Compensated sums, which keep their rounding error by Knuth's two-sum: the value is high + low. */
#ifndef PWLNET_COMPENSATED_H
#define PWLNET_COMPENSATED_H

typedef struct {
    double high, low;
} pwlnet_compensated;

static inline void pwlnet_compensated_add(pwlnet_compensated *sum, double term)
{
    double high = sum->high + term;
    double taken = high - sum->high;
    sum->low += (sum->high - (high - taken)) + (term - taken);
    sum->high = high;
}

static inline double pwlnet_compensated_value(pwlnet_compensated sum)
{
    return sum.high + sum.low;
}

#endif
