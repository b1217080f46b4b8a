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
        int32_t first = presolve->first_member[arc];
        const pwlnet_curve *curve = &presolve->model.curve[arc];
        if (presolve->next_member[first] < 0) /* an interior point may be out of bounds by rounding */
            presolve->flow[first] = pwlnet_clip(job->model_flow[arc], curve->lower, curve->ends[curve->count - 1]);
        else
            pwlnet_split_parallel(presolve, arc, job->model_flow[arc], job->far);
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

void pwlnet_presolve_project(const pwlnet_presolve *presolve, const double *flow, double *model_flow)
{
    for (int32_t arc = 0; arc < presolve->model.arcs; arc++) {
        int32_t first = presolve->first_member[arc];
        pwlnet_compensated sum = {flow[first], 0};
        for (int32_t j = presolve->next_member[first]; j >= 0; j = presolve->next_member[j])
            pwlnet_compensated_add(&sum, pwlnet_member_sign(presolve, first, j) * flow[j]);
        model_flow[arc] = pwlnet_compensated_value(sum);
    }
}

typedef struct {
    const pwlnet_presolve *presolve;
    pwlnet_compensated part[PWLNET_RANGES];
} costs;

static void add_costs(void *context, int part, int32_t first, int32_t stop)
{
    costs *all = context;
    const double *flow = all->presolve->flow;
    pwlnet_compensated sum = {0, 0};
    for (int32_t j = first; j < stop; j++) {
        if (flow[j] == 0)
            continue;
        pwlnet_curve given = pwlnet_given_curve(all->presolve->network, j);
        pwlnet_compensated_add(&sum, pwlnet_curve_cost(&given, flow[j]));
    }
    all->part[part] = sum;
}

double pwlnet_postsolve_objective(const pwlnet_presolve *presolve)
{
    costs all = {presolve, {{0, 0}}};
    pwlnet_compensated sum = {0, 0};
    pwlnet_parallel_ranges(presolve->threads, presolve->network->arcs, add_costs, &all);
    for (int part = 0; part < PWLNET_RANGES; part++) {
        pwlnet_compensated_add(&sum, all.part[part].high);
        sum.low += all.part[part].low;
    }
    return pwlnet_compensated_value(sum);
}

void pwlnet_postsolve_ray(const pwlnet_presolve *presolve, int32_t *arc, int8_t *direction)
{
    int32_t first = presolve->first_member[*arc];
    int wanted = *direction;
    double least = INFINITY;
    for (int32_t j = first; j >= 0; j = presolve->next_member[j]) {
        const pwlnet_curve *curve = &presolve->curve[j];
        int way = wanted * pwlnet_member_sign(presolve, first, j);
        double cost = way > 0 ? curve->slopes[curve->count - 1] : -curve->slopes[0];
        if (isinf(way > 0 ? curve->ends[curve->count - 1] : curve->lower) && cost < least) {
            least = cost;
            *arc = j;
            *direction = (int8_t)way;
        }
    }
}
