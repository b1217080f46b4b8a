#include "linalg/regions.h"

#include <string.h>

#include "graph/adjacency.h"
#include "graph/connectivity.h"

enum {
    LEAST_NODES = 2000,  /* a smaller graph is all border */
    REGION_NODES = 8192, /* at most; the number of regions is even, for two threads */
    UNSEEN = -1
};

/* Grows each region breadth first; what is still in the queue when it is full becomes border, as do hubs. */
static void grow_regions(const pwlnet_adjacency *adjacency, int32_t nodes, int32_t count, int32_t *owner,
                         int32_t *queue)
{
    const int32_t *first = adjacency->first;
    int32_t unseen = 0;
    int32_t seed = 0;
    for (int32_t v = 0; v < nodes; v++) {
        owner[v] = !count || pwlnet_is_hub(first[v + 1] - first[v], nodes, first[nodes] / 2) ? count : UNSEEN;
        unseen += owner[v] == UNSEEN;
    }
    for (int32_t r = 0; r < count; r++) {
        int32_t size = 0;
        for (int32_t done = 0, wanted = unseen / (count - r); done < wanted; done++) {
            if (done == size) {
                while (owner[seed] != UNSEEN)
                    seed++;
                queue[size++] = seed;
            }
            int32_t v = queue[done];
            owner[v] = r;
            for (int32_t at = first[v]; at < first[v + 1]; at++)
                if (owner[adjacency->neighbour[at].node] == UNSEEN) {
                    queue[size++] = adjacency->neighbour[at].node;
                    owner[adjacency->neighbour[at].node] = count;
                }
        }
        unseen -= size;
    }
}

static pwlnet_region *region_at(pwlnet_regions *regions, int32_t r)
{
    return r < regions->count ? &regions->region[r] : &regions->border;
}

/* The border's number is the highest, so an arc belongs to the lower of its ends' owners. */
static int32_t owner_of_arc(const int32_t *owner, int32_t tail, int32_t head)
{
    return owner[tail] < owner[head] ? owner[tail] : owner[head];
}

/* Turns an end into its local number. `copy` holds each border node's, if the region has made one. */
static int32_t localise(pwlnet_region *region, int is_inner, int32_t place, int32_t *copy)
{
    if (is_inner)
        return place;
    if (copy[place] < region->inner || copy[place] >= region->nodes || region->node[copy[place]] != place) {
        copy[place] = region->nodes++;
        region->node[copy[place]] = place;
    }
    return copy[place];
}

static void fill_regions(pwlnet_regions *regions, int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head,
                         const int32_t *owner, int32_t *place, int32_t *copy, pwlnet_arena *arena)
{
    for (int32_t v = 0; v < nodes; v++)
        place[v] = region_at(regions, owner[v])->inner++;
    for (int32_t j = 0; j < arcs; j++)
        region_at(regions, owner_of_arc(owner, tail[j], head[j]))->arcs++;
    for (int32_t r = 0; r <= regions->count; r++) {
        pwlnet_region *region = region_at(regions, r);
        region->node = PWLNET_TAKE(arena, int32_t, (size_t)region->inner + (size_t)region->arcs);
        region->arc = PWLNET_TAKE(arena, pwlnet_local_arc, region->arcs);
        region->nodes = region->inner;
        region->arcs = 0;
    }
    if (arena->failed)
        return;
    for (int32_t v = 0; v < nodes; v++)
        region_at(regions, owner[v])->node[place[v]] = v;
    for (int32_t j = 0; j < arcs; j++) {
        pwlnet_region *region = region_at(regions, owner_of_arc(owner, tail[j], head[j]));
        region->arc[region->arcs++] = (pwlnet_local_arc){j, tail[j], head[j]};
    }
    for (int32_t r = 0; r <= regions->count; r++) {
        pwlnet_region *region = region_at(regions, r);
        for (pwlnet_local_arc *arc = region->arc; arc < region->arc + region->arcs; arc++) {
            arc->tail = localise(region, owner[arc->tail] == r, place[arc->tail], copy);
            arc->head = localise(region, owner[arc->head] == r, place[arc->head], copy);
        }
    }
}

void pwlnet_regions_find(pwlnet_regions *regions, int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head,
                         pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    pwlnet_adjacency adjacency;
    memset(regions, 0, sizeof *regions);
    regions->count = nodes < LEAST_NODES ? 0 : 2 * (nodes / (2 * REGION_NODES) + 1);
    regions->region = PWLNET_ZEROS(arena, pwlnet_region, regions->count);
    int32_t *owner = PWLNET_TAKE(&scratch, int32_t, nodes);
    int32_t *spare = PWLNET_TAKE(&scratch, int32_t, nodes);
    int32_t *copy = PWLNET_ZEROS(&scratch, int32_t, nodes);
    pwlnet_adjacency_build(&adjacency, &scratch, nodes, arcs, tail, head);
    arena->failed |= scratch.failed;
    if (!arena->failed) {
        grow_regions(&adjacency, nodes, regions->count, owner, spare);
        fill_regions(regions, nodes, arcs, tail, head, owner, spare, copy, arena);
    }
    pwlnet_arena_free(&scratch);
}
