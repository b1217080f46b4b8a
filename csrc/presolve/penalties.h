/* Penalty slopes, far above all others, make the interior point crawl. Once they are dear enough their size hardly
 * matters to the flow, so the optimum with milder ones is a good start for the simplex. */
#ifndef PWLNET_PENALTIES_H
#define PWLNET_PENALTIES_H

#include "base/arena.h"
#include "pwlnet.h"

/* The network's slopes with each wide gap between their sizes narrowed, which keeps their order; or NULL if there is
 * no such gap. The caller checks arena->failed. */
const double *pwlnet_soften_penalties(const pwlnet_network *network, pwlnet_arena *arena);

#endif
