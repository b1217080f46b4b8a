/* The forest from which a warm start begins. */
#ifndef PWLNET_KRUSKAL_H
#define PWLNET_KRUSKAL_H

#include "base/arena.h"
#include "model/model.h"

enum { PWLNET_OFF_FOREST = 0 }; /* the rank of the other arcs */

/* Kruskal's algorithm by falling rank, which is below PWLNET_EXPONENTS. Arcs left out lose theirs, and `part` [nodes]
 * gets the trees, as in union_find.h. The caller checks scratch->failed. */
void pwlnet_choose_forest(const pwlnet_model *model, uint16_t *rank, int32_t *part, pwlnet_arena *scratch);

#endif
