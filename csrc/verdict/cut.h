/* The proof of infeasibility, found and weighed on the caller's own data. */
#ifndef PWLNET_CUT_H
#define PWLNET_CUT_H

#include "graph/max_flow.h"

typedef struct {
    const pwlnet_network *network;
    const pwlnet_max_flow *solver;
    int32_t *member; /* [nodes] the set being tried */
    int32_t size;
    int32_t *stamp; /* [nodes] equal to `now` for its members */
    int32_t now;
    int32_t *best; /* [nodes] the smallest set so far that falls short by more than rounding */
    int32_t best_size;
    int best_side;
    double shortfall;
    int64_t work;
} pwlnet_cuts;

/* The caller checks arena->failed. */
void pwlnet_cuts_init(pwlnet_cuts *cuts, const pwlnet_network *network, const pwlnet_max_flow *solver,
                      pwlnet_arena *arena);

typedef enum { PWLNET_EXCESS_ONLY, PWLNET_EXCESS_AND_ROOM } pwlnet_cut_seeds;

/* Each returns whether there is a best set. The first tries the connected components. The second tries what the
 * solver's leftover excess can reach, after a run on this side, and if asked also what can reach its unused room. */
int pwlnet_cuts_try_components(pwlnet_cuts *cuts);
int pwlnet_cuts_try_bottlenecks(pwlnet_cuts *cuts, pwlnet_cut_seeds seeds);

/* Gives the result the best set. The caller checks arena->failed. */
void pwlnet_cuts_report(pwlnet_cuts *cuts, pwlnet_result *result, pwlnet_arena *arena);

#endif
