#include "choice.h"

#include <math.h>

enum {
    FEW_ARCS = 800,      /* the simplex wins on fewer */
    LARGE_NODES = 5000,  /* from this size on, it loses on well-connected linear networks, ... */
    DENSE = 20,          /* ... unless they have this many arcs for each node, ... */
    MANY_INTERVALS = 12, /* ... and on any with this many intervals for each arc */
    SEEDS = 8,           /* nodes that a ball is grown from */
    HUB = 8              /* times the mean degree; paths through such a node say nothing of the rest */
};
static const double FEW_CYCLES = 1.2; /* arcs for each node, below which most are in any tree */
static const double BUDGET = 2500;    /* for each arc: about the time that the interior point would take */

/* Whether the ball round a few nodes grows with each step by half the mean degree, and by 2 at least,
 * until it holds a quarter of the nodes. Conjugate gradients are fast on such networks. */
static int is_well_connected(const pwlnet_model *model, pwlnet_arena *arena)
{
    int32_t *level = PWLNET_ZEROS(arena, int32_t, model->nodes);
    if (!level)
        return 0;
    const int32_t *tail = model->tail, *head = model->head;
    for (int32_t j = 0; j < model->arcs; j++)
        level[tail[j]]++, level[head[j]]++;
    for (int32_t v = 0; v < model->nodes; v++) /* 0 until reached, and -1 at a hub */
        level[v] = -((double)level[v] * model->nodes > HUB * 2.0 * model->arcs);
    int64_t ball = 0, before = 0;
    double growth = fmax(2, (double)model->arcs / model->nodes);
    for (int seed = 0; seed < SEEDS; seed++) {
        int32_t v = tail[(int64_t)model->arcs * seed / SEEDS];
        if (level[v] == 0)
            level[v] = 1, ball++;
    }
    for (int32_t step = 1; ball > 0 && ball >= growth * before && ball < model->nodes / 4; step++) {
        before = ball;
        for (int32_t j = 0; j < model->arcs; j++) {
            int32_t at_tail = level[tail[j]], at_head = level[head[j]];
            if (at_tail + at_head == step && (!at_tail || !at_head))
                level[at_tail ? head[j] : tail[j]] = step + 1, ball++;
        }
    }
    return ball >= model->nodes / 4;
}

/* A two-way arc without bounds is only a pair of linear arcs that never fill up. */
static int is_curved(const pwlnet_curve *curve)
{
    return curve->count > 2 || (curve->count == 2 && !(isinf(curve->lower) && isinf(curve->ends[1])));
}

double pwlnet_simplex_budget(const pwlnet_model *model, pwlnet_arena *arena)
{
    if (model->arcs < FEW_ARCS)
        return INFINITY;
    int32_t curves = 0, suppliers = 0;
    for (int32_t j = 0; j < model->arcs; j++)
        curves += is_curved(&model->curve[j]);
    for (int32_t v = 0; v < model->nodes; v++)
        suppliers += model->supply[v] != 0;
    int curved = curves > model->arcs / 2, large = model->nodes >= LARGE_NODES;
    int busy = suppliers > model->nodes / 2, fine = model->intervals / model->arcs >= MANY_INTERVALS;
    if (model->arcs < FEW_CYCLES * model->nodes)
        return BUDGET * model->arcs;
    if (curved && (busy || (large && fine)))
        return 0;
    if ((curved || (large && model->arcs / DENSE < model->nodes)) && is_well_connected(model, arena))
        return 0;
    return BUDGET * model->arcs;
}
