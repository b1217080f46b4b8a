#include "presolve/contraction.h"

#include <string.h>

#include "graph/connectivity.h"

/* Arcs looked at in search of a parallel one. Between two hubs one may be missed, which costs only its fold. */
enum { MOST_LOOKS = 32 };

typedef struct {
    pwlnet_contraction *result;
    int32_t *first, *next; /* [nodes] and [2 arcs] lists of the ends at each node, some of arcs that are gone */
    int32_t *stack;        /* [nodes] those with two arcs or fewer */
    int32_t stacked;
} folding;

static void attach(const folding *job, int32_t end, int32_t v)
{
    job->result->node_at[end] = v;
    job->next[end] = job->first[v];
    job->first[v] = end;
}

/* The end that this link of a list leads to, or -1, once the arcs that are gone are unlinked. */
static int32_t follow(const folding *job, int32_t *link)
{
    while (*link >= 0 && !job->result->size[*link / 2])
        *link = job->next[*link];
    return *link;
}

static void lose_arc(folding *job, int32_t v)
{
    if (--job->result->degree[v] == 2)
        job->stack[job->stacked++] = v;
}

/* Takes two ends at one node. */
static const pwlnet_fold *record(pwlnet_contraction *result, int kind, int32_t one, int32_t other)
{
    int32_t kept = result->size[one / 2] >= result->size[other / 2] ? one : other;
    int32_t gone = kept == one ? other : one;
    const int32_t *node_at = result->node_at;
    pwlnet_fold *fold = &result->fold[result->folds++];
    *fold = (pwlnet_fold){kind, kept, gone, node_at[kept], node_at[kept ^ 1], node_at[gone ^ 1]};
    result->moved += result->size[gone / 2];
    result->size[kept / 2] += result->size[gone / 2];
    result->size[gone / 2] = 0;
    return fold;
}

static void fold_parallel(folding *job, int32_t one, int32_t other)
{
    const pwlnet_fold *fold = record(job->result, PWLNET_PARALLEL, one, other);
    lose_arc(job, fold->node);
    lose_arc(job, fold->kept_far);
}

static void seek_parallel(folding *job, int32_t end)
{
    const int32_t *node_at = job->result->node_at;
    end ^= job->result->degree[node_at[end ^ 1]] < job->result->degree[node_at[end]];
    int32_t other = follow(job, &job->first[node_at[end]]);
    for (int looks = 0; other >= 0 && looks < MOST_LOOKS; looks++, other = follow(job, &job->next[other])) {
        if (other != end && node_at[other ^ 1] == node_at[end ^ 1]) {
            fold_parallel(job, end, other);
            return;
        }
    }
}

static void fold_node(folding *job, int32_t v)
{
    pwlnet_contraction *result = job->result;
    if (result->degree[v] == 2) {
        int32_t one = follow(job, &job->first[v]);
        int32_t other = follow(job, &job->next[one]);
        if (result->node_at[one ^ 1] == result->node_at[other ^ 1]) {
            fold_parallel(job, one, other);
        } else {
            const pwlnet_fold *fold = record(result, PWLNET_SERIES, one, other);
            attach(job, fold->kept, fold->gone_far);
            result->degree[v] = 0;
            seek_parallel(job, fold->kept);
        }
    }
    if (result->degree[v] == 1) {
        int32_t end = follow(job, &job->first[v]);
        result->fold[result->folds++] = (pwlnet_fold){PWLNET_LEAF, -1, end, v, -1, result->node_at[end ^ 1]};
        result->size[end / 2] = 0;
        result->degree[v] = 0;
        lose_arc(job, result->node_at[end ^ 1]);
    }
}

static void find_low_degrees(folding *job, const pwlnet_model *model)
{
    int32_t *degree = job->result->degree;
    pwlnet_count_degrees(model->nodes, model->arcs, model->tail, model->head, degree);
    for (int32_t v = model->nodes - 1; v >= 0; v--)
        if (degree[v] == 1 || degree[v] == 2)
            job->stack[job->stacked++] = v;
}

static void list_ends(const folding *job, const pwlnet_model *model)
{
    memset(job->first, -1, sizeof *job->first * (size_t)model->nodes);
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        attach(job, 2 * arc, model->tail[arc]);
        attach(job, 2 * arc + 1, model->head[arc]);
        job->result->size[arc] = (int64_t)model->curve[arc].count + 1;
    }
}

void pwlnet_contract(pwlnet_contraction *contraction, const pwlnet_model *model, pwlnet_monitor *monitor,
                     pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    folding job = {.result = contraction};
    *contraction = (pwlnet_contraction){.fold = PWLNET_TAKE(arena, pwlnet_fold, model->arcs)};
    contraction->node_at = PWLNET_TAKE(arena, int32_t, 2 * (size_t)model->arcs);
    contraction->size = PWLNET_TAKE(arena, int64_t, model->arcs);
    contraction->degree = PWLNET_TAKE(arena, int32_t, model->nodes);
    job.first = PWLNET_TAKE(&scratch, int32_t, model->nodes);
    job.next = PWLNET_TAKE(&scratch, int32_t, 2 * (size_t)model->arcs);
    job.stack = PWLNET_TAKE(&scratch, int32_t, model->nodes);
    if (!arena->failed && !scratch.failed)
        find_low_degrees(&job, model);
    if (job.stacked && !pwlnet_monitor_spend(monitor, model->arcs))
        list_ends(&job, model);
    while (job.stacked && !pwlnet_monitor_spend(monitor, MOST_LOOKS))
        fold_node(&job, job.stack[--job.stacked]);
    pwlnet_arena_release(arena, &scratch);
}
