/* A 4-ary min-heap of (key, item) pairs over the caller's array. */
#ifndef PWLNET_HEAP_H
#define PWLNET_HEAP_H

#include <stdint.h>

typedef struct {
    double key;
    int32_t item;
} pwlnet_heap_entry;

typedef struct {
    pwlnet_heap_entry *entry; /* room for every entry held at one time */
    int64_t size;
} pwlnet_heap;

static inline void pwlnet_heap_sink(pwlnet_heap *heap, int64_t at, pwlnet_heap_entry moving)
{
    for (int64_t first; (first = 4 * at + 1) < heap->size;) {
        const pwlnet_heap_entry *child = heap->entry + first;
        int64_t least = first;
        if (first + 4 <= heap->size) { /* a knockout in arithmetic, which no branch could predict */
            int left = child[1].key < child[0].key;
            int right = 2 + (child[3].key < child[2].key);
            least += left + (right - left) * (child[right].key < child[left].key);
        } else {
            for (int64_t other = first + 1; other < heap->size; other++)
                least = heap->entry[other].key < heap->entry[least].key ? other : least;
        }
        if (!(heap->entry[least].key < moving.key))
            break;
        heap->entry[at] = heap->entry[least];
        at = least;
    }
    heap->entry[at] = moving;
}

/* Puts `size` entries in any order into heap order, in O(size). */
static inline void pwlnet_heap_build(pwlnet_heap *heap)
{
    for (int64_t at = (heap->size + 2) / 4 - 1; at >= 0; at--)
        pwlnet_heap_sink(heap, at, heap->entry[at]);
}

static inline void pwlnet_heap_push(pwlnet_heap *heap, double key, int32_t item)
{
    int64_t at = heap->size++;
    for (; at > 0 && key < heap->entry[(at - 1) / 4].key; at = (at - 1) / 4)
        heap->entry[at] = heap->entry[(at - 1) / 4];
    heap->entry[at].key = key;
    heap->entry[at].item = item;
}

static inline pwlnet_heap_entry pwlnet_heap_pop(pwlnet_heap *heap)
{
    pwlnet_heap_entry least = heap->entry[0];
    heap->size--;
    pwlnet_heap_sink(heap, 0, heap->entry[heap->size]);
    return least;
}

#endif
