/* Successive shortest paths: a head start where there are few units to send, as in phase unwrapping.
 * Most searches end near their source, where a pivot would move a whole subtree. Whatever is left undone, the
 * primal simplex does. Nodes are numbered as the model has them. */
#include <math.h>

#include "base/heap.h"
#include "base/scramble.h"
#include "simplex/simplex.h"

enum {
    SCAN_WORK = 12, /* visits that an arc of a search counts for */
    HEAD_START = 2  /* the search from the sinks waits while the other visits this many arcs for each sink */
};
/* The searches give up after this much work for each arc. The first quarter of them must also find a sink nearby:
 * they get that much, shared among the sinks, and a few shares in advance. */
static const double WORK_LIMIT = 7500;
static const double EARLY_WORK = 200;
static const double GRACE = 4;
/* The paths are worth trying with at most so many units for each node, and for each source and each sink,
 * and with at least so many arcs for each node. */
static const double SPARSE = 0.2;
static const double SCATTERED = 4;
static const double MESHED = 1.2;
enum { OUT, IN }; /* the search from a node with too much, and the one from all that have too little */

typedef struct {
    double potential, distance[2]; /* a node with too little is always at distance[IN] 0 */
    int32_t via[2];                /* the arc back to the search's start: j if flow passes it forwards, else ~j */
} path_node;

typedef struct {
    pwlnet_heap heap;         /* [arcs] nodes beyond the radius */
    int32_t *queue, *touched; /* [nodes] those within it, and those with a distance to forget */
    int32_t size, scanned, touched_count;
    double radius;
    int64_t work;
} search;

typedef struct {
    pwlnet_simplex *simplex;
    path_node *node; /* [nodes] */
    double *excess;  /* [nodes] */
    int32_t *sinks;  /* [nodes] may hold some that have been filled */
    int32_t sink_count, sinks_queued;
    search side[2];
    double length; /* of the best path so far, through ... */
    int32_t meeting;
} delivery;

static int is_sink(const delivery *job, int32_t v)
{
    return job->excess[v] < 0;
}

static void reach(delivery *job, int way, int32_t v, double distance, int32_t via)
{
    search *side = &job->side[way];
    path_node *node = &job->node[v];
    if (isinf(node->distance[way]))
        side->touched[side->touched_count++] = v;
    node->distance[way] = distance;
    node->via[way] = via;
    if (distance + node->distance[!way] < job->length) {
        job->length = distance + node->distance[!way];
        job->meeting = v;
    }
    if (distance > side->radius)
        pwlnet_heap_push(&side->heap, distance, v);
    else
        side->queue[side->size++] = v;
}

/* A negative reduced cost counts as 0; the primal simplex takes that saving later. */
static void scan(delivery *job, int way, int32_t v)
{
    pwlnet_simplex *simplex = job->simplex;
    const pwlnet_neighbour *next = simplex->adjacency.neighbour + simplex->adjacency.first[v];
    const pwlnet_neighbour *stop = simplex->adjacency.neighbour + simplex->adjacency.first[v + 1];
    double radius = job->side[way].radius;
    double potential = job->node[v].potential;
    job->side[way].work += 1 + (stop - next);
    for (; next < stop; next++) {
        int32_t via = way == OUT ? next->arc : ~next->arc;
        int32_t arc = pwlnet_arc_of(via);
        const pwlnet_price *price = &simplex->price[arc];
        if (job->node[next->node].distance[way] <= radius)
            continue;
        double rise = job->node[next->node].potential - potential;
        double reduced_cost = (via >= 0 ? price->right : -price->left) - (way == OUT ? rise : -rise);
        double distance = reduced_cost > 0 ? radius + reduced_cost : radius;
        if (distance < job->node[next->node].distance[way])
            reach(job, way, next->node, distance, via);
    }
}

/* Makes sure that the queue holds a node to scan, and widens the radius if need be. */
static void refill(delivery *job, int way)
{
    search *side = &job->side[way];
    while (way == IN && job->sinks_queued < job->sink_count) {
        int32_t *sink = &job->sinks[job->sinks_queued];
        if (is_sink(job, *sink)) {
            side->queue[side->size++] = *sink;
            job->sinks_queued++;
            return;
        }
        *sink = job->sinks[--job->sink_count];
    }
    while (side->scanned == side->size && side->heap.size) {
        pwlnet_heap_entry nearest = pwlnet_heap_pop(&side->heap);
        if (nearest.key == job->node[nearest.item].distance[way]) {
            side->queue[side->size++] = nearest.item;
            side->radius = nearest.key;
        }
    }
    if (side->scanned == side->size)
        side->radius = INFINITY;
}

static void find_path(delivery *job, int32_t source)
{
    search *side = job->side;
    for (int way = OUT; way <= IN; way++) {
        side[way].size = 0;
        side[way].scanned = 0;
        side[way].touched_count = 0;
        side[way].heap.size = 0;
        side[way].work = 0;
        side[way].radius = 0;
    }
    job->length = INFINITY;
    job->sinks_queued = 0;
    reach(job, OUT, source, 0, 0);
    refill(job, IN);
    while (side[OUT].radius + side[IN].radius < job->length) {
        int way = side[IN].work + HEAD_START * (int64_t)job->sink_count < side[OUT].work;
        scan(job, way, side[way].queue[side[way].scanned++]);
        refill(job, way);
    }
    job->simplex->meter.work += SCAN_WORK * (side[OUT].work + side[IN].work);
}

/* Makes the path's reduced costs 0, and no other negative. */
static void move_potentials(delivery *job)
{
    double radius[2] = {job->side[OUT].radius < job->length ? job->side[OUT].radius : job->length};
    radius[IN] = job->length - radius[OUT];
    for (int way = OUT; way <= IN; way++) {
        for (int32_t k = 0; radius[way] > 0 && k < job->side[way].scanned; k++) {
            path_node *node = &job->node[job->side[way].queue[k]];
            double short_by = node->distance[way] < radius[way] ? radius[way] - node->distance[way] : 0;
            node->potential += way == OUT ? -short_by : short_by;
        }
    }
}

/* Lists the path's arcs in the room of the cycle, as `via` does. Returns their number. */
static int32_t list_path(const delivery *job, int32_t source, int32_t *sink)
{
    const pwlnet_model *model = job->simplex->model;
    int32_t count = 0;
    int32_t v = job->meeting;
    int32_t *path = job->simplex->cycle.node;
    for (; v != source; count++) {
        path[count] = job->node[v].via[OUT];
        v = path[count] >= 0 ? model->tail[path[count]] : model->head[~path[count]];
    }
    for (v = job->meeting; !is_sink(job, v); count++) {
        path[count] = job->node[v].via[IN];
        v = path[count] >= 0 ? model->head[path[count]] : model->tail[~path[count]];
    }
    *sink = v;
    return count;
}

/* The next breakpoint that flow sent this way meets. */
static double breakpoint_ahead(const pwlnet_simplex *simplex, int32_t via)
{
    int32_t arc = pwlnet_arc_of(via);
    int32_t interval = pwlnet_simplex_as_tree_arc(simplex, arc, via >= 0 ? 1 : -1).interval;
    return pwlnet_curve_start(&simplex->model->curve[arc], interval + (via >= 0));
}

static void send(delivery *job, int32_t source)
{
    pwlnet_simplex *simplex = job->simplex;
    int32_t sink;
    int32_t count = list_path(job, source, &sink);
    const int32_t *path = simplex->cycle.node;
    double *stop = simplex->cycle.limit;
    double amount = fmin(job->excess[source], -job->excess[sink]);
    for (int32_t k = 0; k < count; k++) {
        stop[k] = breakpoint_ahead(simplex, path[k]);
        amount = fmin(amount, fabs(stop[k] - simplex->flow[pwlnet_arc_of(path[k])]));
    }
    for (int32_t k = 0; k < count; k++) {
        double flow = simplex->flow[pwlnet_arc_of(path[k])];
        flow = fabs(stop[k] - flow) <= amount ? stop[k] : path[k] >= 0 ? flow + amount : flow - amount;
        pwlnet_simplex_set_nonbasic(simplex, pwlnet_arc_of(path[k]), flow);
    }
    job->excess[source] -= amount;
    job->excess[sink] += amount;
    if (!is_sink(job, sink))
        job->node[sink].distance[IN] = INFINITY;
}

/* Returns whether there was a path. */
static int deliver_from(delivery *job, int32_t source)
{
    find_path(job, source);
    if (isfinite(job->length)) {
        move_potentials(job);
        send(job, source);
    }
    for (int way = OUT; way <= IN; way++)
        for (int32_t k = 0; k < job->side[way].touched_count; k++)
            job->node[job->side[way].touched[k]].distance[way] = INFINITY;
    return isfinite(job->length);
}

/* Sources take turns in a scrambled order; in their own, the last would be far from any sink. */
static void deliver_all(delivery *job, double work_limit)
{
    pwlnet_simplex *simplex = job->simplex;
    double before = (double)simplex->meter.work;
    double sinks = job->sink_count;
    double paths = 0;
    for (int32_t k = 0; k < simplex->nodes; k++) {
        for (int32_t v = pwlnet_scrambled(k, simplex->nodes); job->excess[v] > 0; paths++) {
            double allowed = paths < sinks / 4 ? EARLY_WORK * (paths + GRACE) / sinks : WORK_LIMIT;
            if (simplex->meter.work - before > fmin(allowed * simplex->arcs, work_limit)
                || pwlnet_simplex_count_pivot(simplex) || pwlnet_simplex_poll(simplex) || !deliver_from(job, v)) {
                return;
            }
        }
    }
}

int pwlnet_suits_paths(const pwlnet_model *model, const double *excess)
{
    double units = 0;
    double sources = 0;
    double sinks = 0;
    for (int32_t v = 0; v < model->nodes; v++) {
        units += fabs(excess[v]) / 2;
        sources += excess[v] > 0;
        sinks += excess[v] < 0;
        if (units > SPARSE * model->nodes || excess[v] != (double)(int32_t)excess[v])
            return 0;
    }
    return units > 0 && units <= SCATTERED * fmin(sources, sinks) && model->arcs >= MESHED * model->nodes;
}

void pwlnet_simplex_send_along_paths(pwlnet_simplex *simplex, double *excess, double *potential, double work_limit,
                                     pwlnet_arena *scratch)
{
    int32_t nodes = simplex->nodes;
    delivery job = {.simplex = simplex, .excess = excess};
    job.node = PWLNET_TAKE(scratch, path_node, nodes);
    job.sinks = PWLNET_TAKE(scratch, int32_t, nodes);
    for (search *side = job.side; side < job.side + 2; side++) {
        side->heap.entry = PWLNET_TAKE(scratch, pwlnet_heap_entry, simplex->arcs);
        side->queue = PWLNET_TAKE(scratch, int32_t, nodes);
        side->touched = PWLNET_TAKE(scratch, int32_t, nodes);
    }
    if (scratch->failed)
        return;
    for (int32_t v = 0; v < nodes; v++) {
        job.node[v] = (path_node){0, {INFINITY, INFINITY}, {0, 0}};
        if (is_sink(&job, v)) {
            job.node[v].distance[IN] = 0;
            job.sinks[job.sink_count++] = v;
        }
    }
    deliver_all(&job, work_limit);
    for (int32_t v = 0; v < nodes; v++)
        potential[v] = job.node[v].potential;
}
