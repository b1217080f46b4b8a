from pwlnet._core.state cimport Plan


# Ends the solve. Under `auto` the simplex races it, and may do so first.
cdef void run_interior_point(Plan* self) noexcept nogil
# Takes the memory for the plan's flow and potentials, and for the history. Returns whether there was any.
cdef bint take_iterate(Plan* self) noexcept nogil
# The simplex from the plan's flow and potentials.
cdef bint try_crossover(Plan* self, double work_limit) noexcept nogil
