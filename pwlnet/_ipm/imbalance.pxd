"""How far a flow is from being conserved, as both interior-point loops measure it."""
from libc.math cimport fabs, sqrt

from pwlnet._linalg.graph cimport Graph, at_head


cdef struct Imbalance:
    double* at_node  # [nodes] outflow - inflow - supply, the paper's b - Ax
    double norm, worst  # its 2-norm and its largest magnitude
    double cost  # at the present potentials


cdef inline void add_outflow(const Graph* graph, const double* flow, double* total) noexcept nogil:
    cdef const double* gain = graph.gain
    cdef Py_ssize_t j
    for j in range(graph.arcs):
        total[graph.tail[j]] += flow[j]
        total[graph.head[j]] -= at_head(gain, j, flow[j])
    if gain:  # the ground need not balance
        total[graph.nodes - 1] = 0


cdef inline void find_excess(const Graph* graph, const double* supply, const double* flow, double* out) noexcept nogil:
    """Outflow - inflow - supply."""
    cdef Py_ssize_t v
    for v in range(graph.nodes):
        out[v] = -supply[v]
    add_outflow(graph, flow, out)


cdef inline void sum_up(Imbalance* self, const double[::1] potential) noexcept nogil:
    cdef double squares = 0
    cdef double worst = 0
    cdef double cost = 0
    cdef Py_ssize_t v
    for v in range(potential.shape[0]):
        squares += self.at_node[v] * self.at_node[v]
        worst = max(worst, fabs(self.at_node[v]))
        cost += self.at_node[v] * potential[v]
    self.norm = sqrt(squares)
    self.worst = worst
    self.cost = cost
