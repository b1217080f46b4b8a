/* From a starting tree to a verdict. */
#include <math.h>

#include "simplex.h"

/* Each round starts from flows derived afresh, and a second is needed only after heavy rounding. */
enum { MOST_ROUNDS = 50, SAMPLES = 31 };
/* The penalty ignores slopes this many times the typical one. */
static const double OUTLIER = 1e6;

static double steepest(const pwlnet_curve *curve)
{
    return fmax(fabs(curve->slopes[0]), fabs(curve->slopes[curve->count - 1]));
}

/* A cost for stranded supply that should beat any path. Only speed depends on its being enough. */
static double choose_penalty(const pwlnet_model *model)
{
    double sample[SAMPLES], largest = 0;
    int size = 0;
    for (int32_t arc = 0, due = 0; arc < model->arcs; arc++) {
        double slope = steepest(&model->curve[arc]);
        largest = slope > largest ? slope : largest;
        if (arc >= due && slope > 0 && size < SAMPLES) {
            int at = size++;
            for (; at > 0 && sample[at - 1] > slope; at--)
                sample[at] = sample[at - 1];
            sample[at] = slope, due = arc + model->arcs / SAMPLES;
        }
    }
    return size ? model->nodes * fmin(largest, OUTLIER * sample[size / 2]) : 1;
}

static int is_halted(const pwlnet_simplex *simplex) { return simplex->monitor->halt != PWLNET_RUNNING; }

int pwlnet_simplex_deliver(pwlnet_simplex *simplex)
{
    for (int round = 0; round < MOST_ROUNDS && !is_halted(simplex); round++) {
        int64_t before = simplex->monitor->progress.pivots;
        if (!pwlnet_simplex_load(simplex, 1).stranded)
            return PWLNET_OPTIMAL;
        pwlnet_simplex_set_costs(simplex, 1, 1);
        pwlnet_simplex_primal(simplex);
        if (before == simplex->monitor->progress.pivots && !is_halted(simplex))
            return PWLNET_STRANDED;
    }
    return is_halted(simplex) ? simplex->monitor->halt : PWLNET_STALLED;
}

int pwlnet_simplex_optimise(pwlnet_simplex *simplex)
{
    int polished = 0;
    for (int round = 0; round < MOST_ROUNDS && !is_halted(simplex); round++) {
        pwlnet_load load = pwlnet_simplex_load(simplex, 1);
        if (polished && !load.stranded && !load.disturbed)
            return PWLNET_OPTIMAL;
        if (load.stranded) {
            if (!simplex->ray_size) {
                pwlnet_simplex_set_costs(simplex, 0, choose_penalty(simplex->model));
                pwlnet_simplex_primal(simplex);
            }
            int outcome = pwlnet_simplex_deliver(simplex);
            if (outcome != PWLNET_OPTIMAL)
                return outcome;
        }
        if (simplex->ray_size)
            return PWLNET_UNBOUNDED;
        int64_t before = simplex->monitor->progress.pivots;
        pwlnet_simplex_set_costs(simplex, 0, 0);
        int outcome = pwlnet_simplex_primal(simplex);
        if (outcome == PWLNET_OPTIMAL && (simplex->mispriced || before != simplex->monitor->progress.pivots)) {
            if (pwlnet_simplex_load(simplex, 1).stranded) {
                polished = 0;
                continue;
            }
            before = simplex->monitor->progress.pivots;
            pwlnet_simplex_set_costs(simplex, 0, 0);
        }
        polished = outcome == PWLNET_OPTIMAL && pwlnet_simplex_polish(simplex) == PWLNET_OPTIMAL;
        if (polished && before == simplex->monitor->progress.pivots)
            return PWLNET_OPTIMAL;
    }
    return is_halted(simplex) ? simplex->monitor->halt : PWLNET_STALLED;
}

static double stranded_at(const pwlnet_simplex *simplex, int32_t v)
{
    const pwlnet_link *link = &simplex->link[v];
    if (link->arc >= 0)
        return 0;
    return isinf(link->room[PWLNET_UP]) ? link->room[PWLNET_DOWN] : -link->room[PWLNET_UP];
}

void pwlnet_simplex_stranded(const pwlnet_simplex *simplex, double *stranded)
{
    for (int32_t label = 0; label < simplex->nodes; label++)
        stranded[label] = stranded_at(simplex, simplex->place[label]);
}

void pwlnet_simplex_forgive(pwlnet_simplex *simplex)
{
    for (int32_t label = 0; label < simplex->nodes; label++)
        pwlnet_wide_add(&simplex->supply[label], -stranded_at(simplex, simplex->place[label]));
}

void pwlnet_simplex_potentials(const pwlnet_simplex *simplex, double *potential)
{
    for (int32_t label = 0; label < simplex->nodes; label++)
        potential[label] = simplex->potential[simplex->place[label]] + 0.0;
}
