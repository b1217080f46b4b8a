#include "presolve/postsolve.h"

#include <math.h>

#include "base/compensated.h"
#include "base/parallel.h"
#include "presolve/parallel_arcs.h"

typedef struct {
    pwlnet_presolve *presolve;
    const double *model_flow;
    double far;
} restoring;

static void restore_arcs(void *context, int part, int32_t first_arc, int32_t stop)
{
    const restoring *job = context;
    pwlnet_presolve *presolve = job->presolve;
    (void)part;
    for (int32_t arc = first_arc; arc < stop; arc++) {
        int32_t origin = presolve->origin[arc];
        const pwlnet_curve *curve = &presolve->model.curve[arc];
        if (origin >= 0) /* an interior point may be out of bounds by rounding */
            presolve->flow[origin] = pwlnet_curve_nearest(curve, job->model_flow[arc]);
        else
            pwlnet_split_parallel(presolve->group[~origin], curve, job->model_flow[arc], job->far, presolve->flow);
    }
}

void pwlnet_postsolve_flow(pwlnet_presolve *presolve, const double *model_flow)
{
    double largest = 0;
    for (int32_t arc = 0; arc < presolve->model.arcs; arc++)
        largest = fabs(model_flow[arc]) > largest ? fabs(model_flow[arc]) : largest;
    restoring job = {presolve, model_flow, PWLNET_FAR * largest};
    pwlnet_parallel_ranges(presolve->threads, presolve->model.arcs, restore_arcs, &job);
}

static double flow_of_group(pwlnet_group group, const double *flow)
{
    pwlnet_compensated sum = {0, 0};
    for (const pwlnet_member *member = group.first; member < group.stop; member++)
        pwlnet_compensated_add(&sum, member->sign * flow[member->arc]);
    return pwlnet_compensated_value(sum);
}

void pwlnet_presolve_project(const pwlnet_presolve *presolve, const double *flow, double *model_flow)
{
    for (int32_t arc = 0; arc < presolve->model.arcs; arc++) {
        int32_t origin = presolve->origin[arc];
        model_flow[arc] = origin >= 0 ? flow[origin] + 0.0 : flow_of_group(presolve->group[~origin], flow);
    }
}

typedef struct {
    const pwlnet_network *network;
    const double *flow;
    pwlnet_compensated part[PWLNET_RANGES];
} costs;

static void add_costs(void *context, int part, int32_t first, int32_t stop)
{
    costs *all = context;
    const double *flow = all->flow;
    pwlnet_compensated sum = {0, 0};
    for (int32_t j = first; j < stop; j++) {
        if (flow[j] == 0)
            continue;
        pwlnet_curve given = pwlnet_given_curve(all->network, j);
        pwlnet_compensated_add(&sum, pwlnet_curve_cost(&given, flow[j]));
    }
    all->part[part] = sum;
}

double pwlnet_cost_of(const pwlnet_network *network, const double *flow, int threads)
{
    costs all = {network, flow, {{0, 0}}};
    pwlnet_compensated sum = {0, 0};
    pwlnet_parallel_ranges(threads, network->arcs, add_costs, &all);
    for (int part = 0; part < PWLNET_RANGES; part++) {
        pwlnet_compensated_add(&sum, all.part[part].high);
        sum.low += all.part[part].low;
    }
    return pwlnet_compensated_value(sum);
}

void pwlnet_postsolve_ray(const pwlnet_presolve *presolve, int32_t *arc, int8_t *direction)
{
    int32_t origin = presolve->origin[*arc];
    int wanted = *direction;
    double least = INFINITY;
    *arc = origin;
    if (origin >= 0)
        return;
    pwlnet_group group = presolve->group[~origin];
    for (const pwlnet_member *member = group.first; member < group.stop; member++) {
        const pwlnet_curve *curve = &member->curve;
        int way = wanted * member->sign;
        double cost = way > 0 ? curve->slopes[curve->count - 1] : -curve->slopes[0];
        if (isinf(way > 0 ? curve->ends[curve->count - 1] : curve->lower) && cost < least) {
            least = cost;
            *arc = member->arc;
            *direction = (int8_t)way;
        }
    }
}
