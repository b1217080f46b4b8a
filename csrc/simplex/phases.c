/* From a starting tree to an optimum. */
#include <math.h>

#include "simplex/penalty.h"
#include "simplex/simplex.h"

/* Each round starts from flows derived afresh, and a second is needed only after heavy rounding. */
enum { MOST_ROUNDS = 50, MOST_DROPS = 10 };
/* Potentials this many times the dearest slope in use come from arcs that are only there to forbid. */
static const double OUTSIZED = 1e6;

static int is_halted(const pwlnet_simplex *simplex)
{
    return pwlnet_meter_has_stopped(&simplex->meter, simplex->monitor);
}

/* Pivots with a penalty on the artificial arcs. Returns PWLNET_STEP_MADE if that empties them. */
static pwlnet_step remove_artificial_flow(pwlnet_simplex *simplex, double artificial_flow)
{
    if (artificial_flow <= simplex->most_rounding) /* a penalty would upset every potential for nothing */
        return PWLNET_STEP_UNDELIVERED;
    do {
        pwlnet_simplex_set_costs(simplex, pwlnet_choose_penalty(simplex->model));
        pwlnet_simplex_primal(simplex);
        if (is_halted(simplex))
            return PWLNET_STEP_STOPPED;
        artificial_flow = pwlnet_simplex_compute_flows(simplex, PWLNET_KEEP_FEASIBLE);
    } while (artificial_flow > simplex->most_rounding && !simplex->ray.size && pwlnet_simplex_admit_savings(simplex));
    return simplex->ray.size ? PWLNET_STEP_RAY : artificial_flow > 0 ? PWLNET_STEP_UNDELIVERED : PWLNET_STEP_MADE;
}

/* The most that a unit moved along the tree arc would earn, within its interval. */
static double earning_of(const pwlnet_tree_arc *tree_arc)
{
    return tree_arc->residual[tree_arc->cost > 0 ? PWLNET_DOWN : PWLNET_UP] > PWLNET_PERTURBATION ? fabs(tree_arc->cost)
                                                                                                  : 0;
}

/* Only slopes that a move would earn force potentials apart. Returns the dearest, or any that is at least `enough`. */
static double dearest_in_use(const pwlnet_simplex *simplex, double enough)
{
    double dearest = 0;
    for (int32_t v = 0; v <= simplex->nodes && dearest < enough; v++)
        dearest = simplex->tree_arc[v].arc < 0 ? dearest : fmax(dearest, earning_of(&simplex->tree_arc[v]));
    for (int32_t arc = 0; arc < simplex->arcs && dearest < enough; arc++)
        dearest = fmax(dearest, fmax(simplex->price[arc].left, -simplex->price[arc].right));
    return dearest;
}

/* A prohibitive tree arc without flow lifts the potentials below it so far that they lose their digits. Artificial arcs
 * take the place of such tree arcs. Returns whether there were any. */
static int drop_prohibitive_arcs(pwlnet_simplex *simplex)
{
    pwlnet_tree *tree = &simplex->tree;
    double enough = simplex->largest_potential / OUTSIZED;
    double dearest = dearest_in_use(simplex, enough);
    if (dearest >= enough)
        return 0;
    int dropped = simplex->level != NULL; /* a guess may rest on such arcs too */
    simplex->level = NULL;
    pwlnet_tree_list(tree, simplex->order);
    for (int32_t v = 0; v <= simplex->nodes; v++) {
        pwlnet_tree_arc *tree_arc = &simplex->tree_arc[v];
        tree_arc->cost = tree_arc->arc < 0 ? 0 : tree_arc->cost;
        if (!(fabs(tree_arc->cost) > dearest))
            continue;
        pwlnet_simplex_set_nonbasic(simplex, tree_arc->arc, simplex->flow[tree_arc->arc]);
        *tree_arc = (pwlnet_tree_arc){{INFINITY, 0}, 0, -1, 0};
        tree->parent[v] = tree->root;
        dropped = 1;
    }
    pwlnet_tree_thread(tree, simplex->order);
    pwlnet_simplex_refresh_potentials(simplex);
    return dropped;
}

/* Over the arcs that the model has so far. */
static pwlnet_step optimise_model(pwlnet_simplex *simplex)
{
    for (int round = 0; round < MOST_ROUNDS && !is_halted(simplex); round++) {
        double artificial_flow = pwlnet_simplex_compute_flows(simplex, PWLNET_KEEP_FEASIBLE);
        if (simplex->ray.size)
            return PWLNET_STEP_RAY;
        pwlnet_step outcome = artificial_flow > 0 ? remove_artificial_flow(simplex, artificial_flow) : PWLNET_STEP_MADE;
        if (outcome != PWLNET_STEP_MADE)
            return outcome;
        int64_t before = simplex->monitor->progress.pivots;
        pwlnet_simplex_set_costs(simplex, PWLNET_NO_PENALTY);
        if (round < MOST_DROPS)
            drop_prohibitive_arcs(simplex);
        if (pwlnet_simplex_primal(simplex) != PWLNET_STEP_FINISHED)
            continue;
        if (simplex->has_unpriced_arcs || before != simplex->monitor->progress.pivots) {
            if (pwlnet_simplex_compute_flows(simplex, PWLNET_KEEP_FEASIBLE) > 0)
                continue;
            before = simplex->monitor->progress.pivots;
            pwlnet_simplex_set_costs(simplex, PWLNET_NO_PENALTY);
            if (round < MOST_DROPS && drop_prohibitive_arcs(simplex))
                continue;
        }
        if (pwlnet_simplex_polish(simplex) != PWLNET_STEP_FINISHED)
            continue;
        if (before == simplex->monitor->progress.pivots
            || (pwlnet_simplex_compute_flows(simplex, PWLNET_KEEP_FEASIBLE) == 0 && !simplex->has_new_prices)) {
            return PWLNET_STEP_FINISHED;
        }
    }
    return is_halted(simplex) ? PWLNET_STEP_STOPPED : PWLNET_STEP_STUCK;
}

pwlnet_step pwlnet_simplex_optimise(pwlnet_simplex *simplex)
{
    if (simplex->meter.is_in_primal) /* which spares a short turn the passes that set up a phase */
        pwlnet_simplex_primal(simplex);
    pwlnet_step outcome = optimise_model(simplex);
    while (outcome == PWLNET_STEP_FINISHED && pwlnet_simplex_admit_savings(simplex))
        outcome = optimise_model(simplex);
    return outcome;
}

void pwlnet_simplex_potentials(const pwlnet_simplex *simplex, double *potential, double *low)
{
    for (int32_t label = 0; label < simplex->nodes; label++)
        potential[label] = simplex->potential[simplex->place[label]] + 0.0;
    for (int32_t label = 0; label < simplex->nodes && low; label++)
        low[label] = simplex->potential_low[simplex->place[label]];
}
