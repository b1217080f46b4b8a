/* What both starts share. Arcs that are plainly inside an interval form a forest, and shortest paths by reduced
 * cost join it up, so that the tree's potentials stay as good as the ones given. */
#ifndef PWLNET_START_H
#define PWLNET_START_H

#include "base/parallel.h"
#include "simplex/kruskal.h"
#include "simplex/simplex.h"

/* Numbers the nodes as the model does, and hangs each from the root by an artificial arc. */
void pwlnet_start_reset(pwlnet_simplex *simplex);
/* Grows the tree from the nodes flagged in `source`, then from whichever those do not reach. Paths are the shortest
 * for flow that goes this way. */
void pwlnet_start_span(pwlnet_simplex *simplex, const double *potential, const uint16_t *rank, const uint8_t *source,
                       int way, pwlnet_arena *scratch);

/* A start that cannot go on leaves no tree, and the solve ends. */
static inline int pwlnet_start_can_go_on(pwlnet_simplex *simplex, const pwlnet_arena *scratch)
{
    return !scratch->failed && !simplex->arena->failed && !pwlnet_monitor_poll(simplex->monitor);
}

/* Needs nodes numbered as the model has them. */
static inline void pwlnet_start_set_nonbasic(pwlnet_simplex *simplex, int32_t arc, double flow)
{
    simplex->price[arc].tail = simplex->model->tail[arc];
    simplex->price[arc].head = simplex->model->head[arc];
    pwlnet_simplex_set_nonbasic(simplex, arc, flow);
}

static inline void pwlnet_start_over_arcs(const pwlnet_simplex *simplex, pwlnet_range_job job, void *context)
{
    pwlnet_parallel_ranges(pwlnet_monitor_threads(simplex->monitor, simplex->arcs), simplex->arcs, job, context);
}

#endif
