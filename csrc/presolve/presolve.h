/* From the caller's network to the model that the solvers see. Nodes keep their numbers. */
#ifndef PWLNET_PRESOLVE_H
#define PWLNET_PRESOLVE_H

#include "base/arena.h"
#include "presolve/reduction.h"

/* With `merge`, arcs between the same two nodes become one. The caller checks arena->failed and the monitor. */
void pwlnet_presolve_run(pwlnet_presolve *presolve, const pwlnet_network *network, int merge, pwlnet_monitor *monitor,
                         pwlnet_arena *arena);

#endif
