#include "simplex/ties.h"

#include "base/heap.h"
#include "base/scramble.h"
#include "graph/max_flow.h"

enum {
    SAMPLES = 128,
    FREE_ROUNDS = 2, /* an arc that earns may need these before anything arrives */
    TIE_WORK = 60    /* for each node and tied arc of a maximum flow */
};
static const double TIED = 64 * DBL_EPSILON; /* of the potentials at an arc's ends */
static const double FREE_SHARE = 0.9;        /* of the arcs */
static const double DELIVERED = 1e-9;        /* of the first excess; what is left then, the simplex does */
static const double SLOW_ROUND = 0.6;        /* of the excess; a round that leaves more is the last */

/* The interval beside the flow whose slope is the tension, or -1. */
static int32_t tied_interval(const pwlnet_curve *curve, double flow, double at_tail, double at_head)
{
    int32_t k = pwlnet_curve_locate(curve, flow);
    int32_t right = k + (flow >= curve->ends[k]);
    double blur = TIED * (fabs(at_tail) + fabs(at_head));
    if (right < curve->count && fabs(curve->slopes[right] - (at_head - at_tail)) <= blur)
        return right;
    return flow > curve->lower && fabs(curve->slopes[k] - (at_head - at_tail)) <= blur ? k : -1;
}

typedef struct {
    int32_t arc, interval;
} tie;

/* A breakpoint that stands in for infinity is no place to rest. */
static double nearest_breakpoint(const pwlnet_curve *curve, int32_t k, double flow, double far)
{
    double start = pwlnet_curve_start(curve, k);
    double nearest = flow - start <= curve->ends[k] - flow ? start : curve->ends[k];
    return fabs(nearest - flow) <= far ? nearest : flow;
}

void pwlnet_fill_ties(pwlnet_simplex *simplex, double *flow, const double *potential, const uint8_t *stays,
                      pwlnet_arena *scratch)
{
    const pwlnet_model *model = simplex->model;
    pwlnet_arena own = pwlnet_arena_like(scratch);
    tie *ties = PWLNET_TAKE(&own, tie, model->arcs);
    int32_t *tail = PWLNET_TAKE(&own, int32_t, model->arcs);
    int32_t *head = PWLNET_TAKE(&own, int32_t, model->arcs);
    pwlnet_network tied = {.nodes = model->nodes, .tail = tail, .head = head};
    pwlnet_max_flow solver;
    for (int32_t arc = 0; arc < model->arcs && !own.failed; arc++) {
        const pwlnet_curve *curve = &model->curve[arc];
        int32_t k = tied_interval(curve, flow[arc], potential[model->tail[arc]], potential[model->head[arc]]);
        if (k < 0)
            continue;
        if (stays && !stays[arc])
            flow[arc] = nearest_breakpoint(curve, k, flow[arc], simplex->far);
        tail[tied.arcs] = model->tail[arc];
        head[tied.arcs] = model->head[arc];
        ties[tied.arcs++] = (tie){arc, k};
    }
    pwlnet_max_flow_init(&solver, &tied, simplex->monitor, &own);
    if (!own.failed && !pwlnet_monitor_poll(simplex->monitor) && pwlnet_find_excess(model, flow, solver.excess) > 0) {
        for (int32_t j = 0; j < tied.arcs; j++) {
            const pwlnet_curve *curve = &model->curve[ties[j].arc];
            double from = flow[ties[j].arc];
            pwlnet_change change = {0, pwlnet_curve_start(curve, ties[j].interval) - from,
                                    curve->ends[ties[j].interval] - from};
            pwlnet_max_flow_set_arc(&solver, j, change);
        }
        pwlnet_max_flow_run(&solver, PWLNET_SURPLUS);
        for (int32_t j = 0; j < tied.arcs; j++) {
            const pwlnet_curve *curve = &model->curve[ties[j].arc];
            flow[ties[j].arc] =
                pwlnet_changed_flow(solver.change[j], flow[ties[j].arc], pwlnet_curve_start(curve, ties[j].interval),
                                    curve->ends[ties[j].interval]);
        }
    }
    simplex->meter.work += TIE_WORK * ((int64_t)tied.nodes + tied.arcs);
    pwlnet_arena_release(scratch, &own);
}

int pwlnet_is_mostly_tied(const pwlnet_model *model)
{
    int tied = 0;
    for (int k = 0; k < SAMPLES && model->arcs >= SAMPLES; k++) {
        const pwlnet_curve *curve = &model->curve[pwlnet_drawn(k, model->arcs)];
        tied += curve->count == 1 && curve->slopes[0] == 0;
    }
    return tied >= FREE_SHARE * SAMPLES;
}

/* The most that the other arcs of a node can carry on, of what one brings to it (1) or takes from it (-1). */
static double room_beyond(const pwlnet_simplex *simplex, int32_t v, int32_t arc, int way)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    double room = -way * simplex->model->supply[v];
    for (int32_t at = adjacency->first[v]; at < adjacency->first[v + 1]; at++) {
        int32_t other = adjacency->neighbour[at].arc;
        const pwlnet_curve *curve = &simplex->model->curve[pwlnet_arc_of(other)];
        if (pwlnet_arc_of(other) != arc)
            room += (other >= 0) == (way > 0) ? curve->ends[curve->count - 1] : -curve->lower;
    }
    return room;
}

/* Where it is cheapest; or if that is infinite, as much as its ends can handle. `searches` limits the looks at those.
 */
static double first_flow(const pwlnet_simplex *simplex, int32_t arc, int *searches)
{
    const pwlnet_model *model = simplex->model;
    double flow = pwlnet_cheapest_flow(&model->curve[arc]);
    if (flow != 0 && (*searches)-- > 0) {
        int way = flow > 0 ? 1 : -1;
        double room =
            fmin(room_beyond(simplex, model->head[arc], arc, way), room_beyond(simplex, model->tail[arc], arc, -way));
        flow = way * fmin(fabs(flow), room);
    }
    return pwlnet_curve_nearest(&model->curve[arc], isinf(flow) ? 0 : flow);
}

typedef struct {
    pwlnet_heap heap;
    double *excess, *distance; /* [nodes] the latter to the nearest deficit */
    int32_t *queue;            /* [nodes] those whose distance is final */
    int32_t size;
    double noise; /* an excess that counts as none */
} search;

static void scan(const pwlnet_simplex *simplex, search *job, const double *potential, int32_t v)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    double radius = job->distance[v];
    for (int32_t at = adjacency->first[v]; at < adjacency->first[v + 1]; at++) {
        pwlnet_neighbour next = adjacency->neighbour[at];
        if (job->distance[next.node] <= radius)
            continue;
        const pwlnet_price *price = &simplex->price[pwlnet_arc_of(next.arc)];
        double cost = next.arc < 0 ? price->right : -price->left;
        double distance = radius + pwlnet_clip(cost - (potential[v] - potential[next.node]), 0, INFINITY);
        if (distance >= job->distance[next.node])
            continue;
        job->distance[next.node] = distance;
        if (distance > radius)
            pwlnet_heap_push(&job->heap, distance, next.node);
        else
            job->queue[job->size++] = next.node;
    }
}

/* Dijkstra's algorithm back from the deficits, which ties a path to them from each node that has one. */
static void lower_potentials(pwlnet_simplex *simplex, search *job, const double *flow, double *potential)
{
    double radius = 0;
    job->size = 0;
    job->heap.size = 0;
    pwlnet_simplex_set_nonbasic_flows(simplex, flow);
    for (int32_t v = 0; v < simplex->nodes; v++) {
        job->distance[v] = job->excess[v] < -job->noise ? 0 : INFINITY;
        if (job->excess[v] < -job->noise)
            job->queue[job->size++] = v;
    }
    for (int32_t scanned = 0; scanned < job->size && !pwlnet_monitor_spend(simplex->monitor, TIE_WORK);) {
        radius = job->distance[job->queue[scanned]];
        scan(simplex, job, potential, job->queue[scanned++]);
        while (scanned == job->size && job->heap.size) {
            pwlnet_heap_entry nearest = pwlnet_heap_pop(&job->heap);
            if (nearest.key == job->distance[nearest.item])
                job->queue[job->size++] = nearest.item;
        }
    }
    for (int32_t v = 0; v < simplex->nodes; v++)
        potential[v] -= fmin(job->distance[v], radius);
}

int pwlnet_send_over_ties(pwlnet_simplex *simplex, double *flow, double *potential, pwlnet_arena *scratch)
{
    const pwlnet_model *model = simplex->model;
    search job = {.heap = {PWLNET_TAKE(scratch, pwlnet_heap_entry, model->arcs), 0}};
    job.excess = PWLNET_TAKE(scratch, double, model->nodes);
    job.distance = PWLNET_TAKE(scratch, double, model->nodes);
    job.queue = PWLNET_TAKE(scratch, int32_t, model->nodes);
    int searches = SAMPLES;
    double before = INFINITY;
    for (int32_t v = 0; v < model->nodes; v++)
        potential[v] = 0;
    for (int32_t arc = 0; arc < model->arcs; arc++)
        flow[arc] = first_flow(simplex, arc, &searches);
    job.noise = scratch->failed ? 0 : DELIVERED * pwlnet_find_excess(model, flow, job.excess);
    for (int round = 1; !scratch->failed && simplex->monitor->halt == PWLNET_RUNNING; round++) {
        pwlnet_fill_ties(simplex, flow, potential, NULL, scratch);
        double left = pwlnet_find_excess(model, flow, job.excess);
        if (left <= job.noise)
            return 1;
        if (round > FREE_ROUNDS && !(left < SLOW_ROUND * before))
            break;
        before = left;
        lower_potentials(simplex, &job, flow, potential);
    }
    return 0;
}
