/* Disjoint sets in one array: link[v] is v's parent, or minus the size of the set at a leader.
 * Fill it with -1 to start. */
#ifndef PWLNET_UNION_FIND_H
#define PWLNET_UNION_FIND_H

#include <stdint.h>

static inline int32_t pwlnet_find(int32_t *link, int32_t v)
{
    while (link[v] >= 0) {
        int32_t above = link[v];
        if (link[above] < 0)
            return above;
        link[v] = link[above];
        v = link[v];
    }
    return v;
}

/* Returns whether the two were in different sets. */
static inline int pwlnet_unite(int32_t *link, int32_t a, int32_t b)
{
    a = pwlnet_find(link, a);
    b = pwlnet_find(link, b);
    if (a == b)
        return 0;
    int32_t large = link[a] <= link[b] ? a : b;
    int32_t small = a + b - large;
    link[large] += link[small];
    link[small] = large;
    return 1;
}

#endif
