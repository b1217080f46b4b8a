#include "simplex/start.h"

#include <math.h>

#include "base/heap.h"

enum { AHEAD = 8, NODES_PER_POLL = 65536 };

typedef struct {
    pwlnet_heap heap;
    const double *potential; /* [nodes] */
    const uint16_t *rank;    /* [arcs] nonzero for arcs of the forest */
    double *distance;        /* [nodes] to the root; -1 once the node is in the tree */
    int32_t size, scanned;   /* of simplex->order */
    int way;                 /* in which paths are measured */
    int64_t offers;          /* entries of the heap, and after them those that wait for the queue to empty */
} growth;

void pwlnet_start_reset(pwlnet_simplex *simplex)
{
    int32_t root = simplex->nodes;
    simplex->has_unpriced_arcs = 0;
    for (int32_t v = 0; v <= root; v++) {
        simplex->label[v] = v;
        simplex->place[v] = v;
        simplex->tree.parent[v] = v == root ? -1 : root;
        simplex->tree_arc[v] = (pwlnet_tree_arc){{INFINITY, 0}, 0, -1, 0};
        simplex->order[v] = v ? v - 1 : root;
    }
}

static void admit(pwlnet_simplex *simplex, growth *grown, int32_t v)
{
    simplex->order[grown->size++] = v;
    grown->distance[v] = -1;
}

/* Asks for what the scans of the next nodes in the queue will read. */
ALWAYS_INLINE void fetch_star(const pwlnet_simplex *simplex, const growth *grown, const int32_t *queue)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    const pwlnet_neighbour *later = &adjacency->neighbour[adjacency->first[queue[AHEAD / 2]]];
    int32_t v = queue[AHEAD / 4];
    PREFETCH(&adjacency->first[queue[AHEAD]]);
    PREFETCH(later);
    PREFETCH(later + 7);
    for (int32_t at = adjacency->first[v]; at < adjacency->first[v + 1]; at++) {
        pwlnet_neighbour next = adjacency->neighbour[at];
        PREFETCH(&simplex->price[pwlnet_arc_of(next.arc)]);
        PREFETCH(&grown->rank[pwlnet_arc_of(next.arc)]);
        PREFETCH(&grown->distance[next.node]);
        PREFETCH(&grown->potential[next.node]);
    }
}

/* Offers v's neighbours a way to the root through v; those in its part of the forest join at once. */
static void scan(pwlnet_simplex *simplex, growth *grown, int32_t v, double distance)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    for (int32_t at = adjacency->first[v]; at < adjacency->first[v + 1]; at++) {
        pwlnet_neighbour next = adjacency->neighbour[at];
        if (grown->distance[next.node] < 0)
            continue;
        int32_t arc = pwlnet_arc_of(next.arc);
        int is_forward = (next.arc < 0) == (grown->way == PWLNET_UP);
        double cost = is_forward ? simplex->price[arc].right : -simplex->price[arc].left;
        double rise = grown->potential[v] - grown->potential[next.node];
        double reduced_cost = cost - (grown->way == PWLNET_UP ? rise : -rise);
        double offer = distance + (reduced_cost > 0 ? reduced_cost : 0);
        if (grown->rank[arc] != PWLNET_OFF_FOREST) {
            admit(simplex, grown, next.node);
        } else if (offer < grown->distance[next.node]) {
            grown->distance[next.node] = offer;
            grown->heap.entry[grown->offers++] = (pwlnet_heap_entry){offer, next.node};
        } else {
            continue;
        }
        simplex->tree.parent[next.node] = v;
        simplex->tree_arc[next.node].arc = arc;
    }
}

/* Dijkstra's algorithm, from the nodes admitted so far. */
static void grow(pwlnet_simplex *simplex, growth *grown)
{
    for (double distance = 0;;) {
        while (grown->scanned < grown->size) {
            if (grown->scanned % NODES_PER_POLL == 0 && pwlnet_monitor_poll(simplex->monitor))
                return;
            if (grown->size - grown->scanned > AHEAD)
                fetch_star(simplex, grown, simplex->order + grown->scanned);
            scan(simplex, grown, simplex->order[grown->scanned++], distance);
        }
        for (int64_t k = grown->heap.size; k < grown->offers; k++) { /* the forest has overtaken many */
            pwlnet_heap_entry offer = grown->heap.entry[k];
            if (offer.key == grown->distance[offer.item])
                pwlnet_heap_push(&grown->heap, offer.key, offer.item);
        }
        if (!grown->heap.size || grown->size > simplex->nodes) {
            grown->offers = grown->heap.size;
            return;
        }
        pwlnet_heap_entry nearest = pwlnet_heap_pop(&grown->heap);
        grown->offers = grown->heap.size;
        distance = nearest.key;
        if (grown->distance[nearest.item] >= 0)
            admit(simplex, grown, nearest.item);
    }
}

/* Holds each tree arc to the interval that lets flow go up, if there is one. Taking arcs in order spares the cache. */
static void choose_intervals(void *context, int part, int32_t first, int32_t stop)
{
    pwlnet_simplex *simplex = context;
    (void)part;
    for (int32_t arc = first; arc < stop; arc++) {
        const pwlnet_price *price = &simplex->price[arc];
        int from_tail = simplex->tree_arc[price->tail].arc == arc;
        pwlnet_tree_arc *tree_arc = &simplex->tree_arc[from_tail ? price->tail : price->head];
        if (tree_arc->arc == arc)
            tree_arc->interval =
                pwlnet_simplex_as_tree_arc(simplex, arc, from_tail && !isinf(price->right) ? 1 : -1).interval;
    }
}

void pwlnet_start_span(pwlnet_simplex *simplex, const double *potential, const uint16_t *rank, const uint8_t *source,
                       int way, pwlnet_arena *scratch)
{
    growth grown = {.potential = potential, .rank = rank, .size = 1, .scanned = 1, .way = way};
    grown.heap.entry = PWLNET_TAKE(scratch, pwlnet_heap_entry, simplex->arcs + 1);
    grown.distance = PWLNET_TAKE(scratch, double, simplex->nodes);
    if (!pwlnet_start_can_go_on(simplex, scratch))
        return;
    for (int32_t v = 0; v < simplex->nodes; v++) {
        grown.distance[v] = INFINITY;
        if (source[v])
            admit(simplex, &grown, v);
    }
    grow(simplex, &grown);
    for (int32_t v = 0; v < simplex->nodes && simplex->monitor->halt == PWLNET_RUNNING; v++) {
        if (grown.distance[v] >= 0) {
            admit(simplex, &grown, v);
            grow(simplex, &grown);
        }
    }
    if (!pwlnet_start_can_go_on(simplex, scratch))
        return;
    pwlnet_start_over_arcs(simplex, choose_intervals, simplex);
    pwlnet_tree_thread(&simplex->tree, simplex->order);
}
