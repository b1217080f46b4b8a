/* The arcs at each node. */
#ifndef PWLNET_ADJACENCY_H
#define PWLNET_ADJACENCY_H

#include "base/arena.h"

typedef struct {
    int32_t arc;  /* j where the node is the tail of arc j, ~j where it is the head */
    int32_t node; /* the other end */
} pwlnet_neighbour;

typedef struct {
    int32_t *first;              /* [nodes + 1] */
    pwlnet_neighbour *neighbour; /* [2 arcs] node v owns first[v] .. first[v+1] - 1 */
} pwlnet_adjacency;

static inline int32_t pwlnet_arc_of(int32_t signed_arc)
{
    return signed_arc < 0 ? ~signed_arc : signed_arc;
}

/* The caller checks arena->failed. */
void pwlnet_adjacency_build(pwlnet_adjacency *adjacency, pwlnet_arena *arena, int32_t nodes, int32_t arcs,
                            const int32_t *tail, const int32_t *head);

#endif
