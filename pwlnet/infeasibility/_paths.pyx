"""Shortest paths where each edge has a length of 0 or 1."""
from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np


def count_barriers(
    Py_ssize_t nodes, const int32_t[::1] start, const int32_t[::1] end, const uint8_t[::1] is_barrier,
    const int32_t[::1] sources,
):
    """For each node, the fewest barriers on a path from a source, and that path's last edge; -1 where there is none."""
    barriers = np.full(nodes, -1, np.int64)
    last_edges = np.full(nodes, -1, np.int64)
    cdef int64_t[::1] count = barriers
    cdef int64_t[::1] last_edge = last_edges
    cdef int64_t[::1] first_edge = np.full(nodes, -1, np.int64)
    cdef int64_t[::1] next_edge = np.empty(start.shape[0], np.int64)
    cdef int32_t[::1] queue = np.empty(nodes, np.int32)
    cdef Py_ssize_t k, edge
    cdef Py_ssize_t size = 0
    cdef Py_ssize_t[2] searched = [0, 0]  # the nodes of the queue whose open edges, and whose barriers, were followed
    cdef Py_ssize_t level_end = 0
    cdef bint crossing
    cdef int32_t node
    for edge in range(start.shape[0] - 1, -1, -1):
        next_edge[edge] = first_edge[start[edge]]
        first_edge[start[edge]] = edge
    for k in range(sources.shape[0]):
        count[sources[k]] = 0
        queue[size] = sources[k]
        size += 1
    while searched[1] < size:
        if searched[0] == size and searched[1] == level_end:  # all that open edges reach is in the queue
            level_end = size
        crossing = searched[1] < level_end
        node = queue[searched[crossing]]
        searched[crossing] += 1
        edge = first_edge[node]
        while edge >= 0:
            if is_barrier[edge] == crossing and count[end[edge]] < 0:
                count[end[edge]] = count[node] + crossing
                last_edge[end[edge]] = edge
                queue[size] = end[edge]
                size += 1
            edge = next_edge[edge]
    return barriers, last_edges
