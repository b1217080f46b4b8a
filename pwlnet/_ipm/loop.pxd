from pwlnet._core.structures cimport pwlnet_arena, pwlnet_model, pwlnet_monitor


# Runs the method that monitor.options names: the paper's for PWLNET_PAPER, else the tuned one.
# Returns a pwlnet_status: optimal, stalled, iteration limit, an objective limit or monitor.halt.
# Whatever it is, flow [arcs] and potential [nodes] get the best iterate: finite, and
# in the model's units. Memory comes from `arena`; if arena.failed is set, nothing else holds.
cdef int interior_point(
    const pwlnet_model* model, pwlnet_monitor* monitor, pwlnet_arena* arena, int threads,
    double* flow, double* potential,
) noexcept nogil
