/* Undoes the folds, the last first. A fold's rises tell how its two arcs share the coordinate that they added up. */
#include <math.h>

#include "presolve/series_parallel.h"

/* A flow that is huge, or this many times all supplies, may only have followed a tie to a bound that stands in for
 * infinity, and has swallowed the digits of the flows beside it. */
static const double HUGE_SHARE = 1e7;

/* The part of `sum` that belongs to the arc that went, in the direction of the one that was kept. */
static double share_of_gone(const pwlnet_series_parallel *folded, int32_t k, double sum)
{
    int64_t first_rise = k ? folded->terms[k - 1].last_rise : 0;
    double share = folded->terms[k].base;
    for (int64_t r = folded->terms[k].last_rise - 1; r >= first_rise; r--)
        share += pwlnet_rise_share(&folded->rise[r], sum - share);
    return share;
}

void pwlnet_series_parallel_unfold_flow(const pwlnet_series_parallel *folded, double *flow)
{
    for (int32_t k = folded->contraction.folds - 1; k >= 0; k--) {
        const pwlnet_fold *fold = &folded->contraction.fold[k];
        double supplied = pwlnet_end_sign(fold->gone) * folded->terms[k].supply;
        if (fold->kind == PWLNET_LEAF) {
            flow[fold->gone / 2] = supplied;
        } else if (fold->kind == PWLNET_SERIES) {
            flow[fold->gone / 2] = supplied + pwlnet_fold_sign(fold) * flow[fold->kept / 2];
        } else {
            double share = share_of_gone(folded, k, flow[fold->kept / 2]);
            flow[fold->gone / 2] = pwlnet_fold_sign(fold) * share;
            flow[fold->kept / 2] -= share;
        }
    }
}

static void unfold_potentials(const pwlnet_series_parallel *folded, double *potential)
{
    for (int32_t k = folded->contraction.folds - 1; k >= 0; k--) {
        const pwlnet_fold *fold = &folded->contraction.fold[k];
        if (fold->kind == PWLNET_PARALLEL)
            continue;
        double tension = folded->terms[k].base;
        if (fold->kind == PWLNET_SERIES) {
            double both = pwlnet_end_sign(fold->kept) * (potential[fold->kept_far] - potential[fold->gone_far]);
            tension = pwlnet_fold_sign(fold) * share_of_gone(folded, k, both);
        }
        potential[fold->node] = potential[fold->gone_far] - pwlnet_end_sign(fold->gone) * tension;
    }
}

int pwlnet_series_parallel_unfold(const pwlnet_series_parallel *folded, const double *core_flow,
                                  const double *core_potential, double *flow, double *potential)
{
    const pwlnet_model *model = folded->model;
    double sum = 0;
    double supplied = 0;
    double largest = 0;
    for (int32_t arc = 0; arc < model->arcs; arc++)
        flow[arc] = folded->contraction.size[arc] ? *core_flow++ : 0;
    for (int32_t v = 0; v < model->nodes; v++)
        potential[v] = folded->contraction.degree[v] ? *core_potential++ : 0;
    pwlnet_series_parallel_unfold_flow(folded, flow);
    unfold_potentials(folded, potential);
    for (int32_t arc = 0; arc < model->arcs; arc++) {
        flow[arc] += 0.0; /* never -0 */
        sum += fabs(flow[arc]);
        largest = fabs(flow[arc]) > largest ? fabs(flow[arc]) : largest;
    }
    for (int32_t v = 0; v < model->nodes; v++) {
        potential[v] += 0.0;
        sum += fabs(potential[v]);
        supplied += fabs(model->supply[v]);
    }
    return isfinite(sum) && largest < PWLNET_HUGE_FLOW && (supplied == 0 || largest < HUGE_SHARE * supplied);
}
