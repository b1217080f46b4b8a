/* Whether an interior point may be called optimal. Its own measures are in scaled units, on the presolved network, and
 * carried along from step to step; this measures the answer itself, on the caller's data. */
#ifndef PWLNET_ACCURACY_H
#define PWLNET_ACCURACY_H

#include "verdict/verdict.h"

/* If the flow on the model, or else no flow at all, balances and leaves these potentials a gap within about `tol`,
 * that becomes the result. Without costs the potentials become 0.
 * Returns whether the solve has ended, as in verdict.h. */
int pwlnet_accept_interior(pwlnet_verdict *verdict, const double *flow, double *potential, double tol);

#endif
