/* A run of the simplex from one start to a verdict, which can pause and go on. Work is counted in nodes and arcs
 * visited, never timed, so that answers repeat. */
#ifndef PWLNET_ATTEMPT_H
#define PWLNET_ATTEMPT_H

#include "simplex/simplex.h"
#include "verdict/verdict.h"

typedef struct {
    pwlnet_verdict *verdict;
    const double *flow, *potential; /* the start, on the model; both NULL for a cold one */
    int64_t pivot_limit;            /* negative for none */
    double start_limit;             /* the work that a cold start may spend on a head start */
    double work;                    /* done so far */

    pwlnet_arena arena;
    pwlnet_simplex simplex;
    enum { PWLNET_UNSTARTED, PWLNET_DUAL_PHASE, PWLNET_PRIMAL_PHASE } phase;
    int64_t pivots;
    int deliveries;     /* maximum flows that were needed */
    double *mass;       /* [nodes] and ... */
    double *model_flow; /* [arcs] ... are taken for the first of them */
} pwlnet_attempt;

/* Takes no memory yet. The start must last until the first run. */
void pwlnet_attempt_init(pwlnet_attempt *attempt, pwlnet_verdict *verdict, const double *flow, const double *potential);
/* Goes on until about `work_limit` is done in all. Returns whether the solve has ended, as in verdict.h. */
int pwlnet_attempt_run(pwlnet_attempt *attempt, double work_limit);
void pwlnet_attempt_free(pwlnet_attempt *attempt);

#endif
