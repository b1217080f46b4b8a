/* Units for the nodes and arcs of a model with gains. A gain far from 1 often only converts one unit into another. */
#ifndef PWLNET_SCALING_H
#define PWLNET_SCALING_H

#include "base/arena.h"
#include "model/model.h"

/* Sets powers of 2 that bring gain * arc_scale / node_scale[head] near 1. An arc has its tail's scale, unless that is
 * the ground. The caller checks arena->failed. */
void pwlnet_find_scales(const pwlnet_model *model, double *node_scale, double *arc_scale, pwlnet_arena *arena);

#endif
