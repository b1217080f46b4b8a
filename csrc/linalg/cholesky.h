/* The approximate Cholesky preconditioner. Regions are eliminated side by side, each within the cache;
 * the border and what the regions spare make up a core, which follows. */
#ifndef PWLNET_CHOLESKY_H
#define PWLNET_CHOLESKY_H

#include "linalg/elimination.h"
#include "linalg/regions.h"

typedef struct {
    pwlnet_factor factor;
    int32_t *in_core; /* [nodes of the region] the core's number for each node that is left */
} pwlnet_cholesky_part;

typedef struct {
    pwlnet_regions regions;
    const double *gain;
    pwlnet_cholesky_part *part; /* [regions]; NULL until init */
    pwlnet_factor core;         /* numbers the border first */
} pwlnet_cholesky;

/* `gain` is NULL, or is read at each factorisation. The caller checks arena->failed. */
void pwlnet_cholesky_init(pwlnet_cholesky *cholesky, int32_t nodes, int32_t arcs, const int32_t *tail,
                          const int32_t *head, const double *gain, uint64_t seed, pwlnet_arena *arena);
/* `regularisation` ties each node to 0. The factor is incomplete if the monitor halts. */
void pwlnet_cholesky_factor(pwlnet_cholesky *cholesky, const double *weight, const double *regularisation, int threads,
                            pwlnet_monitor *monitor);
void pwlnet_cholesky_solve(const pwlnet_cholesky *cholesky, const double *rhs, double *x, int threads);

#endif
