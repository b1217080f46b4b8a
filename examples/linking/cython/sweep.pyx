# cython: language_level=3
"""Solves one network under many supplies inside prange, with a solver for each thread."""
import numpy as np

from cython.parallel cimport parallel, prange
from libc.stdint cimport int32_t, int64_t

from pwlnet.capi cimport (
    PWLNET_OK, pwlnet_api, pwlnet_default_options, pwlnet_extension, pwlnet_import, pwlnet_network,
    pwlnet_options, pwlnet_solver,
)

cdef const pwlnet_api* api = pwlnet_import()


cdef double cost_of(
    pwlnet_solver* solver, pwlnet_network network, const double* gain, const double* supply
) except? -1 nogil:
    cdef pwlnet_extension extension = pwlnet_extension(sizeof(pwlnet_extension), gain, NULL)
    cdef pwlnet_options options = pwlnet_default_options(api)
    options.threads = 1  # prange has the cores already
    network.supply = supply
    if api.resolve_extended(solver, &network, &extension, &options) != PWLNET_OK:
        with gil:
            raise ValueError(api.message(solver).decode())
    return api.result(solver).objective


def costs(network, const double[:, ::1] supplies):
    """The optimal cost under each row of supplies; NaN where there is none."""
    if supplies.shape[1] != network.num_nodes:
        raise ValueError("supplies needs a column for each node")
    if network.has_supply_ranges:
        raise ValueError("the supplies must be fixed, not ranges")
    cdef const int32_t[::1] tail = network.tail
    cdef const int32_t[::1] head = network.head
    cdef const int64_t[::1] offsets = network.offsets
    cdef const double[::1] slopes = network.slopes
    cdef const double[::1] ends = network.ends
    cdef const double[::1] lower = network.lower
    cdef const double[::1] gain = network.gain
    cdef const double* gain_or_null = &gain[0] if network.has_gains else NULL
    cdef pwlnet_network view = pwlnet_network(
        network.num_nodes, network.num_arcs, &tail[0], &head[0], NULL, &offsets[0], &slopes[0], &ends[0],
        &lower[0], network.flow_epsilon, network.slope_epsilon,
    )
    cdef double[::1] objectives = np.empty(supplies.shape[0])
    cdef pwlnet_solver* solver
    cdef Py_ssize_t row
    with nogil, parallel():
        solver = api.create()
        try:
            for row in prange(supplies.shape[0], schedule="static"):
                objectives[row] = cost_of(solver, view, gain_or_null, &supplies[row, 0])
        finally:
            api.destroy(solver)
    return np.asarray(objectives) + network.constant
