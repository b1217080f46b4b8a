#include "graph/bandwidth.h"

/* Lists the nodes without a place that `start` reaches, from `first` on. Returns where the list ends. */
static int32_t search(const pwlnet_adjacency *adjacency, int32_t start, int32_t first, int32_t *order, int32_t *place)
{
    int32_t stop = first;
    place[start] = stop;
    order[stop++] = start;
    for (int32_t k = first; k < stop; k++) {
        for (int32_t at = adjacency->first[order[k]]; at < adjacency->first[order[k] + 1]; at++) {
            int32_t v = adjacency->neighbour[at].node;
            if (place[v] >= 0)
                continue;
            place[v] = stop;
            order[stop++] = v;
        }
    }
    return stop;
}

void pwlnet_order_by_breadth(const pwlnet_adjacency *adjacency, int32_t nodes, int32_t apart, int32_t *order,
                             int32_t *place)
{
    for (int32_t v = 0; v < nodes; v++)
        place[v] = -1;
    place[apart] = 0;
    order[0] = apart;
    for (int32_t v = 0, first = 1; v < nodes; v++) {
        if (place[v] >= 0)
            continue;
        int32_t stop = search(adjacency, v, first, order, place);
        for (int32_t k = first; k < stop; k++)
            place[order[k]] = -1;
        first = search(adjacency, order[stop - 1], first, order, place);
    }
}
