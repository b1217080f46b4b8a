from libc.stdint cimport int32_t, uint64_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_monitor, pwlnet_tree
from pwlnet._linalg.factors cimport pwlnet_factor
from pwlnet._linalg.forest cimport Forest
from pwlnet._linalg.graph cimport Graph


cdef struct Node:  # the XOR of the arcs that it has left and of their other ends, which at a leaf name its parent
    int32_t degree, arc, parent

cdef struct Tree:  # a forest's arcs as branches, and a core of the nodes that lie on or between its cycles
    Node* node  # [nodes] at the top of a tree, the arc is -1 and the parent the node itself
    int32_t* order  # [nodes + 1] the core, then each node after its parent; it starts at 1
    pwlnet_tree threaded  # the paper's arrays, below one extra node; without the paper, it has 0 nodes
    # The LDL' factors of the branches, by place in the order:
    int32_t* above  # [nodes + 1] the parent
    double* ratio  # [nodes + 1] the arc's weight times its gain, over the pivot
    double* inverse  # [nodes + 1] of the pivot
    pwlnet_factor core
    int32_t* in_core  # [nodes] the place there, or -1

cdef void init_tree(
    Tree* self, const Graph* graph, bint threaded, int32_t extra, uint64_t seed, pwlnet_arena* arena
) noexcept nogil
cdef void order_tree(Tree* self, const Graph* graph, const Forest* forest) noexcept nogil
# `tie` is the weight that holds each node to 0, and is overwritten.
cdef void factor_tree(
    Tree* self, const Graph* graph, const Forest* forest, double[::1] tie, pwlnet_monitor* monitor
) noexcept nogil
cdef void solve_tree(const Tree* self, const double[::1] rhs, double[::1] x) noexcept nogil
# Needs a forest without cycles.
cdef void route(const Tree* self, const Graph* graph, double[::1] residual, double[::1] flow) noexcept nogil
