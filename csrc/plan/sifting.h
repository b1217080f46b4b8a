/* The simplex on a working set, which takes the place of presolve where arcs far outnumber nodes. */
#ifndef PWLNET_SIFTING_H
#define PWLNET_SIFTING_H

#include "plan/attempt.h"

typedef struct {
    pwlnet_working_set set;
    pwlnet_verdict verdict;
    pwlnet_attempt attempt; /* the caller runs and frees it */
} pwlnet_sifting;

/* Sets up a set without any waiting arcs in it, and a cold attempt. The verdict is a copy of the one given.
 * After this and the next, the caller checks the verdict's arena and monitor. */
void pwlnet_sifting_init(pwlnet_sifting *sifting, const pwlnet_network *network, const pwlnet_verdict *verdict);
/* Chooses the first arcs. A warm start has a flow on the network and potentials; a cold one has no flow, and may have
 * potentials at which no arc saves. */
void pwlnet_sifting_start(pwlnet_sifting *sifting, const double *flow, const double *potential);

#endif
