"""A validated pwlnet_network over immutable bytes, which no caller can change under a solve."""
cimport cython
from libc.stdint cimport int32_t, int64_t

from pwlnet._core.public cimport PWLNET_MAX_ARCS, PWLNET_MAX_INTERVALS, PWLNET_MAX_NODES, PWLNET_OK
from pwlnet._core.structures cimport pwlnet_fault, pwlnet_validate_network

from pwlnet.errors import InvalidNetwork

MAX_NODES = PWLNET_MAX_NODES
MAX_ARCS = PWLNET_MAX_ARCS
MAX_INTERVALS = PWLNET_MAX_INTERVALS


cdef const void* hold(list buffers, array, str name, Py_ssize_t count, str reason) except NULL:
    if len(array) != count:
        raise InvalidNetwork(f"{name} has {len(array)} entries but needs {count}: {reason}")
    cdef bytes buffer = array.base
    buffers.append(buffer)
    return <const char*>buffer


@cython.final
@cython.auto_pickle(False)
cdef class CheckedNetwork:
    def __cinit__(self, dict arrays, double flow_epsilon, double slope_epsilon):
        """Each array has its C type, is within the limits and covers the whole of a bytes object."""
        cdef Py_ssize_t nodes = len(arrays["supply"]), arcs = len(arrays["tail"])
        cdef list held = []
        self.buffers = held
        self.raw.nodes, self.raw.arcs = nodes, arcs
        self.raw.flow_epsilon, self.raw.slope_epsilon = flow_epsilon, slope_epsilon
        self.raw.supply = <const double*>hold(held, arrays["supply"], "supply", nodes, "one for each node")
        self.raw.tail = <const int32_t*>hold(held, arrays["tail"], "tail", arcs, "one for each arc")
        self.raw.head = <const int32_t*>hold(held, arrays["head"], "head", arcs, "as many as tail")
        self.raw.lower = <const double*>hold(held, arrays["lower"], "lower", arcs, "one for each arc")
        self.raw.offsets = <const int64_t*>hold(
            held, arrays["offsets"], "offsets", arcs + 1, "one more than there are arcs"
        )
        cdef int64_t count = self.raw.offsets[arcs]
        self.raw.slopes = <const double*>hold(held, arrays["slopes"], "slopes", count, "one for each interval")
        self.raw.ends = <const double*>hold(held, arrays["ends"], "ends", count, "one for each interval")

        cdef pwlnet_fault fault
        if pwlnet_validate_network(&self.raw, &fault) != PWLNET_OK:
            raise InvalidNetwork(
                fault.message.decode(),
                fault.arc if fault.arc >= 0 else None,
                fault.node if fault.node >= 0 else None,
            )
