"""What Cython callers cimport. pwlnet.h documents it; compile with pwlnet.get_include()."""
from libc.stdint cimport int32_t

from pwlnet._core.public cimport *  # no-cython-lint


cdef extern from "pwlnet.h" nogil:
    enum:
        PWLNET_API_VERSION

    ctypedef struct pwlnet_api:
        int32_t version
        void (*fill_options)(pwlnet_options*, size_t) noexcept nogil
        pwlnet_solver* (*create)() noexcept nogil
        void (*destroy)(pwlnet_solver*) noexcept nogil
        pwlnet_error (*solve)(pwlnet_solver*, const pwlnet_network*, const pwlnet_options*) noexcept nogil
        pwlnet_error (*resolve)(pwlnet_solver*, const pwlnet_network*, const pwlnet_options*) noexcept nogil
        const pwlnet_result* (*result)(const pwlnet_solver*) noexcept nogil
        const char* (*message)(const pwlnet_solver*) noexcept nogil
        pwlnet_error (*solve_extended)(
            pwlnet_solver*, const pwlnet_network*, const pwlnet_extension*, const pwlnet_options*
        ) noexcept nogil
        pwlnet_error (*resolve_extended)(
            pwlnet_solver*, const pwlnet_network*, const pwlnet_extension*, const pwlnet_options*
        ) noexcept nogil

    pwlnet_options pwlnet_default_options(const pwlnet_api* api)


cdef extern from "pwlnet_import.h":
    const pwlnet_api* pwlnet_import() except NULL
