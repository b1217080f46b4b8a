/* What the vector kernels share. Each is compiled twice, for AVX2 and for any processor, and both
 * do the same arithmetic in the same order. */
#ifndef PWLNET_KERNEL_H
#define PWLNET_KERNEL_H

#include <string.h>

#include "base/hints.h"

#define KERNEL ALWAYS_INLINE

#if defined(__GNUC__) && defined(__x86_64__)
#define FOR_AVX2 __attribute__((target("avx2")))
#define HAS_AVX2 __builtin_cpu_supports("avx2")
#else
#define FOR_AVX2
#define HAS_AVX2 0
#endif

enum { PWLNET_LANES = 8 };
typedef double lanes[PWLNET_LANES];

#if defined(__GNUC__) && !defined(__clang__) /* GCC would unroll first, and then fail to vectorise */
#define EACH_LANE _Pragma("GCC unroll 1") for (int l = 0; l < PWLNET_LANES; l++)
#else
#define EACH_LANE for (int l = 0; l < PWLNET_LANES; l++)
#endif

KERNEL double larger(double a, double b)
{
    return a > b ? a : b;
}
KERNEL double lesser(double a, double b)
{
    return a < b ? a : b;
}

/* Choices in bits, where plain ones would become branches. */
KERNEL uint64_t bit_if(int condition, uint64_t bit)
{
    return bit & (0 - (uint64_t)condition);
}

KERNEL double pick(int first, double a, double b)
{
    uint64_t of_a;
    uint64_t of_b;
    uint64_t mask = bit_if(first, UINT64_MAX);
    memcpy(&of_a, &a, sizeof a);
    memcpy(&of_b, &b, sizeof b);
    of_a = (of_a & mask) | (of_b & ~mask);
    memcpy(&a, &of_a, sizeof a);
    return a;
}

/* The processor's own prefetching loses track of a sweep that stops for single arcs. */
KERNEL void fetch_lanes(const void *from, size_t bytes)
{
    for (size_t at = 0; at < bytes; at += sizeof(lanes))
        PREFETCH((const char *)from + at);
}

/* Stores the first `count` lanes, or all. */
KERNEL void store_lanes(double *restrict to, const double *restrict from, int count)
{
    if (count >= PWLNET_LANES)
        memcpy(to, from, sizeof(lanes));
    else
        memcpy(to, from, sizeof *from * (size_t)count);
}

#endif
