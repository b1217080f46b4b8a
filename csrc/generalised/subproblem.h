/* The simplex on some of the nodes, without the cost of the rest. Arcs that leave those nodes stay as they are, unless
 * they are basic: each path of basic arcs through the rest becomes one arc. So the subproblem's pivots are pivots of
 * the whole, on short paths and small subtrees that stay in the cache. */
#ifndef PWLNET_SUBPROBLEM_H
#define PWLNET_SUBPROBLEM_H

#include "generalised/generalised.h"

/* A path of basic arcs. As an arc its flow is what its lowest node sends on top of what it did. */
typedef struct {
    double slope, end; /* of its curve */
    int32_t low, high; /* the nodes at its ends */
    int32_t blocks[2]; /* the nodes whose arcs block first when that flow falls, and when it rises */
} pwlnet_basic_path;

typedef struct {
    pwlnet_generalised *whole; /* while there are subproblems, its tree has only parents, and it has no potentials */
    int32_t *first, *arc;      /* [nodes + 1] and [arcs] those of the whole, by the later of their two ends */
    int32_t *inner;            /* [nodes] the subproblem's label for each; 0 for none and the ground; -1 on a path */

    pwlnet_generalised simplex;
    pwlnet_model model;      /* only its curves */
    int32_t *outer;          /* [nodes] the inverse of `inner` */
    int32_t *origin;         /* [arcs] j for an arc of the whole, and ~k for path k */
    pwlnet_basic_path *path; /* [paths] */
    int32_t paths;
} pwlnet_subproblem;

/* The caller checks arena->failed. */
void pwlnet_subproblem_init(pwlnet_subproblem *sub, pwlnet_generalised *whole, pwlnet_arena *arena);
/* Adds nodes `first` to `stop` - 1 to the next subproblem. */
void pwlnet_subproblem_add(pwlnet_subproblem *sub, int32_t first, int32_t stop);
/* Sets up the subproblem's simplex. */
void pwlnet_subproblem_contract(pwlnet_subproblem *sub);
/* Carries its basis and flows over to the whole. */
void pwlnet_subproblem_expand(pwlnet_subproblem *sub);

/* Gives a simplex whose tree has only parents the rest of it, and its potentials. */
void pwlnet_generalised_rebuild(pwlnet_generalised *simplex);

#endif
