#include "simplex/auction.h"

enum {
    LEAST_NODES = 2000, /* on fewer, pivots are cheap */
    BID_WORK = 3,       /* of each arc that a bid looks at */
    MOST_PASSES = 100,  /* over the arcs, in one round; a war of bids for too few takers lasts longer */
    AHEAD = 8           /* bidders */
};
static const double FALL = 6; /* of the least bid */
/* The last least bid, times the nodes, is this share of the mean gap between a giver's two cheapest arcs. */
static const double LAST_BID = 0.05;

typedef struct {
    double slope;
    int32_t taker, arc;
} offer;

typedef struct {
    double potential;
    int32_t holder; /* the giver with the highest bid, or -1 */
    int32_t arc;    /* from that */
} lot;

typedef struct {
    pwlnet_simplex *simplex;
    int32_t givers;
    int32_t *first; /* [givers + 1] of each one's ... */
    offer *offer;   /* [arcs] */
    lot *lot;       /* [nodes] used at the takers */
    int32_t *queue; /* [givers] a ring of those without a taker */
    double range;   /* of the slopes */
} auction;

int pwlnet_is_assignment(const pwlnet_model *model)
{
    double amount = model->nodes >= LEAST_NODES ? fabs(model->supply[0]) : 0;
    int fits = amount > 0;
    for (int32_t v = 0; v < model->nodes && fits; v++)
        fits = fabs(model->supply[v]) == amount;
    for (int32_t arc = 0; arc < model->arcs && fits; arc++) {
        fits = model->supply[model->tail[arc]] > 0 && model->supply[model->head[arc]] < 0
               && model->curve[arc].lower == 0 && model->curve[arc].ends[0] >= amount;
    }
    return fits;
}

/* Returns whether each giver has an arc, and there are as many takers. */
static int list_offers(auction *job)
{
    const pwlnet_model *model = job->simplex->model;
    const pwlnet_adjacency *adjacency = &job->simplex->adjacency;
    double least = INFINITY;
    double most = -INFINITY;
    int32_t count = 0;
    job->first[0] = 0;
    for (int32_t v = 0; v < model->nodes; v++) {
        job->lot[v].potential = 0;
        if (model->supply[v] < 0)
            continue;
        for (int32_t at = adjacency->first[v]; at < adjacency->first[v + 1]; at++) {
            pwlnet_neighbour next = adjacency->neighbour[at];
            double slope = model->curve[next.arc].slopes[0];
            least = slope < least ? slope : least;
            most = slope > most ? slope : most;
            job->offer[count++] = (offer){slope, next.node, next.arc};
        }
        if (count == job->first[job->givers])
            return 0;
        job->first[++job->givers] = count;
    }
    job->range = most - least;
    return 2 * job->givers == model->nodes;
}

/* The giver's best offer, and through `gap` how much dearer its second is. */
static inline const offer *best_offer(const auction *job, int32_t giver, double *gap)
{
    const offer *best = &job->offer[job->first[giver]];
    double least = INFINITY;
    double second = INFINITY;
    for (const offer *each = best; each < &job->offer[job->first[giver + 1]]; each++) {
        double cost = each->slope - job->lot[each->taker].potential;
        double dearer = cost > least ? cost : least;
        second = dearer < second ? dearer : second;
        best = cost < least ? each : best;
        least = cost < least ? cost : least;
    }
    *gap = second - least < job->range ? second - least : job->range;
    return best;
}

static double mean_gap(const auction *job)
{
    double sum = 0;
    double gap;
    for (int32_t giver = 0; giver < job->givers; giver++) {
        best_offer(job, giver, &gap);
        sum += gap;
    }
    return sum / job->givers;
}

/* Returns whether every giver has found a taker. */
static int run_round(const auction *job, double least_bid, double work_limit)
{
    pwlnet_simplex *simplex = job->simplex;
    int32_t front = 0;
    int32_t back = 0;
    work_limit = fmin(work_limit, (double)simplex->meter.work + (double)MOST_PASSES * BID_WORK * simplex->arcs);
    for (int32_t v = 0; v < simplex->nodes; v++)
        job->lot[v].holder = -1;
    for (int32_t giver = 0; giver < job->givers; giver++)
        job->queue[giver] = giver;
    for (int32_t waiting = job->givers; waiting > 0;) {
        int32_t giver = job->queue[front];
        double gap;
        if (waiting > AHEAD && front + AHEAD < job->givers) {
            const offer *soon = &job->offer[job->first[job->queue[front + AHEAD / 2]]];
            PREFETCH(&job->first[job->queue[front + AHEAD]]);
            PREFETCH(soon);
            PREFETCH(soon + 4);
        }
        const offer *best = best_offer(job, giver, &gap);
        lot *taken = &job->lot[best->taker];
        front = front + 1 < job->givers ? front + 1 : 0;
        if (taken->holder < 0) {
            waiting--;
        } else {
            job->queue[back] = taken->holder;
            back = back + 1 < job->givers ? back + 1 : 0;
        }
        *taken = (lot){taken->potential - gap - least_bid, giver, best->arc};
        simplex->meter.work += BID_WORK * (int64_t)(job->first[giver + 1] - job->first[giver]);
        if (simplex->meter.work >= simplex->meter.next_poll
            && (pwlnet_simplex_poll(simplex) || simplex->meter.work > work_limit))
            return 0;
    }
    return 1;
}

static void report(const auction *job, double *flow, double *potential)
{
    const pwlnet_model *model = job->simplex->model;
    for (int32_t arc = 0; arc < model->arcs; arc++)
        flow[arc] = 0;
    for (int32_t v = 0; v < model->nodes; v++) {
        if (model->supply[v] < 0) {
            int32_t arc = job->lot[v].arc;
            flow[arc] = -model->supply[v];
            potential[v] = job->lot[v].potential;
            potential[model->tail[arc]] = potential[v] - model->curve[arc].slopes[0];
        }
    }
}

int pwlnet_hold_auction(pwlnet_simplex *simplex, double *flow, double *potential, double work_limit,
                        pwlnet_arena *scratch)
{
    auction job = {.simplex = simplex, .first = PWLNET_TAKE(scratch, int32_t, simplex->nodes + 1)};
    job.offer = PWLNET_TAKE(scratch, offer, simplex->arcs);
    job.lot = PWLNET_TAKE(scratch, lot, simplex->nodes);
    job.queue = PWLNET_TAKE(scratch, int32_t, simplex->nodes);
    if (scratch->failed || !list_offers(&job))
        return 0;
    double gap = mean_gap(&job);
    double last_bid = LAST_BID * gap / simplex->nodes;
    if (!(last_bid > DBL_EPSILON * job.range))
        return 0;
    for (double least_bid = gap; least_bid > last_bid; least_bid /= FALL) {
        if (!run_round(&job, least_bid, work_limit))
            return 0;
    }
    report(&job, flow, potential);
    return 1;
}
