/* The dual simplex's ratio test: the cheapest other way for an overflow to cross the cut that its link makes. */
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
    /* The arcs off the tree that lose least, which a wide cut tries first: */
    pwlnet_listed *list;   /* [arcs + 1] */
    int32_t listed;        /* -1 while there is no list */
    int32_t cursor;        /* where the last search stopped */
    double bar;            /* what the other arcs lost at least, when it was drawn up */
    double drift;          /* how far wide cuts have moved the potentials since */
} pwlnet_detours;

/* The caller checks arena->failed. */
void pwlnet_detours_init(pwlnet_detours *detours, pwlnet_simplex *simplex, pwlnet_arena *arena);
/* Looks for an arc that takes the overflow of the link of `top` the given way, and loses less than `least`.
 * If there is one, it returns 1 with the arc's cycle traced, and expects the link to leave the tree. */
int pwlnet_detours_find(pwlnet_detours *detours, int32_t top, int way, double least);

#endif
