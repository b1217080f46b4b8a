from libc.stdint cimport int32_t


cdef struct Graph:  # no self-loops; any number of components, parallel arcs and lone nodes
    int32_t nodes, arcs
    const int32_t* tail  # [arcs]
    const int32_t* head  # [arcs]
    const double* weight  # [arcs] positive
    double* regularisation  # [nodes] a tiny share of each node's weight that ties it to 0, so that Q is regular
