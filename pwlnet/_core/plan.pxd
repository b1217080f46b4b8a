from pwlnet._core.public cimport pwlnet_extension, pwlnet_network, pwlnet_result
from pwlnet._core.structures cimport pwlnet_arena, pwlnet_monitor


# Sets the result's status, method, objective and proof, whose arrays come from `arena`. The caller checks arena.failed.
cdef void solve_network(
    const pwlnet_network* network, const pwlnet_extension* extension, pwlnet_monitor* monitor, pwlnet_arena* arena,
    pwlnet_result* result,
) noexcept nogil
