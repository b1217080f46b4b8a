/* Where many arcs have a reduced cost of 0, pivots pick among them blindly. A maximum flow over those arcs alone does
 * the same work at once, and leaves the potentials as good as they were. Nodes are numbered as the model has them.
 * After each call, the caller checks scratch->failed and the monitor. */
#ifndef PWLNET_TIES_H
#define PWLNET_TIES_H

#include "simplex/simplex.h"

/* Moves each tied arc to its nearest breakpoint, unless it `stays`, and then sends what the tied intervals can carry of
 * the excess. `flow` is within bounds, and `stays` [arcs] may be NULL. */
void pwlnet_fill_ties(pwlnet_simplex *simplex, double *flow, const double *potential, const uint8_t *stays,
                      pwlnet_arena *scratch);

/* Whether most arcs are free of cost, as in a maximum flow. It goes by a sample. */
int pwlnet_is_mostly_tied(const pwlnet_model *model);
/* A head start from zero potentials: maximum flows and shortest paths in turn, the primal-dual method of Ford and
 * Fulkerson, for as long as each round delivers much of what is left. It sets `flow` and `potential`, and returns
 * whether it has delivered all. */
int pwlnet_send_over_ties(pwlnet_simplex *simplex, double *flow, double *potential, pwlnet_arena *scratch);

#endif
