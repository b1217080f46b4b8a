/* Cuts a graph into regions that fit the cache, and that meet only at border nodes. */
#ifndef PWLNET_REGIONS_H
#define PWLNET_REGIONS_H

#include "base/arena.h"

/* An arc of the graph, with its ends as a region numbers them. */
typedef struct {
    int32_t arc, tail, head;
} pwlnet_local_arc;

/* A region numbers its inner nodes first, and then its own copies of the border nodes beside them. */
typedef struct {
    int32_t inner, nodes, arcs;
    int32_t *node;         /* [nodes] an inner node's number in the graph, and a copy's on the border */
    pwlnet_local_arc *arc; /* [arcs] those with an inner end */
} pwlnet_region;

typedef struct {
    int32_t count;
    pwlnet_region *region; /* [count] */
    pwlnet_region border;  /* its nodes all count as inner, and its arcs join two of them */
} pwlnet_regions;

/* The caller checks arena->failed. */
void pwlnet_regions_find(pwlnet_regions *regions, int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head,
                         pwlnet_arena *arena);

#endif
