from libc.stdint cimport int32_t

from pwlnet._core.structures cimport pwlnet_arena


cdef struct Graph:  # no self-loops; any number of components, parallel arcs and lone nodes
    int32_t nodes, arcs
    const int32_t* tail  # [arcs]
    const int32_t* head  # [arcs]
    const double* weight  # [arcs] positive
    const double* gain  # [arcs] or NULL; an arc adds weight * (x[tail] - gain * x[head]) ** 2 to x'Qx
    const double* tie  # [nodes] or NULL; a node adds tie * x ** 2
    double* regularisation  # [nodes] that, and a tiny share of each node's weight, so that Q is regular

cdef extern from "linalg/bundles.h" nogil:
    ctypedef struct pwlnet_bundles:
        int32_t nodes, edges
        int32_t* tail
        int32_t* head
        double* weight
        double* gain
        double* tie

    void pwlnet_bundles_init(
        pwlnet_bundles* bundles, int32_t nodes, int32_t arcs, const int32_t* tail, const int32_t* head,
        const double* gain, pwlnet_arena* arena,
    )
    void pwlnet_bundles_weigh(const pwlnet_bundles* bundles, const double* weight, int threads)


cdef inline double at_head(const double* gain, Py_ssize_t arc, double value) noexcept nogil:
    """The compiler takes the test out of a loop."""
    return gain[arc] * value if gain else value


cdef inline double weight_at_head(const double* gain, Py_ssize_t arc, double weight) noexcept nogil:
    return gain[arc] * gain[arc] * weight if gain else weight
