/* What presolve records: the model, and how the caller's arcs became its arcs. */
#ifndef PWLNET_REDUCTION_H
#define PWLNET_REDUCTION_H

#include "base/monitor.h"
#include "model/model.h"

typedef struct {
    const pwlnet_network *network;
    pwlnet_model model;
    pwlnet_curve *curve;   /* [network arcs] each arc's own tidied curve; count 0 if it is fixed */
    int32_t *first_member; /* [model arcs] the first network arc merged into each model arc */
    int32_t *next_member;  /* [network arcs] the next one, or -1 */
    double *flow;          /* [network arcs] holds fixed arcs and self-loops; restore adds the rest */
    pwlnet_ray ray;        /* a self-loop of the network that earns without limit, if any does */
    pwlnet_monitor *monitor;
    int threads;
} pwlnet_presolve;

/* Room for the curves that presolve rewrites. */
typedef struct {
    double *slopes, *ends;
} pwlnet_pool;

/* 1 if member j runs the same way as member `first`, else -1. */
static inline int pwlnet_member_sign(const pwlnet_presolve *presolve, int32_t first, int32_t j)
{
    return presolve->network->tail[j] == presolve->network->tail[first] ? 1 : -1;
}

#endif
