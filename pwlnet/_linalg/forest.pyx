"""Chooses a maximum spanning forest."""
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

from pwlnet._core.structures cimport (
    PREFETCH, pwlnet_arena, pwlnet_arena_take, pwlnet_heap_build, pwlnet_heap_entry, pwlnet_heap_pop,
    pwlnet_scrambled, pwlnet_unite,
)
from pwlnet._core.views cimport doubles, indices, take_indices
from pwlnet._linalg.graph cimport Graph

cdef enum:
    KEPT_BITS = 2  # of the mantissa: the counting sort tells weights apart to a quarter
    BUCKETS = 2048 << KEPT_BITS
    SAMPLES = 1000
    AHEAD = 12  # arcs


cdef void init_forest(Forest* self, const Graph* graph, bint use_heap, pwlnet_arena* arena) noexcept nogil:
    self.heap.entry = NULL
    if use_heap:
        self.heap.entry = <pwlnet_heap_entry*>pwlnet_arena_take(arena, graph.arcs, sizeof(pwlnet_heap_entry))
    self.arc = <Arc*>pwlnet_arena_take(arena, graph.arcs, sizeof(Arc))
    self.heavy = take_indices(arena, <size_t>graph.arcs + 1)
    self.bucket = take_indices(arena, BUCKETS)
    self.part = take_indices(arena, graph.nodes)


cdef inline Py_ssize_t bucket_of(double weight) noexcept nogil:
    """The heaviest come first."""
    cdef uint64_t bits = 0
    memcpy(&bits, &weight, sizeof(double))
    return ~(bits >> (52 - KEPT_BITS)) & (BUCKETS - 1)


cdef double weight_reached_by(Forest* self, const Graph* graph, double count) noexcept nogil:
    cdef int32_t[::1] bucket = indices(self.bucket, BUCKETS)
    cdef Py_ssize_t k
    cdef Py_ssize_t last = -1
    cdef Py_ssize_t reached = 0
    cdef uint64_t bits
    cdef double weight = 0
    if count >= graph.arcs:
        return 0
    memset(self.bucket, 0, BUCKETS * sizeof(int32_t))
    for k in range(SAMPLES):
        bucket[bucket_of(graph.weight[pwlnet_scrambled(k, graph.arcs)])] += 1
    while reached < SAMPLES * count / graph.arcs:
        last += 1
        reached += bucket[last]
    bits = <uint64_t>(~last & (BUCKETS - 1)) << (52 - KEPT_BITS)
    memcpy(&weight, &bits, sizeof(double))
    return weight


cdef void sort_by_counting(Forest* self, const Graph* graph) noexcept nogil:
    cdef int32_t[::1] bucket = indices(self.bucket, BUCKETS)
    cdef int32_t[::1] heavy = indices(self.heavy, self.candidates)
    cdef double[::1] weight = doubles(graph.weight, graph.arcs)
    cdef Py_ssize_t j, k
    cdef Py_ssize_t count = 0
    memset(self.bucket, 0, BUCKETS * sizeof(int32_t))
    for k in range(heavy.shape[0]):
        bucket[bucket_of(weight[heavy[k]])] += 1
    for k in range(BUCKETS):
        count += bucket[k]
        bucket[k] = count - bucket[k]
    for k in range(heavy.shape[0]):
        j = heavy[k]
        self.arc[bucket[bucket_of(weight[j])]] = Arc(j, graph.tail[j], graph.head[j])
        bucket[bucket_of(weight[j])] += 1


cdef void fill_heap(Forest* self, const Graph* graph) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(self.candidates):
        self.heap.entry[k] = pwlnet_heap_entry(-graph.weight[self.heavy[k]], self.heavy[k])
    self.heap.size = self.candidates
    pwlnet_heap_build(&self.heap)


cdef inline Arc next_arc(Forest* self, const Graph* graph, Py_ssize_t k) noexcept nogil:
    cdef int32_t j
    if self.heap.entry:
        j = pwlnet_heap_pop(&self.heap).item
        self.arc[k] = Arc(j, graph.tail[j], graph.head[j])
    elif k + AHEAD < self.candidates:
        PREFETCH(&self.part[self.arc[k + AHEAD].tail])
        PREFETCH(&self.part[self.arc[k + AHEAD].head])
    return self.arc[k]


cdef void choose_forest(
    Forest* self, const Graph* graph, double least_weight, int32_t extra, bint lists_others
) noexcept nogil:
    cdef double[::1] weight = doubles(graph.weight, graph.arcs)
    cdef int32_t[::1] heavy = indices(self.heavy, graph.arcs + 1)
    cdef Py_ssize_t j, k
    cdef Py_ssize_t count = 0
    cdef Py_ssize_t chosen = 0
    cdef Py_ssize_t most = graph.nodes - 1 + extra
    cdef Arc arc
    for j in range(graph.arcs):
        heavy[count] = j
        count += weight[j] >= least_weight
    self.candidates = count
    if self.heap.entry:
        fill_heap(self, graph)
    else:
        sort_by_counting(self, graph)
    memset(self.part, -1, graph.nodes * sizeof(int32_t))
    for k in range(count):
        arc = next_arc(self, graph, k)
        if not pwlnet_unite(self.part, arc.tail, arc.head):
            if extra == 0:
                continue
            extra -= 1
        self.arc[k] = self.arc[chosen]
        self.arc[chosen] = arc
        chosen += 1
        if chosen == most and not lists_others:
            break
    self.chosen = chosen
