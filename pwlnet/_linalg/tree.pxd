from libc.stdint cimport int32_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_heap, pwlnet_tree
from pwlnet._linalg.graph cimport Graph


cdef struct Forest:  # a maximum spanning forest, hung from one extra node
    pwlnet_tree tree
    pwlnet_heap heap  # its entry is NULL where a counting sort does instead
    int32_t* sorted  # [arcs + 1] by falling weight
    int32_t* bucket  # [BUCKETS + 1]
    int32_t* part  # [nodes + 1] union-find, then degrees
    int32_t* arc  # [nodes + 1] to the parent, or -1
    int32_t* order  # [nodes + 1] the extra node, then each node after its parent
    # The LDL' factors, by place in that order:
    int32_t* above  # [nodes + 1] the parent, or the node itself at the top of a tree
    double* ratio  # [nodes + 1] the arc's weight over the pivot
    double* inverse  # [nodes + 1] of the pivot
    double* tie  # [nodes] the weight that holds each node to 0

cdef void init_forest(Forest* self, const Graph* graph, bint use_heap, pwlnet_arena* arena) noexcept nogil
cdef void span(Forest* self, const Graph* graph, Py_ssize_t heaviest) noexcept nogil
cdef void factor_forest(Forest* self, const Graph* graph, bint with_diagonal) noexcept nogil
cdef void solve_forest(const Forest* self, const double[::1] rhs, double[::1] x) noexcept nogil
cdef void route(const Forest* self, const Graph* graph, double[::1] residual, double[::1] flow) noexcept nogil
