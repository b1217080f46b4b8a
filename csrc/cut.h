/* The proof of infeasibility, found and weighed on the caller's own data. */
#ifndef PWLNET_CUT_H
#define PWLNET_CUT_H

#include "arena.h"
#include "pwlnet.h"

/* `flow` delivers as much as possible and leaves `stranded` supply at each node. Sets the result's
 * cut to a small one that falls short by more than rounding, or its cut_size to 0 if there is none.
 * The caller checks arena->failed. */
void pwlnet_find_cut(const pwlnet_network *network, const double *flow, const double *stranded,
                     pwlnet_result *result, pwlnet_arena *arena);

#endif
