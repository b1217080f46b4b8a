from pwlnet._core.structures cimport pwlnet_arena, pwlnet_model, pwlnet_monitor


# Like interior_point in loop.pxd, but optimal means near enough for the simplex to finish quickly.
cdef int follow_chords(
    const pwlnet_model* model, pwlnet_monitor* monitor, pwlnet_arena* arena, int threads,
    double* flow, double* potential,
) noexcept nogil
