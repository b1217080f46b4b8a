/* Starting trees. Arcs that are plainly inside an interval form a forest, and shortest paths by
 * reduced cost join it up, so that the tree's potentials stay as good as the ones given. */
#include <math.h>
#include <string.h>

#include "heap.h"
#include "parallel.h"
#include "simplex.h"
#include "union_find.h"

/* The mean flow is that of the arcs in use, which carry this share of the mean over all arcs. */
static const double IN_USE = 0.3;
/* A flow further than this much of the mean flow from a breakpoint is never moved onto it. */
static const double SNAP_LIMIT = 1e-2;
enum { EXPONENTS = 2048, OFF_FOREST = 0, AHEAD = 8, NODES_PER_POLL = 65536 };

typedef struct {
    pwlnet_heap heap;
    const double *potential; /* [nodes] */
    const uint16_t *rank;    /* [arcs] nonzero for arcs of the forest */
    double *distance;        /* [nodes] to the root; -1 once the node is in the tree */
    int32_t size, scanned;   /* of simplex->order */
    int64_t offers;          /* entries of the heap, and after them those that wait for the queue to empty */
} growth;

/* A start that cannot go on leaves no tree, and the solve ends. */
static int can_go_on(pwlnet_simplex *simplex, const pwlnet_arena *scratch)
{
    return !scratch->failed && !simplex->arena->failed && !pwlnet_monitor_poll(simplex->monitor);
}

static void reset(pwlnet_simplex *simplex)
{
    int32_t root = simplex->nodes;
    simplex->mispriced = 0;
    for (int32_t v = 0; v <= root; v++) {
        simplex->label[v] = simplex->place[v] = v;
        simplex->tree.parent[v] = v == root ? -1 : root;
        simplex->link[v] = (pwlnet_link){{INFINITY, 0}, 0, -1, 0};
        simplex->order[v] = v ? v - 1 : root;
    }
}

/* Needs nodes numbered as the model has them. */
static void put_to_rest(pwlnet_simplex *simplex, int32_t arc, double flow)
{
    simplex->price[arc].tail = simplex->model->tail[arc], simplex->price[arc].head = simplex->model->head[arc];
    pwlnet_simplex_rest(simplex, arc, flow);
}

static void over_arcs(const pwlnet_simplex *simplex, pwlnet_range_job job, void *context)
{
    pwlnet_parallel_ranges(pwlnet_monitor_threads(simplex->monitor, simplex->arcs), simplex->arcs, job, context);
}

static void admit(pwlnet_simplex *simplex, growth *grown, int32_t v)
{
    simplex->order[grown->size++] = v;
    grown->distance[v] = -1;
}

/* Asks for what the scans of the next nodes in the queue will read. */
ALWAYS_INLINE void fetch_star(const pwlnet_simplex *simplex, const growth *grown, const int32_t *queue)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    const pwlnet_neighbour *later = &adjacency->neighbour[adjacency->first[queue[AHEAD / 2]]];
    int32_t v = queue[AHEAD / 4];
    PREFETCH(&adjacency->first[queue[AHEAD]]), PREFETCH(later), PREFETCH(later + 7);
    for (int32_t at = adjacency->first[v]; at < adjacency->first[v + 1]; at++) {
        pwlnet_neighbour next = adjacency->neighbour[at];
        PREFETCH(&simplex->price[pwlnet_arc_of(next.arc)]), PREFETCH(&grown->rank[pwlnet_arc_of(next.arc)]);
        PREFETCH(&grown->distance[next.node]), PREFETCH(&grown->potential[next.node]);
    }
}

/* Offers v's neighbours a way to the root through v; those in its part of the forest join at once. */
static void scan(pwlnet_simplex *simplex, growth *grown, int32_t v, double distance)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    for (int32_t at = adjacency->first[v]; at < adjacency->first[v + 1]; at++) {
        pwlnet_neighbour next = adjacency->neighbour[at];
        if (grown->distance[next.node] < 0)
            continue;
        int32_t arc = pwlnet_arc_of(next.arc);
        double cost = next.arc < 0 ? simplex->price[arc].right : -simplex->price[arc].left;
        double loss = cost - (grown->potential[v] - grown->potential[next.node]);
        double offer = distance + (loss > 0 ? loss : 0);
        if (grown->rank[arc] != OFF_FOREST)
            admit(simplex, grown, next.node);
        else if (offer < grown->distance[next.node])
            grown->heap.entry[grown->offers++] = (pwlnet_heap_entry){grown->distance[next.node] = offer, next.node};
        else
            continue;
        simplex->tree.parent[next.node] = v;
        simplex->link[next.node].arc = arc;
    }
}

/* Dijkstra's algorithm, from the nodes admitted so far. */
static void grow(pwlnet_simplex *simplex, growth *grown)
{
    for (double distance = 0;;) {
        while (grown->scanned < grown->size) {
            if (grown->scanned % NODES_PER_POLL == 0 && pwlnet_monitor_poll(simplex->monitor))
                return;
            if (grown->size - grown->scanned > AHEAD)
                fetch_star(simplex, grown, simplex->order + grown->scanned);
            scan(simplex, grown, simplex->order[grown->scanned++], distance);
        }
        for (int64_t k = grown->heap.size; k < grown->offers; k++) { /* the forest has overtaken many */
            pwlnet_heap_entry offer = grown->heap.entry[k];
            if (offer.key == grown->distance[offer.item])
                pwlnet_heap_push(&grown->heap, offer.key, offer.item);
        }
        if (!grown->heap.size || grown->size > simplex->nodes) {
            grown->offers = grown->heap.size;
            return;
        }
        pwlnet_heap_entry nearest = pwlnet_heap_pop(&grown->heap);
        grown->offers = grown->heap.size;
        distance = nearest.key;
        if (grown->distance[nearest.item] >= 0)
            admit(simplex, grown, nearest.item);
    }
}

/* Holds each link to the interval that lets flow go up, if there is one. Taking arcs in order spares the cache. */
static void choose_pieces(void *context, int part, int32_t first, int32_t stop)
{
    pwlnet_simplex *simplex = context;
    (void)part;
    for (int32_t arc = first; arc < stop; arc++) {
        const pwlnet_price *price = &simplex->price[arc];
        int from_tail = simplex->link[price->tail].arc == arc;
        pwlnet_link *link = &simplex->link[from_tail ? price->tail : price->head];
        if (link->arc == arc)
            link->piece = pwlnet_simplex_entering(simplex, arc, from_tail && !isinf(price->right) ? 1 : -1).piece;
    }
}

/* Grows the tree from the nodes flagged in `source`, then from whichever those do not reach. */
static void span(pwlnet_simplex *simplex, const double *potential, const uint16_t *rank, const uint8_t *source,
                 pwlnet_arena *scratch)
{
    growth grown = {{PWLNET_TAKE(scratch, pwlnet_heap_entry, simplex->arcs + 1), 0}, potential, rank,
                    PWLNET_TAKE(scratch, double, simplex->nodes), 1, 1, 0};
    if (!can_go_on(simplex, scratch))
        return;
    for (int32_t v = 0; v < simplex->nodes; v++) {
        grown.distance[v] = INFINITY;
        if (source[v])
            admit(simplex, &grown, v);
    }
    grow(simplex, &grown);
    for (int32_t v = 0; v < simplex->nodes && simplex->monitor->halt == PWLNET_RUNNING; v++)
        if (grown.distance[v] >= 0) {
            admit(simplex, &grown, v);
            grow(simplex, &grown);
        }
    if (!can_go_on(simplex, scratch))
        return;
    over_arcs(simplex, choose_pieces, simplex);
    pwlnet_simplex_renumber(simplex);
}

/* Branches without a cycle belong to every tree: their arcs join the forest and their excess moves
 * inward. Finding them by pivots would take quadratic time on a long path. */
static void peel_branches(const pwlnet_simplex *simplex, int32_t *degree, double *excess, uint16_t *rank)
{
    const pwlnet_adjacency *adjacency = &simplex->adjacency;
    for (int32_t v = 0; v < simplex->nodes; v++)
        degree[v] = adjacency->first[v + 1] - adjacency->first[v];
    for (int32_t start = 0; start < simplex->nodes; start++)
        for (int32_t v = start; degree[v] == 1;) {
            const pwlnet_neighbour *next = &adjacency->neighbour[adjacency->first[v]];
            while (degree[next->node] == 0)
                next++;
            rank[pwlnet_arc_of(next->arc)] = OFF_FOREST + 1;
            excess[next->node] += excess[v];
            excess[v] = 0, degree[v] = 0;
            degree[v = next->node]--;
        }
}

/* Rests each arc where it is cheapest, if that is within reach of the supplies, and sets each node's excess. */
static void rest_cheaply(pwlnet_simplex *simplex, double *excess)
{
    const pwlnet_model *model = simplex->model;
    double supplied = 0, low, high;
    for (int32_t v = 0; v < simplex->nodes; v++)
        supplied += fabs(excess[v] = model->supply[v]);
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        const pwlnet_curve *curve = &model->curve[arc];
        pwlnet_curve_flows_at(curve, 0, &low, &high);
        double cheapest = pwlnet_clip(0, low, high);
        put_to_rest(simplex, arc, fabs(cheapest) <= supplied ? cheapest : pwlnet_curve_nearest(curve, 0));
        excess[model->tail[arc]] -= simplex->flow[arc], excess[model->head[arc]] += simplex->flow[arc];
    }
}

/* Arcs that the paths leave inside an interval join the forest. */
static void send_ahead(pwlnet_simplex *simplex, double *excess, double *potential, uint16_t *rank, double work_limit)
{
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    pwlnet_simplex_send_along_paths(simplex, excess, potential, work_limit, &scratch);
    pwlnet_arena_release(simplex->arena, &scratch);
    for (int32_t arc = 0; arc < simplex->arcs; arc++)
        rank[arc] = simplex->price[arc].left == simplex->price[arc].right ? OFF_FOREST + 1 : OFF_FOREST;
}

/* The tree holds the shortest paths to the nodes that lack flow. */
void pwlnet_simplex_start_cold(pwlnet_simplex *simplex, double work_limit)
{
    reset(simplex);
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    double *potential = PWLNET_ZEROS(&scratch, double, simplex->nodes), *excess = simplex->spare;
    uint16_t *rank = PWLNET_ZEROS(&scratch, uint16_t, simplex->arcs);
    uint8_t *source = PWLNET_TAKE(&scratch, uint8_t, simplex->nodes);
    pwlnet_simplex_need_adjacency(simplex);
    if (can_go_on(simplex, &scratch)) {
        rest_cheaply(simplex, excess);
        if (pwlnet_simplex_suits_paths(simplex, excess))
            send_ahead(simplex, excess, potential, rank, work_limit);
    }
    if (can_go_on(simplex, &scratch)) {
        peel_branches(simplex, simplex->cycle.node, excess, rank);
        for (int32_t v = 0; v < simplex->nodes; v++)
            source[v] = excess[v] < 0;
        span(simplex, potential, rank, source, &scratch);
    }
    pwlnet_arena_release(simplex->arena, &scratch);
}

/* A flow and potentials to start from. */
typedef struct {
    pwlnet_simplex *simplex;
    const double *flow, *potential;
    uint16_t *rank;
    double mean_flow, mean_slope;
} guess;

static void take_means(guess *near)
{
    const pwlnet_model *model = near->simplex->model;
    double flow = 0, cost = 0;
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        flow += fabs(near->flow[arc]);
        cost += fabs(near->flow[arc] * (near->potential[model->head[arc]] - near->potential[model->tail[arc]]));
    }
    double least = IN_USE * flow / (model->arcs ? model->arcs : 1);
    int32_t used = 0;
    for (int32_t arc = 0; arc < model->arcs; arc++)
        used += fabs(near->flow[arc]) > least;
    near->mean_slope = used ? cost / flow : 0, near->mean_flow = used ? flow / used : 0;
}

/* Rests each arc on its nearest breakpoint if the flow is nearer to that than the tension is to the
 * slope, each measured by its mean. The others get the exponent of their distance as a rank. */
static void classify(void *context, int part, int32_t first, int32_t stop)
{
    const guess near = *(const guess *)context;
    const pwlnet_model *model = near.simplex->model;
    (void)part;
    for (int32_t arc = first; arc < stop; arc++) {
        const pwlnet_curve *curve = &model->curve[arc];
        double at = pwlnet_curve_nearest(curve, near.flow[arc]);
        int32_t k = pwlnet_curve_locate(curve, at);
        double start = pwlnet_curve_start(curve, k), end = curve->ends[k];
        double reduced = curve->slopes[k] - (near.potential[model->head[arc]] - near.potential[model->tail[arc]]);
        int low = at - start <= end - at;
        double distance = low ? at - start : end - at, slack = low ? reduced : -reduced;
        int snaps = distance == 0
                    || (distance * near.mean_slope < slack * near.mean_flow && distance < SNAP_LIMIT * near.mean_flow);
        uint64_t bits;
        memcpy(&bits, &distance, sizeof bits);
        near.rank[arc] = snaps ? OFF_FOREST : (uint16_t)(bits >> 52 | 1);
        put_to_rest(near.simplex, arc, !snaps ? at : low ? start : end);
    }
}

/* Kruskal's algorithm by falling rank. Arcs left out lose their rank, and the leader of the largest
 * part is the one source. */
static void choose_forest(pwlnet_simplex *simplex, uint16_t *rank, uint8_t *source, pwlnet_arena *scratch)
{
    int32_t *first = PWLNET_ZEROS(scratch, int32_t, EXPONENTS + 1);
    int32_t *sorted = PWLNET_TAKE(scratch, int32_t, simplex->arcs);
    int32_t *part = simplex->spare, largest = 0;
    if (scratch->failed)
        return;
    for (int32_t arc = 0; arc < simplex->arcs; arc++)
        first[rank[arc]]++;
    for (int32_t k = 0; k < EXPONENTS; k++)
        first[k + 1] += first[k];
    for (int32_t arc = 0; arc < simplex->arcs; arc++)
        sorted[--first[rank[arc]]] = arc;
    memset(part, -1, sizeof *part * (size_t)simplex->nodes);
    for (int32_t k = simplex->arcs - 1; k >= first[OFF_FOREST + 1]; k--)
        if (!pwlnet_unite(part, simplex->model->tail[sorted[k]], simplex->model->head[sorted[k]]))
            rank[sorted[k]] = OFF_FOREST;
    for (int32_t v = 0; v < simplex->nodes; v++)
        largest = part[v] < part[largest] ? v : largest;
    source[largest] = 1;
}

void pwlnet_simplex_start_near(pwlnet_simplex *simplex, const double *flow, const double *potential)
{
    pwlnet_arena scratch = pwlnet_arena_like(simplex->arena);
    uint16_t *rank = PWLNET_TAKE(&scratch, uint16_t, simplex->arcs);
    uint8_t *source = PWLNET_ZEROS(&scratch, uint8_t, simplex->nodes + 1);
    pwlnet_simplex_need_adjacency(simplex);
    if (can_go_on(simplex, &scratch)) {
        reset(simplex);
        guess near = {simplex, flow, potential, rank, 0, 0};
        take_means(&near);
        over_arcs(simplex, classify, &near);
        choose_forest(simplex, rank, source, &scratch);
        source[simplex->nodes] = 0;
        span(simplex, potential, rank, source, &scratch);
    }
    pwlnet_arena_release(simplex->arena, &scratch);
    if (!can_go_on(simplex, &scratch))
        return;
    pwlnet_simplex_load(simplex, 0);
    pwlnet_simplex_set_costs(simplex, 0);
    for (int32_t v = 0; v <= simplex->nodes; v++) /* separate trees keep their given levels */
        if (simplex->link[v].arc < 0 && v != simplex->tree.root)
            simplex->link[v].cost = -potential[simplex->label[v]];
    pwlnet_simplex_refresh(simplex);
}
