/* Runs the simplex on a presolved network until there is a verdict. */
#ifndef PWLNET_FINISH_H
#define PWLNET_FINISH_H

#include "verdict.h"

typedef struct {
    const double *flow, *potential; /* a start on the model, or both NULL */
    int64_t pivot_limit;            /* negative for none */
    double work_limit;              /* end as stalled after visiting this many nodes and arcs */
} pwlnet_brief;

/* Sets the result's status, flow, potential, cut and cycle. The caller checks the arena. */
void pwlnet_finish(pwlnet_verdict *verdict, pwlnet_brief brief);

#endif
