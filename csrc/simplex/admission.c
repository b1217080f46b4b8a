/* How arcs from outside the working set reach the simplex. */
#include "simplex/simplex.h"

void pwlnet_simplex_follow_model(pwlnet_simplex *simplex)
{
    const pwlnet_model *model = simplex->model;
    for (; simplex->arcs < model->arcs; simplex->arcs++) {
        simplex->price[simplex->arcs].tail = simplex->place[model->tail[simplex->arcs]];
        simplex->price[simplex->arcs].head = simplex->place[model->head[simplex->arcs]];
        pwlnet_simplex_set_nonbasic(simplex, simplex->arcs, 0);
    }
}

int pwlnet_simplex_admit_savings(pwlnet_simplex *simplex)
{
    int32_t before = simplex->arcs;
    if (!simplex->working_set)
        return 0;
    double *high = simplex->spare;
    double *low = high + simplex->nodes;
    pwlnet_simplex_make_exact(simplex);
    for (int32_t label = 0; label < simplex->nodes; label++) {
        high[label] = simplex->potential[simplex->place[label]];
        low[label] = simplex->potential_low[simplex->place[label]];
    }
    pwlnet_exact_potentials by_label = {high, low, simplex->exact.least_slope};
    int threads = pwlnet_monitor_threads(simplex->monitor, simplex->working_set->network->arcs);
    pwlnet_working_set_admit_savings(simplex->working_set, &by_label, threads);
    pwlnet_simplex_follow_model(simplex);
    simplex->cursor = simplex->arcs > before ? before : 0;
    simplex->meter.work += simplex->working_set->network->arcs;
    return simplex->arcs > before;
}
