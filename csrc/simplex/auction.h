/* A head start for assignment problems: the auction of Bertsekas (1988), with a least bid that falls from round to
 * round. Nearly every pivot on such a problem is degenerate, and a bid needs no tree. */
#ifndef PWLNET_AUCTION_H
#define PWLNET_AUCTION_H

#include "simplex/simplex.h"

/* Whether every node gives or takes the same amount, which any arc can carry from a giver to a taker at one slope. */
int pwlnet_is_assignment(const pwlnet_model *model);
/* Sets `flow` and `potential` nearly optimal, and returns 1; or gives up, and sets neither. It needs the adjacency.
 * The caller checks scratch->failed and the monitor. */
int pwlnet_hold_auction(pwlnet_simplex *simplex, double *flow, double *potential, double work_limit,
                        pwlnet_arena *scratch);

#endif
