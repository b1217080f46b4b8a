/* The dual simplex's ratio test: the arc of least reduced cost across the cut that the leaving arc makes. */
#ifndef PWLNET_DUAL_RATIO_H
#define PWLNET_DUAL_RATIO_H

#include "simplex/simplex.h"

typedef struct {
    int32_t arc, tail, head;
} pwlnet_listed;

/* What the searches keep between them. The nodes must not be renumbered meanwhile. */
typedef struct {
    pwlnet_simplex *simplex;
    uint8_t *stamp; /* [nodes + 1] equal to `now` on the smaller side of the cut */
    uint8_t now;
    /* The arcs off the tree of least reduced cost, which a wide cut tries first: */
    pwlnet_listed *list; /* [arcs + 1] */
    int32_t listed;      /* -1 while there is no list */
    int32_t cursor;      /* where the last search stopped */
    double bar;          /* the least reduced cost of the other arcs, when it was built */
    double drift;        /* how far wide cuts have moved the potentials since */
} pwlnet_dual_ratio;

/* The caller checks arena->failed. */
void pwlnet_dual_ratio_init(pwlnet_dual_ratio *ratio, pwlnet_simplex *simplex, pwlnet_arena *arena);
/* Looks for an arc of reduced cost below `least` to take over from the tree arc of `top`, which is overfull that way.
 * If there is one, it returns 1 with the entering arc's cycle found, and expects the other to leave. */
int pwlnet_dual_ratio_test(pwlnet_dual_ratio *ratio, int32_t top, int way, double least);

#endif
