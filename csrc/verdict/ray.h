/* The proof of unboundedness: a negative cycle among the arcs that have no bound in the direction of travel. */
#ifndef PWLNET_RAY_H
#define PWLNET_RAY_H

#include "base/arena.h"
#include "base/monitor.h"
#include "model/model.h"

/* Looks for one by the method of Bellman and Ford, with Tarjan's subtree disassembly, until it has visited the endless
 * arcs `passes` times. `epsilon` is that of the slopes. It leaves ray->size 0 if it finds none, and otherwise takes the
 * ray's arrays from the arena. The caller checks arena->failed and the monitor. */
void pwlnet_find_ray(const pwlnet_model *model, double epsilon, double passes, pwlnet_ray *ray, pwlnet_monitor *monitor,
                     pwlnet_arena *arena);

#endif
