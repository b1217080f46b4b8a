/* A fixed order that looks random, for samples and for taking turns. */
#ifndef PWLNET_SCRAMBLE_H
#define PWLNET_SCRAMBLE_H

#include <stdint.h>

/* The k-th item of `count`. The multiplier is a prime above any count, so the first `count` are all different. */
static inline int32_t pwlnet_scrambled(int32_t k, int32_t count)
{
    return (int32_t)((uint64_t)k * 2654435761u % (uint64_t)count);
}

#endif
