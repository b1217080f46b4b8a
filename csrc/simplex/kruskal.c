#include "simplex/kruskal.h"

#include <string.h>

#include "base/exponent.h"
#include "graph/union_find.h"

void pwlnet_choose_forest(const pwlnet_model *model, uint16_t *rank, int32_t *part, pwlnet_arena *scratch)
{
    int32_t *first = PWLNET_ZEROS(scratch, int32_t, PWLNET_EXPONENTS + 1);
    int32_t *sorted = PWLNET_TAKE(scratch, int32_t, model->arcs);
    if (scratch->failed)
        return;
    for (int32_t arc = 0; arc < model->arcs; arc++)
        first[rank[arc]]++;
    for (int32_t k = 0; k < PWLNET_EXPONENTS; k++)
        first[k + 1] += first[k];
    for (int32_t arc = 0; arc < model->arcs; arc++)
        sorted[--first[rank[arc]]] = arc;
    memset(part, -1, sizeof *part * (size_t)model->nodes);
    for (int32_t k = model->arcs - 1; k >= first[PWLNET_OFF_FOREST + 1]; k--)
        if (!pwlnet_unite(part, model->tail[sorted[k]], model->head[sorted[k]]))
            rank[sorted[k]] = PWLNET_OFF_FOREST;
}
