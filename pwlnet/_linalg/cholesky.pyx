"""Randomised approximate Cholesky (Kyng and Sachdeva 2016; Gao, Kyng and Spielman 2023).

Eliminating a node would join all its neighbours; a random tree on them, right on average, stands in
for that clique. With one sample a neighbour this is a heuristic, and a good one.
"""
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_arena_take, pwlnet_monitor, pwlnet_monitor_poll
from pwlnet._core.views cimport doubles, indices, take_doubles, take_indices
from pwlnet._linalg.graph cimport Graph

cdef enum:
    FILL = 12  # room in L for each arc; once it runs out, the rest is left to the diagonal
    LEVELS = 32
    HUB = 8  # a node with this many times the mean degree goes last
    SMALL_STAR = 48  # up to this many edges, insertion sort beats qsort
    NODES_PER_POLL = 65536


cdef void init_cholesky(Cholesky* self, const Graph* graph, uint64_t seed, pwlnet_arena* arena) noexcept nogil:
    cdef Py_ssize_t nodes = graph.nodes
    self.random, self.ordered, self.room = seed, False, FILL * <int64_t>graph.arcs
    self.node, self.rank = take_indices(arena, nodes), take_indices(arena, nodes)
    self.first_edge, self.in_star = take_indices(arena, nodes), take_indices(arena, nodes)
    self.edge = <Edge*>pwlnet_arena_take(arena, graph.arcs, sizeof(Edge))
    self.star = <Edge*>pwlnet_arena_take(arena, nodes, sizeof(Edge))
    self.column = <int64_t*>pwlnet_arena_take(arena, nodes + 1, sizeof(int64_t))
    self.row, self.ratio = take_indices(arena, self.room), take_doubles(arena, self.room)
    self.inverse, self.work = take_doubles(arena, nodes), take_doubles(arena, nodes)


cdef inline double uniform(Cholesky* self) noexcept nogil:
    """Knuth's linear congruential generator, of which only the top bits are used."""
    self.random = self.random * 6364136223846793005ULL + 1442695040888963407ULL
    return <int64_t>(self.random >> 32) / 4294967296.0


cdef void choose_order(Cholesky* self, const Graph* graph) noexcept nogil:
    """An independent set of low degree first, then random levels, then hubs; each in node order."""
    cdef Py_ssize_t j, u, v, level
    cdef int32_t[::1] degree = indices(self.in_star, graph.nodes), levels = indices(self.rank, graph.nodes)
    cdef int32_t[LEVELS + 1] first
    memset(first, 0, sizeof(first))
    for v in range(graph.nodes):
        degree[v] = levels[v] = 0
    for j in range(graph.arcs):
        degree[graph.tail[j]] += 1
        degree[graph.head[j]] += 1
    for j in range(graph.arcs):
        u, v = graph.tail[j], graph.head[j]
        if levels[u] == 0 and levels[v] == 0:
            levels[u if degree[u] > degree[v] or (degree[u] == degree[v] and u > v) else v] = 1
    for v in range(graph.nodes):
        if <double>degree[v] * graph.nodes > HUB * 2.0 * graph.arcs:
            levels[v] = LEVELS - 1
        while 0 < levels[v] < LEVELS - 2 and uniform(self) > 0.25:
            levels[v] += 1
        first[levels[v] + 1] += 1
    for level in range(LEVELS):
        first[level + 1] += first[level]
    for v in range(graph.nodes):
        level = levels[v]
        self.node[first[level]], self.rank[v] = v, first[level]
        first[level] += 1
    self.ordered = True


cdef inline void put_edge(Cholesky* self, int32_t slot, int32_t a, int32_t b, double weight) noexcept nogil:
    cdef int32_t earlier = min(a, b)
    self.edge[slot] = Edge(weight, max(a, b), self.first_edge[earlier])
    self.first_edge[earlier] = slot


cdef int by_weight(const void* a, const void* b) noexcept nogil:
    return ((<Edge*>a).weight > (<Edge*>b).weight) - ((<Edge*>a).weight < (<Edge*>b).weight)


cdef inline Py_ssize_t gather_star(Cholesky* self, Py_ssize_t v) noexcept nogil:
    """Merge v's edges by neighbour and sort them by weight. Each keeps a free slot in `next`."""
    cdef Edge* star = self.star
    cdef Edge edge
    cdef Py_ssize_t k, at, size = 0, slot = self.first_edge[v]
    while slot >= 0:
        edge = self.edge[slot]
        at = self.in_star[edge.other]
        if at >= 0:
            star[at].weight += edge.weight
        else:
            self.in_star[edge.other] = size
            star[size] = Edge(edge.weight, edge.other, slot)
            size += 1
        slot = edge.next
    if size > SMALL_STAR:
        qsort(star, size, sizeof(Edge), by_weight)
    for k in range(size):
        edge, at = star[k], k
        self.in_star[edge.other] = -1
        while at > 0 and star[at - 1].weight > edge.weight:
            star[at] = star[at - 1]
            at -= 1
        star[at] = edge
    return size


cdef inline void eliminate(Cholesky* self, Py_ssize_t v) noexcept nogil:
    cdef Edge* star = self.star
    cdef double* tie = self.work
    cdef Py_ssize_t k, pick, span, size = gather_star(self, v)
    cdef int64_t first = self.column[v]
    cdef double total = 0, inverse, target
    for k in range(size):
        total += star[k].weight
    inverse = self.inverse[v] = 1 / (total + tie[v]) if total + tie[v] > 0 else 0
    if first + size > self.room:
        for k in range(size):
            tie[star[k].other] += star[k].weight
        size = 0
    self.column[v + 1] = first + size
    total = 0
    for k in range(size - 1, -1, -1):  # the weight becomes the sum of all the heavier ones
        self.row[first + k], self.ratio[first + k] = star[k].other, star[k].weight * inverse
        tie[star[k].other] += tie[v] * self.ratio[first + k]
        star[k].weight, total = total, total + star[k].weight
    for k in range(size - 1):  # join each neighbour to a heavier one, drawn by weight
        target = uniform(self) * star[k].weight
        pick, span = k + 1, size - k - 1
        while span > 1:
            pick += (star[pick + (span >> 1) - 1].weight > target) * (span >> 1)
            span -= span >> 1
        put_edge(self, star[k].next, star[k].other, star[pick].other, self.ratio[first + k] * star[k].weight)


cdef void factor_cholesky(Cholesky* self, const Graph* graph, pwlnet_monitor* monitor) noexcept nogil:
    cdef Py_ssize_t j, v
    if not self.ordered:
        choose_order(self, graph)
    for v in range(graph.nodes):
        self.first_edge[v] = self.in_star[v] = -1
        self.work[v] = graph.leak[self.node[v]]
    for j in range(graph.arcs):
        put_edge(self, j, self.rank[graph.tail[j]], self.rank[graph.head[j]], graph.weight[j])
    self.column[0] = 0
    for v in range(graph.nodes):
        if v % NODES_PER_POLL == 0 and pwlnet_monitor_poll(monitor):
            return
        eliminate(self, v)


cdef void solve_cholesky(const Cholesky* self, const double[::1] rhs, double[::1] x) noexcept nogil:
    cdef Py_ssize_t v, k, nodes = rhs.shape[0]
    cdef int32_t[::1] node = indices(self.node, nodes), row = indices(self.row, self.room)
    cdef double[::1] work = doubles(self.work, nodes), ratio = doubles(self.ratio, self.room)
    cdef double value
    for v in range(nodes):
        work[v] = rhs[node[v]]
    for v in range(nodes):
        value = work[v]
        for k in range(self.column[v], self.column[v + 1]):
            work[row[k]] += ratio[k] * value
    for v in range(nodes - 1, -1, -1):
        value = work[v] * self.inverse[v]
        for k in range(self.column[v], self.column[v + 1]):
            value += ratio[k] * work[row[k]]
        x[node[v]] = work[v] = value
