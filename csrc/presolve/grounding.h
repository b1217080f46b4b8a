/* Supply ranges and gains, restated with one more node: the ground, which comes last and whose potential is 0.
 * It stands for every free node, and has an arc to each other node with a range. With gains it need not balance;
 * without, its supply balances all the others, which leaves an ordinary network. That supply comes in two parts, one of
 * them from a node just before the ground, so that their rounding counts even where they cancel. */
#ifndef PWLNET_GROUNDING_H
#define PWLNET_GROUNDING_H

#include "base/arena.h"
#include "model/model.h"

typedef struct {
    const pwlnet_network *given;
    pwlnet_extension extension;
    pwlnet_network network;                   /* the given arcs come first; free nodes are left without any */
    const double *gain;                       /* [network arcs]; NULL if all are 1 */
    const double *warm_flow, *warm_potential; /* the options', on `network` */
} pwlnet_grounding;

/* Whether any gain differs from 1, or any supply has a range. */
int pwlnet_needs_ground(const pwlnet_network *network, const pwlnet_extension *extension);
int pwlnet_has_gains(const pwlnet_network *network, const pwlnet_extension *extension);

/* The caller checks arena->failed. */
void pwlnet_ground(pwlnet_grounding *grounding, const pwlnet_network *given, const pwlnet_extension *extension,
                   const pwlnet_options *options, pwlnet_arena *arena);
/* Whether a node's range has no end. */
int pwlnet_is_free(const pwlnet_grounding *grounding, int32_t v);
/* Turns a flow, or a direction of flow, on the given arcs into that on the grounded ones, and back. */
void pwlnet_mirror_loops(const pwlnet_grounding *grounding, double *flow);

#endif
