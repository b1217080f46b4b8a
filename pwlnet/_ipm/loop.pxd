from pwlnet._core.structures cimport pwlnet_arena, pwlnet_model, pwlnet_monitor
from pwlnet._ipm.direction cimport Newton
from pwlnet._ipm.iterate cimport pwlnet_iterate
from pwlnet._ipm.stopping cimport Outcome, Convergence


cdef struct Run:
    pwlnet_iterate point
    Newton newton
    const pwlnet_model* model
    pwlnet_monitor* monitor
    bint paper
    double largest_flow
    Convergence convergence  # of the worst of gap and infeasibilities

# Sets up the method that monitor.options names: the paper's for PWLNET_PAPER, else the tuned one.
# From here on flow [arcs] and potential [nodes] hold the best iterate: finite, and in the model's units.
# The caller checks arena.failed; review_intervals checks the monitor.
cdef void start_intervals(
    Run* run, const pwlnet_model* model, pwlnet_monitor* monitor, pwlnet_arena* arena, int threads,
    double* flow, double* potential,
) noexcept nogil
cdef void iterate_intervals(Run* run) noexcept nogil
# Reports an iteration, or else only asks whether there may be another. Returns CONVERGED after each that meets tol.
cdef Outcome review_intervals(Run* run, bint has_iterated, double* flow, double* potential) noexcept nogil
