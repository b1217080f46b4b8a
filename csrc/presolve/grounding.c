#include "presolve/grounding.h"

#include <math.h>
#include <string.h>

#include "base/compensated.h"
#include "model/rounding.h"

static int has_range(const pwlnet_network *network, const pwlnet_extension *extension, int32_t v)
{
    return extension->supply_max && extension->supply_max[v] > network->supply[v];
}

int pwlnet_is_free(const pwlnet_grounding *grounding, int32_t v)
{
    return grounding->given->supply[v] == -INFINITY && grounding->extension.supply_max[v] == INFINITY;
}

static int32_t ground_of(const pwlnet_grounding *grounding)
{
    return grounding->network.nodes - 1;
}

static int needs_arc(const pwlnet_grounding *grounding, int32_t v)
{
    return has_range(grounding->given, &grounding->extension, v) && !pwlnet_is_free(grounding, v);
}

/* A self-loop with a gain makes or takes flow at its node, like an arc from the ground. One that takes it has its flow
 * negated, so that every gain stays positive. */
static int is_mirrored(const pwlnet_grounding *grounding, int32_t j)
{
    const pwlnet_network *given = grounding->given;
    return grounding->gain && given->tail[j] == given->head[j] && grounding->extension.gain[j] < 1;
}

int pwlnet_has_gains(const pwlnet_network *network, const pwlnet_extension *extension)
{
    for (int32_t j = 0; j < network->arcs && extension->gain; j++)
        if (extension->gain[j] != 1)
            return 1;
    return 0;
}

int pwlnet_needs_ground(const pwlnet_network *network, const pwlnet_extension *extension)
{
    for (int32_t v = 0; v < network->nodes && extension->supply_max; v++)
        if (has_range(network, extension, v))
            return 1;
    return pwlnet_has_gains(network, extension);
}

/* A copy with room for more items. */
static void *extended(const void *items, int64_t count, int64_t more, size_t item_size, pwlnet_arena *arena)
{
    void *copy = pwlnet_arena_take(arena, (size_t)(count + more), item_size);
    if (copy && count)
        memcpy(copy, items, (size_t)count * item_size);
    return copy;
}

static void mirror_curve(const pwlnet_curve *curve, double *slopes, double *ends, double *lower)
{
    *lower = -fmax(curve->lower, curve->ends[curve->count - 1]);
    for (int32_t k = 0; k < curve->count; k++) {
        slopes[k] = -curve->slopes[curve->count - 1 - k];
        ends[k] = -pwlnet_curve_start(curve, curve->count - 1 - k);
    }
}

static void copy_curves(pwlnet_grounding *grounding, pwlnet_arena *arena)
{
    const pwlnet_network *given = grounding->given;
    int32_t arc = given->arcs;
    int32_t more = grounding->network.arcs - arc;
    int64_t interval = given->offsets[arc];
    int64_t *offsets = extended(given->offsets, arc + 1, more, sizeof(int64_t), arena);
    double *slopes = extended(given->slopes, interval, more, sizeof(double), arena);
    double *ends = extended(given->ends, interval, more, sizeof(double), arena);
    double *lower = extended(given->lower, arc, more, sizeof(double), arena);
    if (arena->failed)
        return;
    for (int32_t j = 0; j < given->arcs && grounding->gain; j++) {
        pwlnet_curve curve = pwlnet_given_curve(given, j);
        if (is_mirrored(grounding, j))
            mirror_curve(&curve, slopes + offsets[j], ends + offsets[j], lower + j);
    }
    for (int32_t v = 0; v < given->nodes; v++) {
        if (!needs_arc(grounding, v))
            continue;
        slopes[interval] = 0;
        ends[interval++] = grounding->extension.supply_max[v];
        lower[arc++] = given->supply[v];
        offsets[arc] = interval;
    }
    if (arc < grounding->network.arcs) {
        slopes[interval] = 0;
        ends[interval++] = 2 * grounding->network.supply[given->nodes];
        lower[arc++] = 0;
        offsets[arc] = interval;
    }
    grounding->network.offsets = offsets;
    grounding->network.slopes = slopes;
    grounding->network.ends = ends;
    grounding->network.lower = lower;
}

static void join_arcs(const pwlnet_grounding *grounding, const int32_t *place, int32_t *tail, int32_t *head)
{
    const pwlnet_network *given = grounding->given;
    int32_t arc = 0;
    for (; arc < given->arcs; arc++) {
        tail[arc] = place[given->tail[arc]];
        head[arc] = place[given->head[arc]];
    }
    for (int32_t v = 0; v < given->nodes; v++) {
        if (!needs_arc(grounding, v))
            continue;
        tail[arc] = ground_of(grounding);
        head[arc++] = v;
    }
    if (arc < grounding->network.arcs) {
        tail[arc] = given->nodes;
        head[arc] = ground_of(grounding);
    }
}

/* Returns whether any self-loop is mirrored. */
static int set_gains(const pwlnet_grounding *grounding, int32_t *tail, double *gain)
{
    const pwlnet_network *given = grounding->given;
    int has_mirror = 0;
    for (int32_t j = 0; j < given->arcs; j++) {
        if (given->tail[j] != given->head[j] || gain[j] == 1)
            continue;
        has_mirror |= is_mirrored(grounding, j);
        tail[j] = ground_of(grounding);
        gain[j] = fabs(gain[j] - 1);
    }
    for (int32_t j = given->arcs; j < grounding->network.arcs; j++)
        gain[j] = 1;
    return has_mirror;
}

static void set_supplies(const pwlnet_grounding *grounding, double *supply)
{
    const pwlnet_network *given = grounding->given;
    int is_split = ground_of(grounding) > given->nodes;
    pwlnet_compensated totals[2] = {{0, 0}, {0, 0}};
    for (int32_t v = 0; v < given->nodes; v++) {
        supply[v] = has_range(given, &grounding->extension, v) ? 0 : given->supply[v];
        pwlnet_compensated_add(&totals[is_split && supply[v] > 0], -supply[v]);
    }
    for (int part = 0; part <= is_split; part++)
        supply[given->nodes + part] = grounding->gain ? 0 : pwlnet_compensated_value(totals[part]);
}

/* Whether fixed supplies and demands meet, and some may have been rounded. */
static int may_cancel(const pwlnet_network *given, const pwlnet_extension *extension)
{
    int has_supply = 0;
    int has_demand = 0;
    int is_inexact = 0;
    for (int32_t v = 0; v < given->nodes; v++) {
        double supply = has_range(given, extension, v) ? 0 : given->supply[v];
        has_supply |= supply > 0;
        has_demand |= supply < 0;
        is_inexact |= !pwlnet_is_exact(supply, pwlnet_flow_epsilon(given));
    }
    return has_supply && has_demand && is_inexact;
}

void pwlnet_mirror_loops(const pwlnet_grounding *grounding, double *flow)
{
    for (int32_t j = 0; j < grounding->given->arcs && grounding->gain; j++)
        if (is_mirrored(grounding, j))
            flow[j] = 0 - flow[j];
}

/* An arc from the ground starts with what balances its node; or at the end of its range that the potential asks for,
 * since the gains may have changed. */
static void restate_start(pwlnet_grounding *grounding, const pwlnet_options *options, pwlnet_arena *arena)
{
    const pwlnet_network *given = grounding->given;
    const pwlnet_network *network = &grounding->network;
    double *flow = extended(options->warm_flow, given->arcs, network->arcs - given->arcs, sizeof(double), arena);
    double *potential = extended(options->warm_potential, given->nodes, 2, sizeof(double), arena);
    double *outflow = PWLNET_ZEROS(arena, double, network->nodes);
    if (arena->failed)
        return;
    potential[given->nodes] = 0;
    potential[ground_of(grounding)] = 0;
    pwlnet_mirror_loops(grounding, flow);
    for (int32_t j = 0; j < given->arcs; j++) {
        outflow[network->tail[j]] += flow[j];
        outflow[network->head[j]] -= grounding->gain ? grounding->gain[j] * flow[j] : flow[j];
    }
    for (int32_t j = given->arcs; j < network->arcs; j++) {
        int32_t v = network->head[j];
        double end = potential[v] > 0 ? pwlnet_upper_bound(network, j) : network->lower[j];
        flow[j] = potential[v] != 0 && isfinite(end) ? end : pwlnet_nearest_flow(network, j, outflow[v]);
    }
    if (ground_of(grounding) > given->nodes)
        flow[network->arcs - 1] = network->supply[given->nodes];
    grounding->warm_flow = flow;
    grounding->warm_potential = potential;
}

void pwlnet_ground(pwlnet_grounding *grounding, const pwlnet_network *given, const pwlnet_extension *extension,
                   const pwlnet_options *options, pwlnet_arena *arena)
{
    *grounding = (pwlnet_grounding){.given = given, .extension = *extension, .network = *given};
    pwlnet_network *network = &grounding->network;
    int has_gains = pwlnet_has_gains(given, extension);
    int is_split = !has_gains && may_cancel(given, extension);
    network->nodes += 1 + is_split;
    network->arcs += is_split;
    int32_t *place = PWLNET_TAKE(arena, int32_t, given->nodes);
    for (int32_t v = 0; v < given->nodes && place; v++) {
        place[v] = pwlnet_is_free(grounding, v) ? ground_of(grounding) : v;
        network->arcs += needs_arc(grounding, v);
    }
    int32_t more = network->arcs - given->arcs;
    int32_t *tail = PWLNET_TAKE(arena, int32_t, network->arcs);
    int32_t *head = PWLNET_TAKE(arena, int32_t, network->arcs);
    double *supply = PWLNET_TAKE(arena, double, network->nodes);
    double *gain = NULL;
    if (has_gains)
        gain = extended(extension->gain, given->arcs, more, sizeof(double), arena);
    if (arena->failed)
        return;
    grounding->gain = gain;
    network->tail = tail;
    network->head = head;
    network->supply = supply;
    join_arcs(grounding, place, tail, head);
    set_supplies(grounding, supply);
    int has_mirror = gain && set_gains(grounding, tail, gain);
    if (more || has_mirror)
        copy_curves(grounding, arena);
    if (options->warm_flow && !arena->failed)
        restate_start(grounding, options, arena);
}
