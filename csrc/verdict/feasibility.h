/* Decides on the caller's own data whether any flow meets the supplies. docs/reference/verdicts.md explains the rules.
 */
#ifndef PWLNET_FEASIBILITY_H
#define PWLNET_FEASIBILITY_H

#include "base/arena.h"
#include "base/monitor.h"

/* Changes `flow` [arcs] into one within the bounds that delivers as much as possible, and is whole if the data is.
 *
 * If some cut falls short by more than rounding, the result gets one, and supply stays undelivered only where it
 * arises. Otherwise this returns the share of the numbers that meet at a node by which it may be out of balance:
 * 0 if the flow is exact. The caller checks arena->failed and the monitor. */
double pwlnet_deliver(const pwlnet_network *network, double *flow, pwlnet_result *result, pwlnet_monitor *monitor,
                      pwlnet_arena *arena);

#endif
