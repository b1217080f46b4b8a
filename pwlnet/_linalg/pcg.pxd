"""Solves Q x = rhs for the weighted Laplacian Q = A diag(weight) A', which is never formed."""
from libc.stdint cimport int32_t, uint64_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_monitor


cdef struct Graph:  # no self-loops; any number of components, parallel arcs and lone nodes
    int32_t nodes, arcs
    const int32_t* tail  # [arcs]
    const int32_t* head  # [arcs]

cdef struct Settings:
    int preconditioner  # a pwlnet_preconditioner; PWLNET_ADAPTIVE changes it as CG slows down
    bint paper  # adapt from the diagonal to the pure tree only, built from a heap
    int threads
    uint64_t seed
    pwlnet_monitor* monitor  # polled; its cg_steps and preconditioner are kept up to date

# Takes all the memory that will ever be needed; NULL if arena.failed. The graph's arrays are kept.
cdef void* create_system(Graph graph, Settings settings, pwlnet_arena* arena) noexcept nogil
# New positive weights [arcs], which are kept until the next update.
cdef void update_system(void* system, const double* weight) noexcept nogil
# Improves the guess x [nodes] until the residual's preconditioned norm is below `relative` times
# that of rhs and its 2-norm below `absolute`, or CG stagnates. Each component's rhs sums to zero
# but for rounding. `residual` [nodes] gets rhs - Q x. Returns the number of steps.
cdef int solve_system(
    void* system, const double* rhs, double* x, double* residual, double relative, double absolute
) noexcept nogil
# Adds to flow [arcs] a flow on a maximum spanning forest whose inflow - outflow is `residual`,
# which is overwritten.
cdef void route_residual(void* system, double* residual, double* flow) noexcept nogil
