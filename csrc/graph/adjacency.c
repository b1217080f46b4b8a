#include "graph/adjacency.h"

void pwlnet_adjacency_build(pwlnet_adjacency *adjacency, pwlnet_arena *arena, int32_t nodes, int32_t arcs,
                            const int32_t *tail, const int32_t *head)
{
    int32_t *first = PWLNET_ZEROS(arena, int32_t, nodes + 1);
    pwlnet_neighbour *neighbour = PWLNET_TAKE(arena, pwlnet_neighbour, 2 * (size_t)arcs);
    *adjacency = (pwlnet_adjacency){first, neighbour};
    if (arena->failed)
        return;
    for (int32_t j = 0; j < arcs; j++) {
        first[tail[j]]++;
        first[head[j]]++;
    }
    for (int32_t v = 0; v < nodes; v++)
        first[v + 1] += first[v];
    for (int32_t j = arcs - 1; j >= 0; j--) {
        neighbour[--first[tail[j]]] = (pwlnet_neighbour){j, head[j]};
        neighbour[--first[head[j]]] = (pwlnet_neighbour){~j, tail[j]};
    }
}
