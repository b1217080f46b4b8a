/* The verdicts of the generalised simplex, in the terms of the network. */
#ifndef PWLNET_WITH_GAINS_H
#define PWLNET_WITH_GAINS_H

#include "generalised/generalised.h"
#include "verdict/verdict.h"

/* Returns whether the solve has ended, as in verdict.h. If it has not, the simplex can go on. */
int pwlnet_judge_generalised(pwlnet_verdict *verdict, pwlnet_generalised *simplex, pwlnet_step outcome);

#endif
