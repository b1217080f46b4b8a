/* A fixed order that looks random, for samples and for taking turns. */
#ifndef PWLNET_SCRAMBLE_H
#define PWLNET_SCRAMBLE_H

#include <stdint.h>

/* The k-th item of `count`. The multiplier is a prime above any count, so the first `count` are all different. */
static inline int32_t pwlnet_scrambled(int32_t k, int32_t count)
{
    return (int32_t)((uint64_t)k * 2654435761u % (uint64_t)count);
}

/* Bits that look random, where the even steps of that order would show. This is the mixer of SplitMix64. */
static inline uint64_t pwlnet_hashed(uint64_t key)
{
    key += 0x9e3779b97f4a7c15u;
    key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9u;
    key = (key ^ key >> 27) * 0x94d049bb133111ebu;
    return key ^ key >> 31;
}

/* From 0 up to 1. */
static inline double pwlnet_uniform(uint64_t key)
{
    return (double)(int64_t)(pwlnet_hashed(key) >> 32) / 4294967296.0;
}

/* The k-th draw from `count` items, with replacement. */
static inline int32_t pwlnet_drawn(int32_t k, int32_t count)
{
    return (int32_t)((pwlnet_hashed((uint64_t)k) >> 32) * (uint64_t)count >> 32);
}

#endif
