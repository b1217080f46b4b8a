"""The one door to a solve, for Python and C callers alike. None of it needs the GIL."""
from libc.stdint cimport int64_t

from pwlnet._core.public cimport (
    pwlnet_error, pwlnet_extension, pwlnet_network, pwlnet_options, pwlnet_result, pwlnet_solver,
)

cdef void default_options(pwlnet_options* options) noexcept nogil
cdef pwlnet_solver* create_solver() noexcept nogil  # NULL if out of memory
cdef void destroy_solver(pwlnet_solver* solver) noexcept nogil
# The network must have passed pwlnet_validate_network; the options are validated here.
cdef pwlnet_error solve(
    pwlnet_solver* solver, const pwlnet_network* network, const pwlnet_extension* extension,
    const pwlnet_options* options,
) noexcept nogil
cdef const pwlnet_result* result_of(const pwlnet_solver* solver) noexcept nogil
cdef char* message_of(pwlnet_solver* solver) noexcept nogil  # [PWLNET_MESSAGE_SIZE], of the last error
# For tests: the count-th allocation from now fails.
cdef void fail_allocation(pwlnet_solver* solver, int64_t count) noexcept nogil
