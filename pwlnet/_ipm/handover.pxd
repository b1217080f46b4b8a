from pwlnet._core.structures cimport pwlnet_model


cdef struct Handover:
    double budget  # the work that the simplex may spend on the try that is due
    double allowance_scale  # scales the number of undecided arcs allowed
    double undecided  # at the last iteration
    double due_error  # below which a try is due however many they are

# The work after which a simplex that started near the optimum had better give way to iterations.
cdef double crossover_budget(const pwlnet_model* model) noexcept nogil
cdef Handover new_handover(const pwlnet_model* model) noexcept nogil
# Called once an iteration, with the relative error, the numbers of arcs that are undecided and plainly on a slope,
# and whether the network's cuts are narrow. After a yes, a further call means that the try failed.
cdef bint is_due(Handover* self, double error, double undecided, double sloped, bint narrow) noexcept nogil
