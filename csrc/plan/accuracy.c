#include "plan/accuracy.h"

#include "base/heap.h"
#include "base/scramble.h"
#include "model/rounding.h"
#include "verdict/ungrounding.h"

/* The measures here differ from those of the loop, so they get this many times its tol. */
static const double LEEWAY = 10;
/* Of a typical slope times the scale of the flows: the least that the gap is measured against. */
static const double LEAST_COST = 1e-4;
enum { SAMPLES = 1024 };

typedef struct {
    pwlnet_compensated imbalance;
    double largest; /* of its flows */
} balance;

typedef struct {
    const pwlnet_network *network;
    const double *gain; /* or NULL */
    const double *potential;
    double tol;
    double typical_slope;
    balance *node; /* [nodes] */
} measurement;

/* The lower quartile of the sizes of the slopes that are not 0. */
static double typical_slope(const pwlnet_network *network)
{
    pwlnet_heap_entry sizes[SAMPLES];
    pwlnet_heap sample = {sizes, 0};
    int32_t intervals = (int32_t)network->offsets[network->arcs];
    for (int32_t k = 0; k < intervals && sample.size < SAMPLES; k++) {
        double slope = network->slopes[pwlnet_scrambled(k, intervals)];
        if (slope != 0)
            pwlnet_heap_push(&sample, fabs(slope), 0);
    }
    for (int64_t skipped = sample.size / 4; skipped > 0; skipped--)
        pwlnet_heap_pop(&sample);
    return sample.size ? sizes[0].key : 0;
}

static double gain_of(const measurement *job, int32_t j)
{
    return job->gain ? job->gain[j] : 1;
}

/* Sets each node's balance. Returns the most that a supply or a bound forces to flow, or else the largest flow. */
static double sum_flows(const measurement *job, const double *flow)
{
    const pwlnet_network *network = job->network;
    double forced = 0;
    double largest = 0;
    for (int32_t v = 0; v < network->nodes; v++) {
        job->node[v] = (balance){{network->supply[v], 0}, 0};
        forced = fmax(forced, fabs(network->supply[v]));
    }
    for (int32_t j = 0; j < network->arcs; j++) {
        balance *tail = &job->node[network->tail[j]];
        balance *head = &job->node[network->head[j]];
        double arrival = gain_of(job, j) * flow[j];
        if (tail == head)
            continue;
        pwlnet_compensated_add(&tail->imbalance, -flow[j]);
        pwlnet_compensated_add(&head->imbalance, arrival);
        tail->largest = fmax(tail->largest, fabs(flow[j]));
        head->largest = fmax(head->largest, fabs(arrival));
        /* An arc from the ground may stand for a self-loop, which counts only by what it makes or loses. */
        double unit = job->gain && network->tail[j] == network->nodes - 1 ? fmin(job->gain[j], 1) : 1;
        largest = fmax(largest, unit * fabs(flow[j]));
        forced = fmax(forced, unit * fabs(pwlnet_nearest_flow(network, j, 0)));
    }
    return forced > 0 ? forced : largest;
}

/* What moving the arc's flow would save, where its slopes differ from the tension by more than tol. */
static double duality_gap_of(const measurement *job, int32_t j, double flow)
{
    const pwlnet_network *network = job->network;
    pwlnet_curve curve = pwlnet_given_curve(network, j);
    double tension = gain_of(job, j) * job->potential[network->head[j]] - job->potential[network->tail[j]];
    double tol = fmax(job->tol, 4 * pwlnet_slope_epsilon(network));
    double gap = 0;
    for (int32_t k = 0; k < curve.count; k++) {
        double reduced = curve.slopes[k] - tension;
        double start = pwlnet_curve_start(&curve, k);
        double movable = reduced < 0 ? curve.ends[k] - fmax(start, flow) : fmin(curve.ends[k], flow) - start;
        if (movable > 0 && !(fabs(reduced) <= tol * fabs(curve.slopes[k]) + job->tol * job->typical_slope))
            gap += fabs(reduced) * movable;
    }
    return gap;
}

static int is_accurate(const measurement *job, const double *flow)
{
    const pwlnet_network *network = job->network;
    double scale = sum_flows(job, flow);
    double rounding = 2 * PWLNET_ROUNDINGS * pwlnet_flow_epsilon(network);
    double gap = 0;
    double magnitude = 0;
    int32_t balanced = network->nodes - (job->gain != NULL); /* the ground need not be */
    for (int32_t v = 0; v < balanced; v++) {
        double imbalance = pwlnet_compensated_value(job->node[v].imbalance);
        double largest = fmax(job->node[v].largest, fabs(network->supply[v]));
        if (!(fabs(imbalance) <= job->tol * fmax(largest, scale) + rounding * largest))
            return 0;
        gap += imbalance * job->potential[v];
    }
    gap = fabs(gap);
    for (int32_t j = 0; j < network->arcs; j++) {
        pwlnet_curve curve = pwlnet_given_curve(network, j);
        gap += duality_gap_of(job, j, flow[j]);
        magnitude += fabs(pwlnet_curve_cost(&curve, flow[j]));
    }
    return gap <= job->tol * fmax(magnitude, LEAST_COST * job->typical_slope * scale);
}

/* Where the optimum is to send nothing, an interior point never gets there, and no relative error falls. */
static int accepts_no_flow(const measurement *job, pwlnet_presolve *presolve, double *least_flow)
{
    const pwlnet_model *model = &presolve->model;
    for (int32_t arc = 0; arc < model->arcs; arc++)
        least_flow[arc] = pwlnet_curve_nearest(&model->curve[arc], 0);
    pwlnet_postsolve_flow(presolve, least_flow);
    return is_accurate(job, presolve->flow);
}

int pwlnet_accept_interior(pwlnet_verdict *verdict, const double *flow, double *potential, double tol)
{
    pwlnet_presolve *presolve = verdict->presolve;
    const pwlnet_network *network = presolve->network;
    if (presolve->ray.size) /* with gains, no screen has ended the solve */
        return 0;
    pwlnet_arena scratch = pwlnet_arena_like(verdict->arena);
    balance *node = PWLNET_TAKE(&scratch, balance, network->nodes);
    measurement job = {network, presolve->gain, potential, LEEWAY * tol, typical_slope(network), node};
    double *least_flow = PWLNET_TAKE(&scratch, double, presolve->model.arcs);
    int is_accepted = 0;
    for (int32_t v = 0; v < network->nodes && job.typical_slope == 0; v++)
        potential[v] = 0;
    if (verdict->given)
        pwlnet_level_with_ground(network, potential, NULL, &scratch);
    if (!scratch.failed) {
        pwlnet_postsolve_flow(presolve, flow);
        is_accepted = is_accurate(&job, presolve->flow) || accepts_no_flow(&job, presolve, least_flow);
    }
    pwlnet_arena_release(verdict->arena, &scratch);
    if (is_accepted) {
        verdict->result->status = PWLNET_OPTIMAL;
        verdict->result->flow = presolve->flow;
        verdict->result->potential = potential;
    }
    return is_accepted || verdict->arena->failed;
}
