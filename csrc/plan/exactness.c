#include "plan/exactness.h"

#include <math.h>

#include "graph/union_find.h"

/* Sums of whole numbers below this are exact, with room for one more term. */
static const double EXACT = 2251799813685248.0; /* 2^51 */

static inline int is_small_and_whole(double value)
{
    return fabs(value) < EXACT && value == (double)(int64_t)value;
}

/* Arcs inside an interval are united in `link`, and must close no cycle. */
static int is_optimal_on(const pwlnet_model *model, int32_t arc, double flow, const double *potential, int32_t *link)
{
    const pwlnet_curve *curve = &model->curve[arc];
    double tension = potential[model->head[arc]] - potential[model->tail[arc]];
    int32_t k = pwlnet_curve_locate(curve, flow);
    if (flow == curve->lower)
        return tension <= curve->slopes[0];
    if (flow == curve->ends[k])
        return curve->slopes[k] <= tension && (k + 1 == curve->count || tension <= curve->slopes[k + 1]);
    return flow > curve->lower && flow < curve->ends[k] && tension == curve->slopes[k]
           && pwlnet_unite(link, model->tail[arc], model->head[arc]);
}

static int is_exact_optimum(const pwlnet_model *model, const double *flow, const double *potential, double *excess,
                            int32_t *link)
{
    for (int32_t v = 0; v < model->nodes; v++) {
        excess[v] = model->supply[v];
        link[v] = -1;
        if (model->supply_mass[v] != 0 || !is_small_and_whole(excess[v]) || !is_small_and_whole(potential[v]))
            return 0;
    }
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        double *at_tail = &excess[model->tail[arc]];
        double *at_head = &excess[model->head[arc]];
        *at_tail -= flow[arc];
        *at_head += flow[arc];
        if (!is_small_and_whole(flow[arc]) || !(fabs(*at_tail) + fabs(*at_head) < EXACT)
            || !is_optimal_on(model, arc, flow[arc], potential, link)) {
            return 0;
        }
    }
    for (int32_t v = 0; v < model->nodes; v++)
        if (excess[v] != 0)
            return 0;
    return 1;
}

int pwlnet_accept_exact(pwlnet_verdict *verdict, const double *flow, double *potential)
{
    const pwlnet_model *model = &verdict->presolve->model;
    pwlnet_arena scratch = pwlnet_arena_like(verdict->arena);
    double *excess = PWLNET_TAKE(&scratch, double, model->nodes);
    int32_t *link = PWLNET_TAKE(&scratch, int32_t, model->nodes);
    int is_exact = !scratch.failed && is_exact_optimum(model, flow, potential, excess, link);
    pwlnet_arena_release(verdict->arena, &scratch);
    if (is_exact)
        pwlnet_report_optimum(verdict, flow, potential, NULL);
    return is_exact || verdict->arena->failed;
}
