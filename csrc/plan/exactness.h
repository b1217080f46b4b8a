/* Whole numbers fold and unfold without rounding, and then there is nothing left for the simplex to mend. */
#ifndef PWLNET_EXACTNESS_H
#define PWLNET_EXACTNESS_H

#include "verdict/verdict.h"

/* If the flow on the model is a vertex, and it and the potentials meet every condition of optimality with no rounding
 * at all, they become the result. Returns whether the solve has ended, as in verdict.h. */
int pwlnet_accept_exact(pwlnet_verdict *verdict, const double *flow, double *potential);

#endif
