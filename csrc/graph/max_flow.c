#include "graph/max_flow.h"

#include <math.h>

#include "base/hints.h"

enum {
    RELABEL_WORK = 8, /* visits that a relabelling counts for, besides its arcs */
    AHEAD = 8         /* nodes of a queue */
};

void pwlnet_max_flow_init(pwlnet_max_flow *solver, const pwlnet_network *network, pwlnet_monitor *monitor,
                          pwlnet_arena *arena)
{
    *solver = (pwlnet_max_flow){.network = network, .nodes = network->nodes, .monitor = monitor};
    solver->change = PWLNET_TAKE(arena, pwlnet_change, network->arcs);
    solver->open = PWLNET_TAKE(arena, uint8_t, network->arcs);
    solver->excess = PWLNET_TAKE(arena, double, network->nodes);
    solver->label = PWLNET_TAKE(arena, int32_t, network->nodes);
    solver->current = PWLNET_TAKE(arena, int32_t, network->nodes);
    solver->queue = PWLNET_TAKE(arena, int32_t, network->nodes + 1);
    pwlnet_adjacency_build(&solver->adjacency, arena, network->nodes, network->arcs, network->tail, network->head);
}

static int32_t next_place(const pwlnet_max_flow *solver, int32_t place)
{
    return place < solver->nodes ? place + 1 : 0;
}

static void enqueue(pwlnet_max_flow *solver, int32_t v)
{
    solver->queue[solver->back] = v;
    solver->back = next_place(solver, solver->back);
}

/* Sets exact labels by a search back from the nodes that can absorb, and queues the nodes with excess that it reaches.
 * The furthest go first, so that each takes the excess of those behind it along. */
static void relabel_globally(pwlnet_max_flow *solver)
{
    const int32_t *first = solver->adjacency.first;
    const pwlnet_neighbour *neighbour = solver->adjacency.neighbour;
    int32_t *label = solver->label;
    int32_t *found = solver->current; /* borrowed until the search ends */
    int32_t count = 0;
    for (int32_t v = 0; v < solver->nodes; v++) {
        label[v] = solver->excess[v] < 0 ? 0 : solver->nodes;
        if (solver->excess[v] < 0)
            found[count++] = v;
    }
    for (int32_t k = 0; k < count && count < solver->nodes; k++) {
        int32_t v = found[k];
        if (k + AHEAD < count)
            PREFETCH(&neighbour[first[found[k + AHEAD]]]);
        for (int32_t at = first[v]; at < first[v + 1]; at++) {
            pwlnet_neighbour next = neighbour[at];
            if (label[next.node] == solver->nodes && pwlnet_max_flow_is_open(solver, ~next.arc, solver->side)) {
                label[next.node] = label[v] + 1;
                found[count++] = next.node;
            }
        }
        if (pwlnet_monitor_spend(solver->monitor, 1 + first[v + 1] - first[v]))
            break;
    }
    solver->front = 0;
    solver->back = 0;
    for (int32_t k = count - 1; k >= 0; k--)
        if (solver->excess[found[k]] > 0)
            enqueue(solver, found[k]);
    for (int32_t v = 0; v < solver->nodes; v++)
        solver->current[v] = first[v];
}

ALWAYS_INLINE void move(pwlnet_max_flow *solver, int32_t v, pwlnet_neighbour next, double most)
{
    int32_t arc = pwlnet_arc_of(next.arc);
    pwlnet_change change = solver->change[arc];
    int rising = (next.arc >= 0) == (solver->side > 0);
    double room = rising ? change.most - change.amount : change.amount - change.least;
    double sent = most < room ? most : room;
    if (sent == room)
        change.amount = rising ? change.most : change.least;
    else
        change.amount += rising ? sent : -sent;
    pwlnet_max_flow_set_arc(solver, arc, change);
    solver->excess[v] -= sent;
    solver->excess[next.node] += sent;
}

static void push(pwlnet_max_flow *solver, int32_t v, pwlnet_neighbour next)
{
    double before = solver->excess[next.node];
    move(solver, v, next, solver->excess[v]);
    if (before <= 0 && solver->excess[next.node] > 0)
        enqueue(solver, next.node);
}

static void relabel(pwlnet_max_flow *solver, int32_t v)
{
    const int32_t *first = solver->adjacency.first;
    int32_t least = solver->nodes - 1;
    for (int32_t at = first[v]; at < first[v + 1]; at++) {
        pwlnet_neighbour next = solver->adjacency.neighbour[at];
        if (solver->label[next.node] < least && next.node != v
            && pwlnet_max_flow_is_open(solver, next.arc, solver->side)) {
            least = solver->label[next.node];
            solver->current[v] = at;
        }
    }
    solver->label[v] = least + 1;
    solver->work += RELABEL_WORK + first[v + 1] - first[v];
}

/* Pushes until the node has no excess, or no way to be rid of it. */
static void discharge(pwlnet_max_flow *solver, int32_t v)
{
    int32_t stop = solver->adjacency.first[v + 1];
    while (solver->label[v] < solver->nodes) {
        for (int32_t at = solver->current[v]; at < stop; at++) {
            pwlnet_neighbour next = solver->adjacency.neighbour[at];
            if (solver->label[next.node] >= solver->label[v]
                || !pwlnet_max_flow_is_open(solver, next.arc, solver->side)) {
                continue;
            }
            push(solver, v, next);
            if (solver->excess[v] == 0) {
                solver->current[v] = at;
                return;
            }
        }
        relabel(solver, v);
    }
}

/* Asks for what the next nodes in the queue will read: their arcs, and then the change of the first that they use. */
ALWAYS_INLINE void fetch_ahead(const pwlnet_max_flow *solver)
{
    if (solver->back - solver->front <= 2 * AHEAD)
        return;
    const int32_t *queue = solver->queue + solver->front;
    const pwlnet_neighbour *neighbour = solver->adjacency.neighbour;
    PREFETCH(&solver->current[queue[2 * AHEAD]]);
    PREFETCH(&neighbour[solver->current[queue[AHEAD]]]);
    int32_t v = queue[AHEAD / 2];
    int32_t stop = solver->adjacency.first[v + 1];
    for (int32_t at = solver->current[v]; at < stop && at < solver->current[v] + AHEAD; at++)
        if (solver->label[neighbour[at].node] < solver->label[v])
            PREFETCH(&solver->change[pwlnet_arc_of(neighbour[at].arc)]);
}

/* Sends what it can straight from a node with excess to a neighbour that can absorb it. Taking the arcs in order
 * spares the cache, and no more is sent than can stay. */
static void serve_neighbours(pwlnet_max_flow *solver)
{
    const pwlnet_network *network = solver->network;
    double *excess = solver->excess;
    for (int32_t arc = 0; arc < network->arcs; arc++) {
        int32_t tail = network->tail[arc];
        int32_t head = network->head[arc];
        if (excess[tail] > 0 && excess[head] < 0)
            move(solver, tail, (pwlnet_neighbour){arc, head}, fmin(excess[tail], -excess[head]));
        else if (excess[head] > 0 && excess[tail] < 0)
            move(solver, head, (pwlnet_neighbour){~arc, tail}, fmin(excess[head], -excess[tail]));
    }
}

void pwlnet_max_flow_run(pwlnet_max_flow *solver, int side)
{
    /* Labels are set anew once correcting them one by one has cost about as much. */
    int64_t period = (int64_t)solver->nodes / 2 + solver->network->arcs;
    solver->side = side;
    solver->work = 0;
    serve_neighbours(solver);
    relabel_globally(solver);
    while (solver->front != solver->back) {
        fetch_ahead(solver);
        int32_t v = solver->queue[solver->front];
        int64_t before = solver->work++;
        solver->front = next_place(solver, solver->front);
        discharge(solver, v);
        if (pwlnet_monitor_spend(solver->monitor, solver->work - before))
            return;
        if (solver->work > period) {
            solver->work = 0;
            relabel_globally(solver);
        }
    }
}
