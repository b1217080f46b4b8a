/* From the model back to the caller's network. */
#ifndef PWLNET_POSTSOLVE_H
#define PWLNET_POSTSOLVE_H

#include "presolve/reduction.h"

/* Sets presolve->flow from the model's flow. */
void pwlnet_postsolve_flow(pwlnet_presolve *presolve, const double *model_flow);
/* The model's flow for a flow on the network. */
void pwlnet_presolve_project(const pwlnet_presolve *presolve, const double *flow, double *model_flow);
/* The cost of a flow on the caller's own curves. */
double pwlnet_cost_of(const pwlnet_network *network, const double *flow, int threads);
/* Turns a model arc, travelled without limit in a direction, into the cheapest such network arc. */
void pwlnet_postsolve_ray(const pwlnet_presolve *presolve, int32_t *arc, int8_t *direction);

#endif
