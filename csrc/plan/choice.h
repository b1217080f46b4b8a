/* Which method suits a network, judged by its shape. docs/internals/plan.md gives the reasons. */
#ifndef PWLNET_CHOICE_H
#define PWLNET_CHOICE_H

#include "base/arena.h"
#include "model/model.h"

/* The work, in nodes and arcs visited, that the simplex may spend before the interior point starts
 * afresh: 0 for none, and infinite if it needs no rival. The caller checks arena->failed. */
double pwlnet_simplex_budget(const pwlnet_model *model, pwlnet_arena *arena);

#endif
