/* What the vector kernels share. Each is compiled twice, for AVX2 and for any processor, and both
 * do the same arithmetic in the same order. */
#ifndef PWLNET_KERNEL_H
#define PWLNET_KERNEL_H

#include <string.h>

#if defined(__GNUC__)
#define KERNEL static inline __attribute__((always_inline))
#else
#define KERNEL static inline
#endif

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

KERNEL double larger(double a, double b) { return a > b ? a : b; }
KERNEL double lesser(double a, double b) { return a < b ? a : b; }

/* Stores the first `count` lanes, or all. */
KERNEL void store_lanes(double *restrict to, const double *restrict from, int count)
{
    if (count >= PWLNET_LANES)
        memcpy(to, from, sizeof(lanes));
    else
        memcpy(to, from, sizeof *from * (size_t)count);
}

#endif
