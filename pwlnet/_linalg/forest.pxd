from libc.stdint cimport int32_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_heap
from pwlnet._linalg.graph cimport Graph


cdef struct Arc:  # with its ends, so that a list in any order can be read straight through
    int32_t index, tail, head

cdef struct Forest:  # a maximum spanning forest, and perhaps the heaviest of the other arcs
    pwlnet_heap heap  # its entry is NULL where a counting sort does instead
    Arc* arc  # [arcs] the chosen come first
    int32_t candidates, chosen
    int32_t* bucket  # [BUCKETS]
    int32_t* heavy  # [arcs + 1] scratch
    int32_t* part  # [nodes] union-find

cdef void init_forest(Forest* self, const Graph* graph, bint use_heap, pwlnet_arena* arena) noexcept nogil
# A weight that about this many arcs reach.
cdef double weight_reached_by(Forest* self, const Graph* graph, double count) noexcept nogil
# Kruskal's algorithm on the arcs of at least this weight. It also takes the first `extra` that close a cycle.
# With `lists_others`, the candidates that it does not take are listed after the chosen.
cdef void choose_forest(
    Forest* self, const Graph* graph, double least_weight, int32_t extra, bint lists_others
) noexcept nogil
