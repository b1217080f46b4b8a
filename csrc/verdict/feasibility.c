#include "verdict/feasibility.h"

#include "base/compensated.h"
#include "model/model.h"
#include "model/rounding.h"
#include "verdict/cut.h"

/* Rounding is first spread at a little more than a cut may be short by, and then at twice as much until it fits. */
static const double FIRST_SPREAD = 1.25 * PWLNET_ROUNDINGS;
enum { MOST_SPREADS = 20 };
static const double NO_ROUNDING = 0;

typedef enum { ALL_NUMBERS, INEXACT_NUMBERS } numbers;

typedef struct {
    const pwlnet_network *network;
    double epsilon;
    double *flow;                  /* [arcs] */
    pwlnet_compensated *imbalance; /* [nodes] supply - outflow + inflow, as last measured */
    double *mass;                  /* [nodes] the sizes of the numbers that meet there, likewise */
    pwlnet_max_flow solver;
    pwlnet_cuts cuts;
} delivery;

static int is_halted(const delivery *job)
{
    return job->solver.monitor->halt != PWLNET_RUNNING;
}

static double imbalance_at(const delivery *job, int32_t v)
{
    return pwlnet_compensated_value(job->imbalance[v]);
}

/* Sets the imbalances, and the masses of every number or of the inexact ones. Returns whether all balance. */
static int measure(delivery *job, numbers counted)
{
    int every_number = counted == ALL_NUMBERS;
    const pwlnet_network *network = job->network;
    for (int32_t v = 0; v < network->nodes; v++) {
        job->imbalance[v] = (pwlnet_compensated){network->supply[v], 0};
        job->mass[v] = every_number ? fabs(network->supply[v]) : pwlnet_inexact_size(network->supply[v], job->epsilon);
    }
    for (int32_t j = 0; j < network->arcs; j++) {
        double flow = job->flow[j];
        if (flow == 0 || network->tail[j] == network->head[j])
            continue;
        double size = every_number ? fabs(flow) : pwlnet_inexact_size(flow, job->epsilon);
        pwlnet_compensated_add(&job->imbalance[network->tail[j]], -flow);
        pwlnet_compensated_add(&job->imbalance[network->head[j]], flow);
        job->mass[network->tail[j]] += size;
        job->mass[network->head[j]] += size;
    }
    pwlnet_monitor_spend(job->solver.monitor, network->arcs);
    for (int32_t v = 0; v < network->nodes; v++)
        if (imbalance_at(job, v) != 0)
            return 0;
    return 1;
}

static int has_whole_data(const pwlnet_network *network)
{
    for (int32_t v = 0; v < network->nodes; v++)
        if (network->supply[v] != rint(network->supply[v]))
            return 0;
    for (int32_t j = 0; j < network->arcs; j++) {
        double upper = pwlnet_upper_bound(network, j);
        if (network->lower[j] != rint(network->lower[j]) || upper != rint(upper))
            return 0;
    }
    return 1;
}

/* A self-loop that is within its bounds stays as it is. */
static void bring_within_bounds(const pwlnet_network *network, double *flow)
{
    int whole = has_whole_data(network);
    for (int32_t j = 0; j < network->arcs; j++) {
        int is_rounded = whole && network->tail[j] != network->head[j];
        flow[j] = pwlnet_nearest_flow(network, j, is_rounded ? rint(flow[j]) + 0.0 : flow[j]);
    }
}

/* Lets each flow change up to its bounds, and past an inexact one by this share of it. */
static void open_arcs(delivery *job, double share)
{
    const pwlnet_network *network = job->network;
    for (int32_t j = 0; j < network->arcs; j++) {
        double lower = network->lower[j];
        double upper = pwlnet_upper_bound(network, j);
        pwlnet_change change = {0, lower - job->flow[j], upper - job->flow[j]};
        if (share > 0) {
            change.least -= share * pwlnet_inexact_size(lower, job->epsilon);
            change.most += share * pwlnet_inexact_size(upper, job->epsilon);
        }
        pwlnet_max_flow_set_arc(&job->solver, j, change);
    }
    pwlnet_monitor_spend(job->solver.monitor, network->arcs);
}

static void apply_changes(delivery *job)
{
    const pwlnet_network *network = job->network;
    for (int32_t j = 0; j < network->arcs; j++) {
        pwlnet_change change = job->solver.change[j];
        job->flow[j] = pwlnet_changed_flow(change, job->flow[j], network->lower[j], pwlnet_upper_bound(network, j));
    }
    pwlnet_monitor_spend(job->solver.monitor, network->arcs);
}

/* Runs the solver, if there is excess. Returns whether any is left. */
static int move_excess(delivery *job, int side)
{
    for (int ran = 0; !is_halted(job); ran = 1) {
        int32_t v = 0;
        while (v < job->network->nodes && !(job->solver.excess[v] > 0))
            v++;
        if (ran || v == job->network->nodes)
            return v < job->network->nodes;
        pwlnet_max_flow_run(&job->solver, side);
    }
    return 0;
}

/* Sends the surpluses to the deficits, leaving alone what is only rounding. Returns whether a cut stops them. */
static int meet_demands(delivery *job)
{
    for (int32_t v = 0; v < job->network->nodes; v++) {
        double imbalance = imbalance_at(job, v);
        job->solver.excess[v] = fabs(imbalance) > PWLNET_ROUNDINGS * DBL_EPSILON * job->mass[v] ? imbalance : 0;
    }
    open_arcs(job, NO_ROUNDING);
    job->solver.side = PWLNET_SURPLUS;
    move_excess(job, PWLNET_SURPLUS);
    apply_changes(job);
    int32_t v = 0;
    while (v < job->network->nodes && job->solver.excess[v] == 0)
        v++;
    if (v == job->network->nodes || is_halted(job))
        return 0;
    return pwlnet_cuts_try_components(&job->cuts) || pwlnet_cuts_try_bottlenecks(&job->cuts, PWLNET_EXCESS_AND_ROOM);
}

/* Relaxes every inexact supply and bound by its rounding. By the theorem of Gale and Hoffman, excess is then left
 * exactly if some cut falls short by more than the rounding of its own terms. The flow stays as it is. */
static int has_hidden_cut(delivery *job)
{
    const pwlnet_network *network = job->network;
    double share = PWLNET_ROUNDINGS * job->epsilon;
    for (int side = PWLNET_SURPLUS; side >= PWLNET_DEFICIT; side -= 2) {
        for (int32_t v = 0; v < network->nodes; v++) {
            double rounding = share * pwlnet_inexact_size(network->supply[v], job->epsilon);
            job->solver.excess[v] = side * imbalance_at(job, v) - rounding;
        }
        open_arcs(job, share);
        if (move_excess(job, side)
            && (pwlnet_cuts_try_components(&job->cuts)
                || pwlnet_cuts_try_bottlenecks(&job->cuts, PWLNET_EXCESS_ONLY))) {
            return 1;
        }
    }
    return 0;
}

/* Moves what rounding has left over to nodes whose numbers are large enough to hide it. Returns their share. */
static double spread_rounding(delivery *job)
{
    double share = FIRST_SPREAD * job->epsilon;
    for (int spreads = 0; spreads < MOST_SPREADS && !is_halted(job); spreads++) {
        int is_left = 0;
        for (int side = PWLNET_SURPLUS; side >= PWLNET_DEFICIT; side -= 2) {
            measure(job, ALL_NUMBERS);
            for (int32_t v = 0; v < job->network->nodes; v++)
                job->solver.excess[v] = side * imbalance_at(job, v) - share * job->mass[v];
            open_arcs(job, NO_ROUNDING);
            is_left |= move_excess(job, side);
            apply_changes(job);
        }
        if (!is_left)
            break;
        share *= 2;
    }
    return share;
}

/* Takes undelivered supply and unmet demand back to where they arise when every arc is as near 0 as it can be. */
static void return_excess(delivery *job, double *arising)
{
    const pwlnet_network *network = job->network;
    for (int32_t v = 0; v < network->nodes; v++)
        arising[v] = network->supply[v];
    for (int32_t j = 0; j < network->arcs; j++) {
        double forced = pwlnet_nearest_flow(network, j, 0);
        if (forced != 0 && network->tail[j] != network->head[j]) {
            arising[network->tail[j]] -= forced;
            arising[network->head[j]] += forced;
        }
    }
    measure(job, INEXACT_NUMBERS);
    open_arcs(job, NO_ROUNDING);
    for (int side = PWLNET_SURPLUS; side >= PWLNET_DEFICIT; side -= 2) {
        for (int32_t v = 0; v < network->nodes; v++) {
            double undelivered = side * imbalance_at(job, v);
            int is_real = undelivered > PWLNET_ROUNDINGS * DBL_EPSILON * job->mass[v];
            job->solver.excess[v] = (is_real ? undelivered : 0) - fmax(side * arising[v], 0);
        }
        move_excess(job, side);
    }
    apply_changes(job);
}

static double decide(delivery *job, pwlnet_arena *scratch)
{
    if (!meet_demands(job)) {
        if (measure(job, INEXACT_NUMBERS) || is_halted(job))
            return 0;
        if (!has_hidden_cut(job))
            return spread_rounding(job);
    }
    double *arising = PWLNET_TAKE(scratch, double, job->network->nodes);
    if (!scratch->failed)
        return_excess(job, arising);
    return 0;
}

double pwlnet_deliver(const pwlnet_network *network, double *flow, pwlnet_result *result, pwlnet_monitor *monitor,
                      pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    delivery job = {.network = network, .epsilon = pwlnet_flow_epsilon(network), .flow = flow};
    double share = 0;
    job.imbalance = PWLNET_TAKE(&scratch, pwlnet_compensated, network->nodes);
    job.mass = PWLNET_TAKE(&scratch, double, network->nodes);
    job.solver.monitor = monitor;
    bring_within_bounds(network, flow);
    if (!scratch.failed && !measure(&job, INEXACT_NUMBERS) && !is_halted(&job)) {
        pwlnet_max_flow_init(&job.solver, network, monitor, &scratch);
        pwlnet_cuts_init(&job.cuts, network, &job.solver, &scratch);
        if (!scratch.failed && !pwlnet_monitor_poll(monitor))
            share = decide(&job, &scratch);
    }
    if (job.cuts.best_size && !is_halted(&job))
        pwlnet_cuts_report(&job.cuts, result, arena);
    pwlnet_arena_release(arena, &scratch);
    return share;
}
