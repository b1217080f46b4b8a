/* A guess at the potentials of a transportation problem, from the optimum for a sample of its sources and sinks, which
 * in turn starts from a smaller sample. Where costs follow from places or features, the guess singles out the few arcs
 * that matter. Capacities and later intervals are ignored. */
#ifndef PWLNET_SAMPLING_H
#define PWLNET_SAMPLING_H

#include "plan/sifting.h"

/* Potentials at which no arc saves, for a sifting that has not started; or NULL unless all arcs wait, no supply is 0,
 * and the arcs of a sample run from sources to sinks. The caller checks the verdict's arena and monitor. */
const double *pwlnet_guess_potentials(pwlnet_sifting *sifting);

#endif
