from libc.stdint cimport uint64_t

from pwlnet._core.public cimport PWLNET_PAPER
from pwlnet._core.structures cimport pwlnet_arena, pwlnet_monitor
from pwlnet._linalg.factors cimport pwlnet_cholesky
from pwlnet._linalg.forest cimport Forest
from pwlnet._linalg.graph cimport Graph
from pwlnet._linalg.tree cimport Tree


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
    double least_regularisation  # added to the regularisation of every node; the caller sets it
    double least_weight  # of an arc that the forest may take
    double* diagonal  # [nodes] of Q
    double* tie  # [nodes] the part of it from arcs outside the forest
    double* thinned  # [arcs] the weights that Cholesky sees of a dense graph, mostly 0; or NULL
    Forest forest
    Tree tree
    pwlnet_cholesky cholesky
    pwlnet_arena* arena  # for the Cholesky factor, once it is needed

cdef void init(Preconditioner* self, const Graph* graph, Settings settings, pwlnet_arena* arena) noexcept nogil
cdef void update(Preconditioner* self, const Graph* graph) noexcept nogil  # sets the graph's regularisation too
cdef int threads_for(const Preconditioner* self, const Graph* graph) noexcept nogil
cdef void apply(const Preconditioner* self, const double[::1] rhs, double[::1] x) noexcept nogil
cdef int patience(const Preconditioner* self, const Graph* graph) noexcept nogil
cdef void escalate(Preconditioner* self, const Graph* graph) noexcept nogil


cdef inline Settings settings_for(pwlnet_monitor* monitor, int threads) noexcept nogil:
    return Settings(
        preconditioner=monitor.options.preconditioner, paper=monitor.options.method == PWLNET_PAPER, threads=threads,
        seed=monitor.options.seed, monitor=monitor,
    )
