from libc.stdint cimport uint64_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_monitor
from pwlnet._linalg.cholesky cimport Cholesky
from pwlnet._linalg.graph cimport Graph
from pwlnet._linalg.tree cimport Forest


cdef struct Settings:
    int preconditioner  # a pwlnet_preconditioner; PWLNET_ADAPTIVE changes it as CG slows down
    bint paper  # adapt from the diagonal to the pure tree only, built from a heap
    int threads
    uint64_t seed
    pwlnet_monitor* monitor  # polled; its cg_steps and preconditioner are kept up to date

cdef struct Preconditioner:
    Settings settings
    int kind  # never PWLNET_ADAPTIVE
    bint well_connected  # known to be so; the question waits until it matters
    double* diagonal  # [nodes] of Q
    Forest forest
    Cholesky cholesky

cdef void init(Preconditioner* self, const Graph* graph, Settings settings, pwlnet_arena* arena) noexcept nogil
# An update is these two in turn. The first needs the weights alone, and the second the diagonal and the leak too.
cdef void choose_forest(Preconditioner* self, const Graph* graph) noexcept nogil
cdef void factor(Preconditioner* self, const Graph* graph) noexcept nogil
cdef void apply(const Preconditioner* self, const double[::1] rhs, double[::1] x) noexcept nogil
cdef int patience(const Preconditioner* self, const Graph* graph) noexcept nogil
cdef void escalate(Preconditioner* self, const Graph* graph) noexcept nogil
