/* Maximum flow by push-relabel (Goldberg and Tarjan 1988), first in, first out, with global relabelling.
 * It finds a change to a flow that the caller keeps, so a small change keeps its digits beside a large flow. */
#ifndef PWLNET_MAX_FLOW_H
#define PWLNET_MAX_FLOW_H

#include "base/monitor.h"
#include "graph/adjacency.h"

/* The sides: what the excess stands for. A deficit moves against the flow. */
enum { PWLNET_SURPLUS = 1, PWLNET_DEFICIT = -1 };

typedef struct {
    double amount;      /* the change in an arc's flow so far */
    double least, most; /* its bounds, round 0; they may be infinite */
} pwlnet_change;

typedef struct {
    const pwlnet_network *network;
    int32_t nodes;
    pwlnet_monitor *monitor;
    pwlnet_adjacency adjacency;
    pwlnet_change *change; /* [arcs] */
    uint8_t *open;         /* [arcs] bit 0: the flow can rise; bit 1: it can fall. Scans read only this. */
    double *excess;        /* [nodes] if positive, what the node must pass on; if negative, what it can absorb */
    int32_t *label;        /* [nodes] at most the residual arcs to a node that can absorb; `nodes` if there is no way */
    int32_t *current;      /* [nodes] the next of its arcs to try */
    int32_t *queue;        /* [nodes + 1] a ring of the nodes with excess */
    int32_t front, back;
    int side;
    int64_t work; /* nodes and arcs visited */
} pwlnet_max_flow;

/* The caller checks arena->failed. */
void pwlnet_max_flow_init(pwlnet_max_flow *solver, const pwlnet_network *network, pwlnet_monitor *monitor,
                          pwlnet_arena *arena);

/* Moves as much excess as can be absorbed; the rest stays wherever it got to.
 * The caller checks the monitor. */
void pwlnet_max_flow_run(pwlnet_max_flow *solver, int side);

static inline void pwlnet_max_flow_set_arc(pwlnet_max_flow *solver, int32_t arc, pwlnet_change change)
{
    solver->change[arc] = change;
    solver->open[arc] = (uint8_t)((change.amount < change.most) | (change.amount > change.least) << 1);
}

/* The flow after a change. An arc that was filled or emptied lands exactly on its bound. */
static inline double pwlnet_changed_flow(pwlnet_change change, double flow, double lower, double upper)
{
    double moved = flow + change.amount;
    if (change.amount == 0)
        return flow;
    if (change.amount == change.most || moved > upper)
        return upper;
    return change.amount == change.least || moved < lower ? lower : moved;
}

/* Whether excess of this side can leave a node by one of its arcs, signed as in pwlnet_neighbour. */
static inline int pwlnet_max_flow_is_open(const pwlnet_max_flow *solver, int32_t signed_arc, int side)
{
    return solver->open[pwlnet_arc_of(signed_arc)] >> ((signed_arc < 0) ^ (side < 0)) & 1;
}

#endif
