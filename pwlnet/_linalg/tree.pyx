"""The maximum spanning tree preconditioner, alone or with the diagonal of the other arcs."""
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

from pwlnet._core.structures cimport (
    pwlnet_arena, pwlnet_arena_take, pwlnet_heap_build, pwlnet_heap_entry, pwlnet_heap_pop,
    pwlnet_tree_init, pwlnet_tree_thread, pwlnet_unite,
)
from pwlnet._core.views cimport doubles, indices, take_doubles, take_indices
from pwlnet._linalg.graph cimport Graph

cdef enum:
    KEPT_BITS = 2  # of the mantissa: the counting sort tells weights apart to a quarter
    BUCKETS = 2048 << KEPT_BITS


cdef void init_forest(Forest* self, const Graph* graph, bint use_heap, pwlnet_arena* arena) noexcept nogil:
    cdef Py_ssize_t size = graph.nodes + 1
    pwlnet_tree_init(&self.tree, arena, size)
    self.heap.entry = NULL
    if use_heap:
        self.heap.entry = <pwlnet_heap_entry*>pwlnet_arena_take(arena, graph.arcs, sizeof(pwlnet_heap_entry))
    self.sorted, self.bucket = take_indices(arena, <size_t>graph.arcs + 1), take_indices(arena, BUCKETS + 1)
    self.part, self.arc = take_indices(arena, size), take_indices(arena, size)
    self.order, self.above = take_indices(arena, size), take_indices(arena, size)
    self.ratio, self.inverse = take_doubles(arena, size), take_doubles(arena, size)
    self.tie = take_doubles(arena, graph.nodes)


cdef inline Py_ssize_t bucket_of(double weight) noexcept nogil:
    cdef uint64_t bits = 0
    memcpy(&bits, &weight, sizeof(double))
    return ~(bits >> (52 - KEPT_BITS)) & (BUCKETS - 1)


cdef Py_ssize_t sort_arcs(
    const double[::1] weight, int32_t[::1] bucket, int32_t[::1] arcs, Py_ssize_t heaviest
) noexcept nogil:
    """List whole buckets by falling weight until they hold `heaviest` arcs, or all. Returns how many they do."""
    cdef Py_ssize_t j, k, last = 0, count = 0
    memset(&bucket[0], 0, bucket.shape[0] * sizeof(int32_t))
    for j in range(weight.shape[0]):
        bucket[bucket_of(weight[j])] += 1
    while last < BUCKETS and count < min(heaviest, weight.shape[0]):
        bucket[last], count = count, count + bucket[last]
        last += 1
    bucket[last] = count  # the lighter arcs all land on this one spare place
    for j in range(weight.shape[0]):
        k = min(bucket_of(weight[j]), last)
        arcs[bucket[k]] = j
        bucket[k] += k < last
    return count


cdef Py_ssize_t choose_arcs(Forest* self, const Graph* graph, Py_ssize_t heaviest) noexcept nogil:
    """Kruskal's algorithm. Leaves the forest's arcs at the front of `sorted` and returns their number."""
    cdef Py_ssize_t j, k, chosen = 0, count = graph.arcs
    if self.heap.entry:
        for j in range(graph.arcs):
            self.heap.entry[j] = pwlnet_heap_entry(-graph.weight[j], j)
        self.heap.size = graph.arcs
        pwlnet_heap_build(&self.heap)
    else:
        count = sort_arcs(
            doubles(graph.weight, count), indices(self.bucket, BUCKETS + 1), indices(self.sorted, count + 1), heaviest
        )
    memset(self.part, -1, graph.nodes * sizeof(int32_t))
    for k in range(count):
        j = pwlnet_heap_pop(&self.heap).item if self.heap.entry else self.sorted[k]
        if pwlnet_unite(self.part, graph.tail[j], graph.head[j]):
            self.sorted[chosen] = j
            chosen += 1
            if chosen == graph.nodes - 1:
                break
    return chosen


cdef void span(Forest* self, const Graph* graph, Py_ssize_t heaviest) noexcept nogil:
    """Find the forest of the `heaviest` arcs, and order it: by its thread for the paper, else by rounds of leaves.

    Each node keeps the XOR of its arcs and of its neighbours, which at a leaf name its parent.
    The leaves of a round do not depend on each other, so the processor overlaps their work.
    """
    cdef Py_ssize_t k, j, v, u, root = graph.nodes, chosen = choose_arcs(self, graph, heaviest), free = root
    cdef int32_t[::1] degree = indices(self.part, root + 1), arc = indices(self.arc, root + 1)
    cdef int32_t[::1] parent = indices(self.tree.parent, root + 1), order = indices(self.order, root + 1)
    for v in range(root):
        degree[v] = arc[v] = parent[v] = 0
    for k in range(chosen):
        j = self.sorted[k]
        u, v = graph.tail[j], graph.head[j]
        degree[u], arc[u], parent[u] = degree[u] + 1, arc[u] ^ j, parent[u] ^ v
        degree[v], arc[v], parent[v] = degree[v] + 1, arc[v] ^ j, parent[v] ^ u
    for v in range(root):  # the order is a queue that fills from its end, so parents come first
        order[free] = v
        free -= degree[v] <= 1
    for k in range(root, 0, -1):
        v = order[k]
        if degree[v] == 0:
            parent[v], arc[v] = root, -1
            continue
        u = order[free] = parent[v]
        degree[u], arc[u], parent[u] = degree[u] - 1, arc[u] ^ arc[v], parent[u] ^ v
        free -= degree[u] == 1
    order[0], parent[root], arc[root] = root, -1, -1
    if self.heap.entry:
        pwlnet_tree_thread(&self.tree, self.order)
        for k in range(root):
            order[k + 1] = self.tree.thread[order[k]]


cdef void factor_forest(Forest* self, const Graph* graph, bint with_diagonal) noexcept nogil:
    """LDL' in O(n). What ties each node to 0 is carried up apart, so nothing is ever subtracted."""
    cdef Py_ssize_t j, k, u, v, nodes = graph.nodes
    cdef double[::1] tie = doubles(self.tie, nodes)
    cdef double weight, pivot
    memcpy(self.tie, graph.leak, nodes * sizeof(double))
    for j in range(graph.arcs if with_diagonal else 0):
        u, v = graph.tail[j], graph.head[j]
        weight = graph.weight[j] * ((self.arc[u] != j) & (self.arc[v] != j))
        tie[u] += weight
        tie[v] += weight
    for k in range(nodes, 0, -1):
        v = self.order[k]
        weight = graph.weight[self.arc[v]] if self.arc[v] >= 0 else 0
        pivot = tie[v] + weight
        self.inverse[k] = 1 / pivot if pivot > 0 else 0
        self.ratio[k] = weight * self.inverse[k]
        self.above[k] = self.tree.parent[v] if self.arc[v] >= 0 else v
        tie[self.above[k]] += tie[v] * self.ratio[k]


cdef void solve_forest(const Forest* self, const double[::1] rhs, double[::1] x) noexcept nogil:
    cdef Py_ssize_t k, size = rhs.shape[0] + 1
    cdef int32_t[::1] order = indices(self.order, size), above = indices(self.above, size)
    cdef double[::1] ratio = doubles(self.ratio, size), inverse = doubles(self.inverse, size)
    memcpy(&x[0], &rhs[0], rhs.shape[0] * sizeof(double))
    for k in range(size - 1, 0, -1):  # children first: x becomes the flow out of a subtree
        x[above[k]] += ratio[k] * x[order[k]]
    for k in range(1, size):  # parents first: flow / pivot is the potential drop
        x[order[k]] = x[order[k]] * inverse[k] + ratio[k] * x[above[k]]


cdef void route(const Forest* self, const Graph* graph, double[::1] residual, double[::1] flow) noexcept nogil:
    cdef Py_ssize_t k, v, j
    for k in range(graph.nodes, 0, -1):
        v = self.order[k]
        j = self.arc[v]
        if j >= 0:
            flow[j] += residual[v] if graph.head[j] == v else -residual[v]
            residual[self.tree.parent[v]] += residual[v]
