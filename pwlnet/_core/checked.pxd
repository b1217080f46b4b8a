from pwlnet._core.public cimport pwlnet_network


cdef class CheckedNetwork:
    cdef pwlnet_network raw  # has passed pwlnet_validate_network
    cdef list buffers        # the bytes that `raw` points into
