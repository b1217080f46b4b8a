"""Typed memoryviews over C arrays, made without the GIL and without a Python object.

Their owner is None, for which Cython keeps no count of users.
"""
from libc.stdint cimport int32_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_arena_take


cdef extern from * nogil:
    """
    #define PWLNET_VIEW_IS_KNOWN ( \
        offsetof(__Pyx_memviewslice, shape) == 2 * sizeof(void *) \
        && offsetof(__Pyx_memviewslice, suboffsets) == 2 * sizeof(void *) + 16 * sizeof(Py_ssize_t) \
        && sizeof(__Pyx_memviewslice) == 2 * sizeof(void *) + 24 * sizeof(Py_ssize_t))
    /* The struct is defined further down the generated file, so only an expression can check it. */
    #define PWLNET_CHECK_VIEW sizeof(struct { \
        _Static_assert(PWLNET_VIEW_IS_KNOWN, \
            "Cython has changed its private memoryview struct: adapt pwlnet/_core/views.pxd to it"); \
        char unused; })
    #define PWLNET_VIEW(items, count) ((void)PWLNET_CHECK_VIEW, (__Pyx_memviewslice){ \
        .memview = (struct __pyx_memoryview_obj *)Py_None, .data = (char *)(items), \
        .shape = {count}, .strides = {sizeof *(items)}, .suboffsets = {-1}})
    """
    double[::1] doubles "PWLNET_VIEW" (const double* items, Py_ssize_t count) noexcept
    int32_t[::1] indices "PWLNET_VIEW" (const int32_t* items, Py_ssize_t count) noexcept


cdef inline double* take_doubles(pwlnet_arena* arena, size_t count) noexcept nogil:
    return <double*>pwlnet_arena_take(arena, count, sizeof(double))


cdef inline int32_t* take_indices(pwlnet_arena* arena, size_t count) noexcept nogil:
    return <int32_t*>pwlnet_arena_take(arena, count, sizeof(int32_t))
