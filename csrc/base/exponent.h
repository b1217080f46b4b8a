/* The order of magnitude of a double, read from its bits. */
#ifndef PWLNET_EXPONENT_H
#define PWLNET_EXPONENT_H

#include <stdint.h>
#include <string.h>

enum { PWLNET_EXPONENTS = 2048 };

/* Biased, so that it is 0 for 0. */
static inline int pwlnet_exponent_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (int)(bits >> 52) & (PWLNET_EXPONENTS - 1);
}

#endif
