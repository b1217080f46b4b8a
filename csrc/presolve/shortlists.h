/* One pass over a network's own arrays, which finds at each end of each node the waiting arcs that save most. */
#ifndef PWLNET_SHORTLISTS_H
#define PWLNET_SHORTLISTS_H

#include "base/arena.h"
#include "model/rounding.h"

enum { PWLNET_SHORTLIST = 3, PWLNET_SHORTLIST_PARTS = 2 };

/* The best first; -1 where there is no arc. */
typedef struct {
    double saving[PWLNET_SHORTLIST];
    int32_t arc[PWLNET_SHORTLIST];
} pwlnet_shortlist;

/* All that the pass reads of a node for most arcs. */
typedef struct {
    double potential;
    double bar; /* the saving that an arc must beat to get on the list */
} pwlnet_gate;

typedef struct {
    const pwlnet_network *network;
    const uint64_t *waiting; /* a bit for each arc */
    /* [2 nodes] each: node v's arcs out, and at nodes + v its arcs in. The first part ends up with the result. */
    struct {
        pwlnet_shortlist *list;
        pwlnet_gate *gate;
    } part[PWLNET_SHORTLIST_PARTS];
    /* Of the present pass: */
    const double *potential;
    const pwlnet_exact_potentials *exact;
    int length;
} pwlnet_shortlists;

static inline int pwlnet_is_waiting(const uint64_t *waiting, int32_t j)
{
    return waiting[j / 64] >> j % 64 & 1;
}

/* The caller checks arena->failed. */
void pwlnet_shortlists_init(pwlnet_shortlists *lists, const pwlnet_network *network, const uint64_t *waiting,
                            pwlnet_arena *arena);
/* Lists up to `length` arcs at each end. With `exact`, only those that really save count. */
void pwlnet_shortlists_fill(pwlnet_shortlists *lists, const double *potential, const pwlnet_exact_potentials *exact,
                            int length, int threads);

#endif
