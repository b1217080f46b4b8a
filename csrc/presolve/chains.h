/* With gains: folds the leaves and chains of a model into single curves, and unfolds the optimum of the core that is
 * left. A node may lose its penalty arcs on the way, and sums round, so the simplex has the last word. */
#ifndef PWLNET_CHAINS_H
#define PWLNET_CHAINS_H

#include "base/arena.h"
#include "base/monitor.h"
#include "model/model.h"

/* An arc of the model, or one that stands for two. */
typedef struct {
    pwlnet_curve curve;
    double gain;
    double flow; /* once it is known */
    int32_t tail, head;
    int32_t successor; /* the arc that it went into; itself while it lasts; -1 if its flow is fixed */
} pwlnet_link;

/* A node that goes. Its links are signed: j if flow runs along link j from `in` to `out`, and ~j if against it. */
typedef struct {
    int32_t node, in, out; /* a leaf has the same link for both, as its `out` */
    double supply;
} pwlnet_chain_fold;

typedef struct {
    const pwlnet_model *model;
    pwlnet_link *link;       /* [links] the model's arcs come first */
    pwlnet_chain_fold *fold; /* [folds] */
    int32_t links, folds;
    int32_t *feeder; /* [nodes] the arc that ties a node to the ground, if it joins that; else -1 */
    double *pool;    /* what is left of a block for new curves */
    int32_t pool_room;
    int32_t *in_core;    /* [nodes] each one's number there, or -1 */
    pwlnet_network core; /* the links that last, in their order; the ground is still the last node */
    const double *gain;  /* [core arcs] */
    double constant;     /* the caller's objective less the core's */
} pwlnet_chains;

/* Returns whether no more than this share of the nodes is left. The caller checks arena->failed and the monitor. */
int pwlnet_chains_fold(pwlnet_chains *chains, const pwlnet_model *model, const pwlnet_network *network,
                       double most_left, pwlnet_monitor *monitor, pwlnet_arena *arena);
/* From the core's flow and potentials to the model's. */
void pwlnet_chains_unfold(const pwlnet_chains *chains, const double *core_flow, const double *core_potential,
                          double *flow, double *potential);

/* feeders.c. The first sets `feeder`, and the second the first links. */
void pwlnet_chains_find_feeders(pwlnet_chains *chains, pwlnet_arena *scratch);
void pwlnet_chains_ground_fed_nodes(pwlnet_chains *chains, pwlnet_arena *arena);
/* The least slope of the dearest links, if all other costs are far lower; else inf. */
double pwlnet_chains_least_penalty(const pwlnet_chains *chains);

static inline double pwlnet_fed_potential(const pwlnet_chains *chains, int32_t v)
{
    const pwlnet_model *model = chains->model;
    int32_t arc = chains->feeder[v];
    return model->curve[arc].slopes[0] / (model->head[arc] == v ? model->gain[arc] : -1);
}

/* Room for the numbers of a new curve, or NULL. */
static inline double *pwlnet_chains_take(pwlnet_chains *chains, int32_t count, pwlnet_arena *arena)
{
    enum { BLOCK = 1 << 14 };
    if (chains->pool_room < count) {
        chains->pool_room = count > BLOCK ? count : BLOCK;
        chains->pool = PWLNET_TAKE(arena, double, chains->pool_room);
    }
    chains->pool_room -= count;
    return chains->pool ? chains->pool + chains->pool_room : NULL;
}

/* What a signed link multiplies its flow by, and that flow in terms of the link's own. */
static inline double pwlnet_link_gain(const pwlnet_chains *chains, int32_t signed_link)
{
    return signed_link < 0 ? 1 / chains->link[~signed_link].gain : chains->link[signed_link].gain;
}

static inline double pwlnet_link_unit(const pwlnet_chains *chains, int32_t signed_link)
{
    return signed_link < 0 ? -chains->link[~signed_link].gain : 1;
}

static inline int32_t pwlnet_link_start(const pwlnet_chains *chains, int32_t signed_link)
{
    return signed_link < 0 ? chains->link[~signed_link].head : chains->link[signed_link].tail;
}

#endif
