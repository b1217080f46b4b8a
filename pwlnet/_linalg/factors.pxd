"""Approximate Cholesky factors, which the headers in csrc/linalg/ document."""
from libc.stdint cimport int32_t, uint64_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_monitor


cdef extern from "linalg/elimination.h" nogil:
    ctypedef struct pwlnet_factor:
        double* work
        int32_t nodes

    void pwlnet_factor_init(
        pwlnet_factor* factor, int32_t nodes, int32_t edges, bint has_gains, uint64_t seed, pwlnet_arena* arena
    )
    void pwlnet_factor_clear(pwlnet_factor* factor, int32_t nodes)
    void pwlnet_factor_join(
        pwlnet_factor* factor, int32_t a, int32_t b, double weight, const double* gain, int32_t index
    )
    void pwlnet_factor_eliminate(pwlnet_factor* factor, int32_t movable, int32_t spared, pwlnet_monitor* monitor)
    void pwlnet_factor_forward(const pwlnet_factor* factor)
    void pwlnet_factor_backward(const pwlnet_factor* factor)

cdef extern from "linalg/cholesky.h" nogil:
    ctypedef struct pwlnet_cholesky:
        void* part

    void pwlnet_cholesky_init(
        pwlnet_cholesky* cholesky, int32_t nodes, int32_t arcs, const int32_t* tail, const int32_t* head,
        const double* gain, uint64_t seed, pwlnet_arena* arena,
    )
    void pwlnet_cholesky_factor(
        pwlnet_cholesky* cholesky, const double* weight, const double* regularisation, int threads,
        pwlnet_monitor* monitor,
    )
    void pwlnet_cholesky_solve(const pwlnet_cholesky* cholesky, const double* rhs, double* x, int threads)
