"""Typed memoryviews over C arrays, made without the GIL and without a Python object.

Their owner is None, for which Cython keeps no count of users.
"""
from libc.stdint cimport int32_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_arena_take


cdef extern from * nogil:
    """
    #define PWLNET_VIEW(items, count) ((__Pyx_memviewslice){ \
        (struct __pyx_memoryview_obj *)Py_None, (char *)(items), {count}, {sizeof *(items)}, {-1}})
    """
    double[::1] doubles "PWLNET_VIEW" (const double* items, Py_ssize_t count) noexcept
    int32_t[::1] indices "PWLNET_VIEW" (const int32_t* items, Py_ssize_t count) noexcept


cdef inline double* take_doubles(pwlnet_arena* arena, size_t count) noexcept nogil:
    return <double*>pwlnet_arena_take(arena, count, sizeof(double))


cdef inline int32_t* take_indices(pwlnet_arena* arena, size_t count) noexcept nogil:
    return <int32_t*>pwlnet_arena_take(arena, count, sizeof(int32_t))
