/* Where arcs far outnumber nodes, most end without flow. The model then starts with a few for each node, and the others
 * wait outside it until a pass over the caller's arrays finds that they save. docs/internals/presolve.md says more. */
#ifndef PWLNET_WORKING_SET_H
#define PWLNET_WORKING_SET_H

#include "base/arena.h"
#include "model/rounding.h"
#include "presolve/reduction.h"
#include "presolve/shortlists.h"

typedef struct {
    const pwlnet_network *network;
    pwlnet_presolve presolve; /* its model is the set */
    uint64_t *waiting;        /* a bit for each arc of the network; such an arc has a lower bound of 0 */
    pwlnet_shortlists lists;
} pwlnet_working_set;

/* After these two the caller checks arena->failed and the monitor. */

/* Whether enough arcs can wait, parallel ones counting once. It goes by a sample. */
int pwlnet_suits_working_set(const pwlnet_network *network, pwlnet_arena *arena);
/* The set starts with the arcs that cannot wait. */
void pwlnet_working_set_init(pwlnet_working_set *set, const pwlnet_network *network, pwlnet_monitor *monitor,
                             pwlnet_arena *arena);

/* Each node's arcs of least reduced cost, in and out. The caller checks arena->failed. */
void pwlnet_working_set_admit_cheapest(pwlnet_working_set *set, const double *potential, int threads,
                                       pwlnet_arena *arena);
/* The same, if any arc really saves; otherwise none. */
void pwlnet_working_set_admit_savings(pwlnet_working_set *set, const pwlnet_exact_potentials *potentials, int threads);
/* The arcs that carry anything in a flow on the network. */
void pwlnet_working_set_admit_used(pwlnet_working_set *set, const double *flow);

#endif
