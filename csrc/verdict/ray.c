#include "verdict/ray.h"

#include "base/compensated.h"
#include "graph/adjacency.h"
#include "model/rounding.h"

enum { DETACHED = -1 }; /* the depth of a node whose distance is about to fall */

/* One direction of an arc, in which it has no bound. */
typedef struct {
    int32_t arc; /* j forwards, ~j backwards */
    int32_t to;
    double cost; /* raised by its rounding, so that a cycle which is negative by only that does not count */
} way;

/* A node of the tree of shortest paths. Node `nodes` is the root, at distance 0 from all. */
typedef struct {
    pwlnet_compensated distance;
    int32_t via;            /* the signed arc from its parent */
    int32_t next, previous; /* in preorder */
    int32_t depth;
    int queued;
} vertex;

typedef struct {
    const pwlnet_model *model;
    int32_t *first; /* [nodes + 1] node v owns ways first[v] .. first[v+1] - 1 */
    way *ways;
    vertex *node;   /* [nodes + 1] */
    int32_t *queue; /* [nodes + 1] a ring */
    int32_t front, back;
    int64_t work;
} search;

static int32_t origin_of(const pwlnet_model *model, int32_t signed_arc)
{
    return signed_arc < 0 ? model->head[~signed_arc] : model->tail[signed_arc];
}

/* The cost of a unit far out in this direction; infinite if there is a bound. */
static double endless_cost(const pwlnet_model *model, int32_t signed_arc)
{
    const pwlnet_curve *curve = &model->curve[pwlnet_arc_of(signed_arc)];
    if (signed_arc < 0)
        return isinf(curve->lower) ? -curve->slopes[0] : INFINITY;
    return isinf(curve->ends[curve->count - 1]) ? curve->slopes[curve->count - 1] : INFINITY;
}

static void list_ways(search *state, double epsilon, pwlnet_arena *scratch)
{
    const pwlnet_model *model = state->model;
    int32_t *first = state->first;
    for (int32_t arc = -model->arcs; arc < model->arcs; arc++)
        if (!isinf(endless_cost(model, arc)))
            first[origin_of(model, arc)]++;
    for (int32_t v = 0; v < model->nodes; v++)
        first[v + 1] += first[v];
    state->ways = PWLNET_TAKE(scratch, way, first[model->nodes]);
    for (int32_t arc = -model->arcs; arc < model->arcs && state->ways; arc++) {
        double cost = endless_cost(model, arc);
        if (isinf(cost))
            continue;
        cost += (PWLNET_ROUNDINGS * epsilon + DBL_EPSILON) * pwlnet_inexact_size(cost, epsilon);
        state->ways[--first[origin_of(model, arc)]] = (way){arc, origin_of(model, ~arc), cost};
    }
}

static void enqueue(search *state, int32_t v)
{
    if (state->node[v].queued)
        return;
    state->node[v].queued = 1;
    state->queue[state->back] = v;
    state->back = state->back < state->model->nodes ? state->back + 1 : 0;
}

/* Every node hangs from the root; only those with a way of negative cost need a scan. */
static void plant(search *state)
{
    int32_t root = state->model->nodes;
    for (int32_t v = 0; v <= root; v++) {
        state->node[v] = (vertex){.next = v < root ? v + 1 : 0, .previous = v ? v - 1 : root, .depth = v < root};
        for (int32_t at = state->first[v]; v < root && at < state->first[v + 1]; at++)
            if (state->ways[at].cost < 0)
                enqueue(state, v);
    }
}

/* Takes the subtree of `top` out of the tree. Returns 0, and leaves the tree spoilt, if it holds `sought`. */
static int detach(search *state, int32_t top, int32_t sought)
{
    vertex *node = state->node;
    if (node[top].depth == DETACHED)
        return 1;
    int32_t v = node[top].next;
    for (; node[v].depth > node[top].depth; v = node[v].next) {
        if (v == sought)
            return 0;
        node[v].depth = DETACHED;
        state->work++;
    }
    node[node[top].previous].next = v;
    node[v].previous = node[top].previous;
    return 1;
}

static void attach(search *state, int32_t v, int32_t parent)
{
    vertex *node = state->node;
    node[v].depth = node[parent].depth + 1;
    node[v].previous = parent;
    node[v].next = node[parent].next;
    node[node[v].next].previous = v;
    node[parent].next = v;
}

/* Returns a node on a cycle of `via` arcs, or -1. */
static int32_t scan(search *state, int32_t v)
{
    vertex *node = state->node;
    state->work += state->first[v + 1] - state->first[v];
    for (int32_t at = state->first[v]; at < state->first[v + 1]; at++) {
        way next = state->ways[at];
        pwlnet_compensated offer = node[v].distance;
        pwlnet_compensated known = node[next.to].distance;
        pwlnet_compensated_add(&offer, next.cost);
        double saving = (known.high - offer.high) + (known.low - offer.low);
        double noise = 8 * DBL_EPSILON * (fabs(known.low) + fabs(offer.low));
        if (!(saving > noise || (saving >= -noise && node[next.to].depth == DETACHED)))
            continue;
        node[next.to].via = next.arc;
        if (!detach(state, next.to, v))
            return v;
        node[next.to].distance = offer;
        attach(state, next.to, v);
        enqueue(state, next.to);
    }
    return -1;
}

static int32_t find_cycle(search *state, double passes, pwlnet_monitor *monitor)
{
    int32_t root = state->model->nodes;
    double work_limit = passes * (1.0 + state->first[root]);
    plant(state);
    while (state->front != state->back && state->work < work_limit) {
        int32_t v = state->queue[state->front];
        int64_t before = state->work;
        state->front = state->front < root ? state->front + 1 : 0;
        state->node[v].queued = 0;
        int32_t on_cycle = state->node[v].depth == DETACHED ? -1 : scan(state, v);
        if (on_cycle >= 0 || pwlnet_monitor_spend(monitor, 1 + state->work - before))
            return on_cycle;
    }
    return -1;
}

/* Keeps the cycle through `start` if its own slopes confirm that it is negative. */
static void keep_cycle(const search *state, int32_t start, double epsilon, pwlnet_ray *ray, pwlnet_arena *arena)
{
    pwlnet_sum cost = {0};
    int32_t size = 0;
    for (int32_t v = start; v != start || !size; v = origin_of(state->model, state->node[v].via)) {
        pwlnet_sum_add(&cost, endless_cost(state->model, state->node[v].via), epsilon);
        size++;
    }
    if (!pwlnet_cycle_is_negative(cost, epsilon))
        return;
    ray->arc = PWLNET_TAKE(arena, int32_t, size);
    ray->direction = PWLNET_TAKE(arena, int8_t, size);
    if (arena->failed)
        return;
    ray->size = size;
    for (int32_t v = start; size-- > 0; v = origin_of(state->model, state->node[v].via)) {
        ray->arc[size] = pwlnet_arc_of(state->node[v].via);
        ray->direction[size] = state->node[v].via < 0 ? -1 : 1;
    }
}

void pwlnet_find_ray(const pwlnet_model *model, double epsilon, double passes, pwlnet_ray *ray, pwlnet_monitor *monitor,
                     pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    search state = {.model = model};
    state.first = PWLNET_ZEROS(&scratch, int32_t, model->nodes + 1);
    state.node = PWLNET_TAKE(&scratch, vertex, model->nodes + 1);
    state.queue = PWLNET_TAKE(&scratch, int32_t, model->nodes + 1);
    if (!scratch.failed)
        list_ways(&state, epsilon, &scratch);
    if (!scratch.failed && !pwlnet_monitor_poll(monitor)) {
        int32_t on_cycle = find_cycle(&state, passes, monitor);
        if (on_cycle >= 0)
            keep_cycle(&state, on_cycle, epsilon, ray, arena);
    }
    pwlnet_arena_release(arena, &scratch);
}
