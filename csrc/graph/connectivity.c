#include "graph/connectivity.h"

#include <math.h>
#include <string.h>

enum { SEEDS = 8 }; /* nodes that the ball is grown from */

void pwlnet_count_degrees(int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head, int32_t *degree)
{
    memset(degree, 0, sizeof *degree * (size_t)nodes);
    for (int32_t j = 0; j < arcs; j++) {
        degree[tail[j]]++;
        degree[head[j]]++;
    }
}

int pwlnet_is_well_connected(int32_t nodes, int32_t arcs, const int32_t *tail, const int32_t *head, int32_t *level)
{
    pwlnet_count_degrees(nodes, arcs, tail, head, level);
    for (int32_t v = 0; v < nodes; v++) /* 0 until reached, and -1 at a hub, paths through which say nothing */
        level[v] = -pwlnet_is_hub(level[v], nodes, arcs);
    int64_t ball = 0;
    int64_t before = 0;
    double growth = fmax(2, (double)arcs / nodes);
    for (int seed = 0; seed < SEEDS; seed++) {
        int32_t v = tail[(int64_t)arcs * seed / SEEDS];
        if (level[v] == 0) {
            level[v] = 1;
            ball++;
        }
    }
    for (int32_t step = 1; ball > 0 && ball >= growth * before && ball < nodes / 4; step++) {
        before = ball;
        for (int32_t j = 0; j < arcs; j++) {
            int32_t at_tail = level[tail[j]];
            int32_t at_head = level[head[j]];
            if (at_tail + at_head == step && (!at_tail || !at_head)) {
                level[at_tail ? head[j] : tail[j]] = step + 1;
                ball++;
            }
        }
    }
    return ball >= nodes / 4;
}
