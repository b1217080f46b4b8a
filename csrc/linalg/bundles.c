#include "linalg/bundles.h"

#include <string.h>

#include "base/parallel.h"

enum { PARTS = 16 };

typedef struct {
    int32_t count;
    const int32_t *tail, *head;
    const double *gain;
} arc_list;

typedef struct {
    const pwlnet_bundles *bundles;
    const double *weight;
} weighing;

static int32_t end_of(const arc_list *arcs, int32_t j, int is_higher)
{
    return (arcs->tail[j] > arcs->head[j]) == is_higher ? arcs->tail[j] : arcs->head[j];
}

/* A stable counting sort by one end. `next` has room for nodes + 1. */
static void sort_by_end(const arc_list *arcs, int is_higher, int32_t nodes, int32_t *next, const int32_t *from,
                        int32_t *to)
{
    memset(next, 0, sizeof *next * ((size_t)nodes + 1));
    for (int32_t j = 0; j < arcs->count; j++)
        next[end_of(arcs, j, is_higher) + 1]++;
    for (int32_t v = 0; v < nodes; v++)
        next[v + 1] += next[v];
    for (int32_t k = 0; k < arcs->count; k++)
        to[next[end_of(arcs, from[k], is_higher)]++] = from[k];
}

static int opens_bundle(const arc_list *arcs, const int32_t *order, int32_t k)
{
    return !k || end_of(arcs, order[k], 0) != end_of(arcs, order[k - 1], 0)
           || end_of(arcs, order[k], 1) != end_of(arcs, order[k - 1], 1);
}

/* `order` is by the higher end and then the lower, so the arcs of the ground follow the strands. */
static void fill(pwlnet_bundles *bundles, const arc_list *arcs, const int32_t *order, int32_t strands)
{
    for (int32_t k = 0, edge = 0; k < strands; k++) {
        int32_t j = order[k];
        double gain = arcs->gain[j];
        int is_turned = arcs->tail[j] > arcs->head[j];
        bundles->strand[k] = is_turned ? (pwlnet_strand){gain * gain, 1 / gain, j} : (pwlnet_strand){1, gain, j};
        if (!opens_bundle(arcs, order, k))
            continue;
        bundles->tail[edge] = end_of(arcs, j, 0);
        bundles->head[edge] = end_of(arcs, j, 1);
        bundles->first_edge[bundles->head[edge] + 1]++;
        bundles->first_strand[edge++] = k;
    }
    bundles->first_strand[bundles->edges] = strands;
    for (int32_t k = strands; k < arcs->count; k++) {
        int32_t j = order[k];
        int32_t v = end_of(arcs, j, 0);
        double factor = v == arcs->head[j] ? arcs->gain[j] * arcs->gain[j] : 1;
        bundles->ground_arc[k - strands] = (pwlnet_ground_arc){factor, j, v};
        bundles->first_ground_arc[v + 1]++;
    }
    for (int32_t v = 0; v < bundles->nodes; v++) {
        bundles->first_edge[v + 1] += bundles->first_edge[v];
        bundles->first_ground_arc[v + 1] += bundles->first_ground_arc[v];
    }
}

static void lay_out(pwlnet_bundles *bundles, const arc_list *arcs, const int32_t *order, pwlnet_arena *arena)
{
    int32_t strands = 0;
    for (; strands < arcs->count && end_of(arcs, order[strands], 1) < bundles->nodes; strands++)
        bundles->edges += opens_bundle(arcs, order, strands);
    bundles->tail = PWLNET_TAKE(arena, int32_t, bundles->edges);
    bundles->head = PWLNET_TAKE(arena, int32_t, bundles->edges);
    bundles->weight = PWLNET_TAKE(arena, double, bundles->edges);
    bundles->gain = PWLNET_TAKE(arena, double, bundles->edges);
    bundles->tie = PWLNET_TAKE(arena, double, bundles->nodes);
    bundles->first_edge = PWLNET_ZEROS(arena, int32_t, bundles->nodes + 1);
    bundles->first_ground_arc = PWLNET_ZEROS(arena, int32_t, bundles->nodes + 1);
    bundles->first_strand = PWLNET_TAKE(arena, int32_t, (size_t)bundles->edges + 1);
    bundles->strand = PWLNET_TAKE(arena, pwlnet_strand, strands);
    bundles->ground_arc = PWLNET_TAKE(arena, pwlnet_ground_arc, arcs->count - strands);
    if (!arena->failed)
        fill(bundles, arcs, order, strands);
}

void pwlnet_bundles_init(pwlnet_bundles *bundles, int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head,
                         const double *gain, pwlnet_arena *arena)
{
    arc_list list = {arcs, tail, head, gain};
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    int32_t *next = PWLNET_TAKE(&scratch, int32_t, (size_t)nodes + 1);
    int32_t *order = PWLNET_TAKE(&scratch, int32_t, arcs);
    int32_t *by_lower = PWLNET_TAKE(&scratch, int32_t, arcs);
    *bundles = (pwlnet_bundles){.nodes = nodes - 1};
    if (!scratch.failed) {
        for (int32_t j = 0; j < arcs; j++)
            order[j] = j;
        sort_by_end(&list, 0, nodes, next, order, by_lower);
        sort_by_end(&list, 1, nodes, next, by_lower, order);
        lay_out(bundles, &list, order, arena);
    }
    pwlnet_arena_release(arena, &scratch);
}

/* The edge has the strands' mean gain, and their variance ties its head. */
static inline void merge(const pwlnet_bundles *bundles, const double *weight, int32_t edge)
{
    const pwlnet_strand *first = bundles->strand + bundles->first_strand[edge];
    const pwlnet_strand *stop = bundles->strand + bundles->first_strand[edge + 1];
    double total = first->factor * weight[first->arc];
    double gain = first->gain;
    if (stop - first > 1) {
        double moment = total * gain;
        double variance = 0;
        for (const pwlnet_strand *strand = first + 1; strand < stop; strand++) {
            total += strand->factor * weight[strand->arc];
            moment += strand->factor * weight[strand->arc] * strand->gain;
        }
        gain = moment > 0 ? moment / total : gain;
        for (const pwlnet_strand *strand = first; strand < stop; strand++)
            variance += strand->factor * weight[strand->arc] * (strand->gain - gain) * (strand->gain - gain);
        bundles->tie[bundles->head[edge]] += variance;
    }
    bundles->weight[edge] = total;
    bundles->gain[edge] = gain;
}

static void weigh_part(void *context, int part)
{
    const weighing *job = context;
    const pwlnet_bundles *bundles = job->bundles;
    int64_t first = (int64_t)bundles->nodes * part / PARTS;
    int64_t stop = (int64_t)bundles->nodes * (part + 1) / PARTS;
    memset(bundles->tie + first, 0, sizeof *bundles->tie * (size_t)(stop - first));
    for (int32_t k = bundles->first_ground_arc[first]; k < bundles->first_ground_arc[stop]; k++) {
        const pwlnet_ground_arc *arc = &bundles->ground_arc[k];
        bundles->tie[arc->node] += arc->factor * job->weight[arc->arc];
    }
    for (int32_t edge = bundles->first_edge[first]; edge < bundles->first_edge[stop]; edge++)
        merge(bundles, job->weight, edge);
}

void pwlnet_bundles_weigh(const pwlnet_bundles *bundles, const double *weight, int threads)
{
    weighing job = {bundles, weight};
    pwlnet_parallel_run(threads, PARTS, weigh_part, &job);
}
