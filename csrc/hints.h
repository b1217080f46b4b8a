/* What only some compilers can be told. */
#ifndef PWLNET_HINTS_H
#define PWLNET_HINTS_H

#include <stdint.h>

#if defined(__GNUC__)
#define PREFETCH(address) __builtin_prefetch(address)
#define LOWEST_BIT(bits) __builtin_ctz(bits)
#else
#define PREFETCH(address) ((void)0)
static inline int LOWEST_BIT(uint32_t bits)
{
    int place = 0;
    while (!(bits >> place & 1))
        place++;
    return place;
}
#endif

#endif
