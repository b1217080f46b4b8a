/* Tells networks that are like random ones from those with a geometry, such as grids and time series.
 * On the former simple preconditioners do well, and Cholesky factors are dense. */
#ifndef PWLNET_CONNECTIVITY_H
#define PWLNET_CONNECTIVITY_H

#include <stdint.h>

/* Whether the ball round a few nodes grows with each step by half the mean degree, and by 2 at least,
 * until it holds a quarter of the nodes. There must be an arc. `level` [nodes] is scratch. */
int pwlnet_is_well_connected(int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head, int32_t *level);

void pwlnet_count_degrees(int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head, int32_t *degree);

/* A hub has over 8 times the mean degree. */
static inline int pwlnet_is_hub(int32_t degree, int32_t nodes, int32_t arcs)
{
    return (int64_t)degree * nodes > 8 * 2 * (int64_t)arcs;
}

#endif
