/* Sums that keep their rounding error, by Knuth's two-sum: the value is high + low. */
#ifndef PWLNET_COMPENSATED_H
#define PWLNET_COMPENSATED_H

typedef struct {
    double high, low;
} pwlnet_wide;

static inline void pwlnet_wide_add(pwlnet_wide *sum, double term)
{
    double high = sum->high + term, taken = high - sum->high;
    sum->low += (sum->high - (high - taken)) + (term - taken);
    sum->high = high;
}

static inline double pwlnet_wide_value(pwlnet_wide sum) { return sum.high + sum.low; }

#endif
