/* A run of the simplex from one start to a verdict, which can pause and go on. Work is counted in nodes and arcs
 * visited, never timed, so that answers repeat. */
#ifndef PWLNET_ATTEMPT_H
#define PWLNET_ATTEMPT_H

#include "generalised/generalised.h"
#include "simplex/simplex.h"
#include "verdict/verdict.h"

typedef struct {
    pwlnet_verdict *verdict;
    pwlnet_working_set *working_set; /* whose presolve is the verdict's; or NULL */
    const double *flow, *potential;  /* the start, on the model; a cold one has no flow, and at most a guess */
    int64_t pivot_limit;             /* negative for none */
    double start_limit;              /* the work that a cold start may spend on a head start */
    double work, first_tree_work;    /* done so far, and for the start */
    int64_t pivots;

    pwlnet_arena arena;
    pwlnet_simplex simplex;          /* without gains, or else ... */
    pwlnet_generalised *generalised; /* ... this, once it has started */
    pwlnet_meter *meter;             /* of the one that has started */
    enum { PWLNET_UNSTARTED, PWLNET_DUAL_PHASE, PWLNET_PRIMAL_PHASE } phase;
    pwlnet_step outcome; /* of the last advance */
    int deliveries;      /* maximum flows that were needed */
    double *mass;        /* [nodes] and ... */
    double *model_flow;  /* [arcs] ... are taken for the first of them */
} pwlnet_attempt;

/* Takes no memory yet. The start must last until the first run. */
void pwlnet_attempt_init(pwlnet_attempt *attempt, pwlnet_verdict *verdict, const double *flow, const double *potential);
/* Goes on until about `work_limit` is done in all. Returns whether the solve has ended, as in verdict.h. */
int pwlnet_attempt_run(pwlnet_attempt *attempt, double work_limit);
void pwlnet_attempt_free(pwlnet_attempt *attempt);
/* The work of building its first tree, which cannot pause; 0 once that is done. */
double pwlnet_attempt_start_work(const pwlnet_attempt *attempt);

/* A run is these two in turn. The first pivots, and writes only to the attempt and the monitor given, so any thread may
 * call it. The second returns whether the solve has ended. */
void pwlnet_attempt_advance(pwlnet_attempt *attempt, double work_limit, pwlnet_monitor *monitor);
int pwlnet_attempt_conclude(pwlnet_attempt *attempt);
/* Between the two: whether the second is sure to report an optimum. */
int pwlnet_attempt_is_certain(const pwlnet_attempt *attempt);

#endif
