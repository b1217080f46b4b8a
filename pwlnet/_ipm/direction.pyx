"""The Newton direction, reduced to the potentials.

An arc's flow changes by weight * (change of tension) + pull, with the terms of its intervals summed
into one weight and one pull. Conservation then reads  A diag(weight) A' step = imbalance - A pull.
"""
from libc.math cimport INFINITY, copysign, sqrt
from libc.string cimport memcpy, memset

from pwlnet._core.structures cimport PWLNET_LEAST_REGULARISATION, pwlnet_arena, pwlnet_arena_zeros
from pwlnet._core.views cimport doubles, take_doubles
from pwlnet._ipm.imbalance cimport add_outflow, find_excess, sum_up
from pwlnet._ipm.iterate cimport pwlnet_iterate
from pwlnet._linalg.graph cimport Graph, at_head
from pwlnet._linalg.pcg cimport Accuracy, init_system, route_residual, solve_system
from pwlnet._linalg.preconditioner cimport Settings

# An arc takes routed flow up to this squared share of its distance from a breakpoint; more would block the step.
cdef double MOST_ROUTED = 0.05


cdef void init_newton(Newton* self, pwlnet_iterate* point, Settings settings, pwlnet_arena* arena) noexcept nogil:
    self.point = point
    self.system.preconditioner.least_regularisation = PWLNET_LEAST_REGULARISATION
    self.imbalance.at_node = take_doubles(arena, point.nodes)
    self.rhs = take_doubles(arena, point.nodes)
    self.step = <double*>pwlnet_arena_zeros(arena, point.nodes, sizeof(double))
    cdef Graph graph = Graph(point.nodes, point.arcs, point.tail, point.head, point.weight, point.gain, NULL, NULL)
    init_system(&self.system, graph, settings, arena)


cdef void find_imbalance(Newton* self) noexcept nogil:
    find_excess(&self.system.network, self.point.units.supply, self.point.flow, self.imbalance.at_node)
    sum_up(&self.imbalance, doubles(self.point.potential, self.point.nodes))


cdef void solve_potentials(Newton* self, const double* pull, bint guessed, Accuracy wanted) noexcept nogil:
    cdef Py_ssize_t nodes = self.point.nodes
    memcpy(self.rhs, self.imbalance.at_node, nodes * sizeof(double))
    add_outflow(&self.system.network, pull, self.rhs)
    solve_system(&self.system, doubles(self.rhs, nodes), doubles(self.step, nodes), guessed, wanted)


cdef void predict(Newton* self, double relative, double absolute) noexcept nogil:
    cdef pwlnet_iterate* point = self.point
    cdef double[::1] predicted = doubles(point.predicted, point.arcs)
    cdef double[::1] step = doubles(self.step, point.nodes)
    cdef const double* gain = point.gain
    cdef Py_ssize_t j
    solve_potentials(self, point.drift, guessed=False, wanted=Accuracy(relative, INFINITY, absolute))
    for j in range(point.arcs):
        predicted[j] = at_head(gain, j, step[point.head[j]]) - step[point.tail[j]]


cdef void correct(Newton* self, double relative, double absolute, double mean) noexcept nogil:
    cdef pwlnet_iterate* point = self.point
    cdef double[::1] change = doubles(point.change, point.arcs)
    cdef double[::1] step = doubles(self.step, point.nodes)
    cdef const double* gain = point.gain
    cdef Py_ssize_t j
    for j in range(point.arcs):  # the pull
        change[j] = point.drift[j] + point.mu * point.centring[j] + point.second_order * point.curvature[j]
    solve_potentials(self, point.change, guessed=True, wanted=Accuracy(relative, INFINITY, absolute))
    memset(point.change, 0, point.arcs * sizeof(double))
    route_residual(&self.system, change)  # so that flow is conserved however early CG stopped
    for j in range(point.arcs):
        if change[j] * change[j] > MOST_ROUTED * mean * point.weight[j]:
            change[j] = copysign(sqrt(MOST_ROUTED * mean * point.weight[j]), change[j])
        change[j] = change[j] / point.weight[j] + at_head(gain, j, step[point.head[j]]) - step[point.tail[j]]
