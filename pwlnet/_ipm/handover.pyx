"""When the simplex should try to take over from the chord method."""
from libc.math cimport INFINITY, pow

from pwlnet._core.structures cimport pwlnet_model

# There is no try above the first of these errors; below the second, iterating is no more use.
cdef double SETTLED_ERROR = 2e-3
cdef double LEAST_ERROR = 1e-11
# The undecided arcs allowed are a multiple, larger where cuts are narrow, of this power of those on a slope.
# They grow so slowly because the simplex pays for each wrong arc in proportion to the network's size.
cdef double NARROW_ALLOWANCE = 240
cdef double WIDE_ALLOWANCE = 115
cdef double POWER = 0.4
cdef double FEW_ARCS = 20  # may always be undecided
cdef double SHARE_WITH_GAINS = 0.1  # of that allowance, since their pivots cost more
# An iteration that leaves this share of the undecided arcs raises the allowance by a factor, unless they
# still outnumber those on a slope this many times.
cdef double SLOW = 0.8
cdef double RELAXATION = 1.3
cdef double CROWD = 4
# Where such a crowd lingers at this error, it sits in degenerate corners and does no harm, so a try is due; after a
# failed one, at this share of its error.
cdef double DUE_ERROR = 4e-6
cdef double DUE_ERROR_FALL = 1e-2
cdef double TIGHTENING = 0.4  # a failed try must be followed by this share of its undecided arcs
cdef double WORK = 400  # of the first try, for each node and arc, ...
cdef double LEAST_WORK = 2e6  # ... and besides. Each further try gets twice as much.
cdef double WORK_WITH_GAINS = 2  # times that, since there is no dual simplex


cdef double crossover_budget(const pwlnet_model* model) noexcept nogil:
    return (LEAST_WORK + WORK * (<double>model.nodes + model.arcs)) * (WORK_WITH_GAINS if model.gain else 1)


cdef Handover new_handover(const pwlnet_model* model) noexcept nogil:
    return Handover(crossover_budget(model) / 2, SHARE_WITH_GAINS if model.gain else 1, INFINITY, DUE_ERROR)


cdef bint is_due(Handover* self, double error, double undecided, double sloped, bint narrow) noexcept nogil:
    cdef double allowed = FEW_ARCS + (NARROW_ALLOWANCE if narrow else WIDE_ALLOWANCE) * pow(sloped, POWER)
    cdef bint slow = undecided > SLOW * self.undecided and undecided < CROWD * sloped
    cdef bint is_degenerate = undecided > CROWD * sloped and error <= self.due_error
    self.undecided = undecided
    if error <= LEAST_ERROR:
        self.budget = INFINITY
        return True
    if error > SETTLED_ERROR:
        return False
    self.allowance_scale *= RELAXATION if slow else 1
    if undecided > self.allowance_scale * allowed and not is_degenerate:
        return False
    self.due_error = error * DUE_ERROR_FALL
    self.budget = 2 * self.budget
    self.allowance_scale = TIGHTENING * undecided / allowed
    return True
