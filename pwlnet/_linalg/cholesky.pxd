from libc.stdint cimport int32_t, int64_t, uint64_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_monitor
from pwlnet._linalg.graph cimport Graph


cdef struct Edge:  # kept in the list of whichever end is eliminated first
    double weight
    int32_t other, next

cdef struct Cholesky:  # nodes are known by their rank in the order of elimination
    uint64_t random
    bint ordered
    int32_t* node  # [nodes] of each rank
    int32_t* rank  # [nodes] of each node
    Edge* edge  # [arcs] elimination never adds to their number
    int32_t* first_edge  # [nodes] or -1
    Edge* star  # [nodes] the merged edges of the node being eliminated
    int32_t* in_star  # [nodes] a neighbour's place there, or -1
    int64_t room  # for entries of L
    int64_t* column  # [nodes + 1] offsets into row and ratio
    int32_t* row  # [room]
    double* ratio  # [room] an edge's weight over the pivot
    double* inverse  # [nodes] of each pivot
    double* work  # [nodes]

cdef void init_cholesky(Cholesky* self, const Graph* graph, uint64_t seed, pwlnet_arena* arena) noexcept nogil
cdef void factor_cholesky(Cholesky* self, const Graph* graph, pwlnet_monitor* monitor) noexcept nogil
cdef void solve_cholesky(const Cholesky* self, const double[::1] rhs, double[::1] x) noexcept nogil
