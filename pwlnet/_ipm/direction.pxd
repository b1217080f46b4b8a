from pwlnet._core.structures cimport pwlnet_arena
from pwlnet._ipm.imbalance cimport Imbalance
from pwlnet._ipm.iterate cimport pwlnet_iterate
from pwlnet._linalg.pcg cimport System
from pwlnet._linalg.preconditioner cimport Settings


cdef struct Newton:
    pwlnet_iterate* point
    System system
    Imbalance imbalance
    double* rhs  # [nodes]
    double* step  # [nodes] of the potentials

cdef void init_newton(Newton* self, pwlnet_iterate* point, Settings settings, pwlnet_arena* arena) noexcept nogil
cdef void find_imbalance(Newton* self) noexcept nogil
# The affine direction, into point.predicted.
cdef void predict(Newton* self, double relative, double absolute) noexcept nogil
# The direction for point.mu and point.second_order, into point.change; `step` is the first guess,
# and `mean` the mean complementarity.
cdef void correct(Newton* self, double relative, double absolute, double mean) noexcept nogil
