/* Penalty slopes, far above all others, make the interior point crawl. Once they are dear enough their size hardly
 * matters to the flow, so the optimum with milder ones is a good start for the simplex. */
#ifndef PWLNET_PENALTIES_H
#define PWLNET_PENALTIES_H

#include "base/arena.h"
#include "base/exponent.h"
#include "pwlnet.h"

/* The network's slopes with each wide gap between their sizes narrowed, which keeps their order; or NULL if there is
 * no such gap. The caller checks arena->failed. */
const double *pwlnet_soften_penalties(const pwlnet_network *network, pwlnet_arena *arena);

/* The sizes that occur among the arcs' first slopes, where those are costs. Start from zeros. */
typedef struct {
    uint8_t occurs[PWLNET_EXPONENTS];
} pwlnet_costs;

static inline void pwlnet_costs_note(pwlnet_costs *costs, double slope)
{
    costs->occurs[slope > 0 ? pwlnet_exponent_of(slope) : 0] = 1;
}

/* The least of the dearest, if all other costs are so much lower that those arcs should stay idle; else inf. */
double pwlnet_least_penalty(const pwlnet_costs *costs);

#endif
