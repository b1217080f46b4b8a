#include "linalg/cholesky.h"

#include "base/parallel.h"

/* A region spares this many of its nodes for each on its border, since the last would be poor choices. */
static const double SPARED = 0.5;
enum { REGIONS_PER_POLL = 64 };

/* What the parts of one call share. */
typedef struct {
    const pwlnet_cholesky *cholesky;
    const double *weight, *given; /* by arc and by node */
    double *x;
} task;

void pwlnet_cholesky_init(pwlnet_cholesky *cholesky, int32_t nodes, int32_t arcs, const int32_t *tail,
                          const int32_t *head, const double *gain, uint64_t seed, pwlnet_arena *arena)
{
    cholesky->gain = gain;
    pwlnet_regions_find(&cholesky->regions, nodes, arcs, tail, head, arena);
    cholesky->part = PWLNET_TAKE(arena, pwlnet_cholesky_part, cholesky->regions.count);
    pwlnet_factor_init(&cholesky->core, nodes, arcs, gain != NULL, seed, arena);
    for (int32_t r = 0; r < cholesky->regions.count && !arena->failed; r++) {
        const pwlnet_region *region = &cholesky->regions.region[r];
        pwlnet_factor_init(&cholesky->part[r].factor, region->nodes, region->arcs, gain != NULL, ++seed, arena);
        cholesky->part[r].in_core = PWLNET_TAKE(arena, int32_t, region->nodes);
    }
}

static void take_values(const pwlnet_region *region, const double *given, double *work)
{
    for (int32_t v = 0; v < region->inner; v++)
        work[v] = given[region->node[v]];
    for (int32_t v = region->inner; v < region->nodes; v++)
        work[v] = 0;
}

static void give_values(const pwlnet_region *region, const double *work, double *x)
{
    for (int32_t v = 0; v < region->inner; v++)
        x[region->node[v]] = work[v];
}

static void join_arcs(const pwlnet_region *region, const double *weight, const double *gain, pwlnet_factor *factor)
{
    for (const pwlnet_local_arc *arc = region->arc; arc < region->arc + region->arcs; arc++)
        if (weight[arc->arc] != 0)
            pwlnet_factor_join(factor, arc->tail, arc->head, weight[arc->arc], gain, arc->arc);
}

/* Sets the core's `work` from the border's given values and from what the regions have left. */
static void gather_core(const pwlnet_cholesky *cholesky, const double *given)
{
    const pwlnet_factor *core = &cholesky->core;
    take_values(&cholesky->regions.border, given, core->work);
    for (int32_t v = cholesky->regions.border.nodes; v < core->nodes; v++)
        core->work[v] = 0;
    for (const pwlnet_cholesky_part *part = cholesky->part; part < cholesky->part + cholesky->regions.count; part++)
        for (int32_t k = 0; k < part->factor.left_count; k++)
            core->work[part->in_core[part->factor.left[k]]] += part->factor.work[part->factor.left[k]];
}

static void factor_region(void *context, int r)
{
    const task *job = context;
    const pwlnet_region *region = &job->cholesky->regions.region[r];
    pwlnet_factor *shared = &job->cholesky->part[r].factor;
    pwlnet_factor factor = *shared; /* its counters change all the time, and must not share a cache line */
    pwlnet_factor_clear(&factor, region->nodes);
    take_values(region, job->given, factor.work);
    join_arcs(region, job->weight, job->cholesky->gain, &factor);
    pwlnet_factor_eliminate(&factor, region->inner, (int32_t)(SPARED * (region->nodes - region->inner)), NULL);
    *shared = factor;
}

static void build_core(pwlnet_cholesky *cholesky, const double *weight)
{
    const pwlnet_regions *regions = &cholesky->regions;
    int32_t nodes = regions->border.nodes;
    for (int32_t r = 0; r < regions->count; r++) {
        const pwlnet_cholesky_part *part = &cholesky->part[r];
        for (int32_t k = 0; k < part->factor.left_count; k++) {
            int32_t v = part->factor.left[k];
            part->in_core[v] = v < regions->region[r].inner ? nodes++ : regions->region[r].node[v];
        }
    }
    pwlnet_factor_clear(&cholesky->core, nodes);
    join_arcs(&regions->border, weight, cholesky->gain, &cholesky->core);
    for (const pwlnet_cholesky_part *part = cholesky->part; part < cholesky->part + regions->count; part++) {
        for (int32_t k = 0; k < part->factor.left_count; k++) {
            const pwlnet_half *half = part->factor.half;
            int32_t v = part->factor.left[k];
            for (int32_t h = part->factor.vertex[v].first; h >= 0; h = half[h].next)
                if (h & 1)
                    pwlnet_factor_join(&cholesky->core, part->in_core[v], part->in_core[half[h].other], half[h].weight,
                                       part->factor.gain, h);
        }
    }
}

void pwlnet_cholesky_factor(pwlnet_cholesky *cholesky, const double *weight, const double *regularisation, int threads,
                            pwlnet_monitor *monitor)
{
    task job = {cholesky, weight, regularisation, NULL};
    if (pwlnet_monitor_run(monitor, threads, cholesky->regions.count, REGIONS_PER_POLL, factor_region, &job))
        return;
    build_core(cholesky, weight);
    gather_core(cholesky, regularisation);
    pwlnet_factor_eliminate(&cholesky->core, cholesky->core.nodes, 0, monitor);
}

static void go_forward(void *context, int r)
{
    const task *job = context;
    const pwlnet_factor *factor = &job->cholesky->part[r].factor;
    take_values(&job->cholesky->regions.region[r], job->given, factor->work);
    pwlnet_factor_forward(factor);
}

static void go_backward(void *context, int r)
{
    const task *job = context;
    const pwlnet_cholesky_part *part = &job->cholesky->part[r];
    for (int32_t k = 0; k < part->factor.left_count; k++)
        part->factor.work[part->factor.left[k]] = job->cholesky->core.work[part->in_core[part->factor.left[k]]];
    pwlnet_factor_backward(&part->factor);
    give_values(&job->cholesky->regions.region[r], part->factor.work, job->x);
}

void pwlnet_cholesky_solve(const pwlnet_cholesky *cholesky, const double *rhs, double *x, int threads)
{
    task job = {cholesky, NULL, rhs, x};
    pwlnet_parallel_run(threads, cholesky->regions.count, go_forward, &job);
    gather_core(cholesky, rhs);
    pwlnet_factor_forward(&cholesky->core);
    pwlnet_factor_backward(&cholesky->core);
    give_values(&cholesky->regions.border, cholesky->core.work, x);
    pwlnet_parallel_run(threads, cholesky->regions.count, go_backward, &job);
}
