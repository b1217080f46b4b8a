"""Solves Q x = rhs for the weighted Laplacian Q = A diag(weight) A', which is never formed."""
from pwlnet._core.structures cimport PWLNET_RANGES, pwlnet_arena
from pwlnet._linalg.graph cimport Graph, pwlnet_bundles
from pwlnet._linalg.preconditioner cimport Preconditioner, Settings


cdef struct Accuracy:  # CG stops once the residual is below all three
    double relative  # in the preconditioned norm, of the first residual
    double energy  # the square of that norm, which estimates e'Qe for the error e
    double absolute  # in the 2-norm; ignored where the preconditioner makes it needless

cdef struct System:
    Graph network  # as given; with gains its last node is the ground, where x is 0 and rhs is ignored
    pwlnet_bundles bundles  # with gains
    Graph graph  # the network, or its bundles
    Preconditioner preconditioner
    double* residual  # [nodes] rhs - Q x
    double* correction  # [nodes] the preconditioned residual
    double* search  # [nodes]
    double* product  # [2 nodes] Q search, as the sum of two halves of the arcs
    double* mode  # [nodes] with gains, a unit vector that Q nearly annuls; or NULL
    double mode_inverse  # of its energy, or 0 while the preconditioner needs no help with it
    # What the parts of a vector operation are given, and give back:
    double* x
    double factor
    double[PWLNET_RANGES] sums

# The caller checks arena.failed. A Cholesky factor takes its memory on first use, and halts the monitor without it.
cdef void init_system(System* self, Graph network, Settings settings, pwlnet_arena* arena) noexcept nogil
cdef void update_system(System* self) noexcept nogil  # after the graph's weights change
# Improves the guess x, or with `guessed` false overwrites it.
cdef void solve_system(
    System* self, const double[::1] rhs, double[::1] x, bint guessed, Accuracy wanted
) noexcept nogil
# Adds a flow on the maximum spanning forest whose inflow - outflow is what the last solve
# left over, if the preconditioner in use keeps the cost of that flow small. With gains it adds nothing.
cdef void route_residual(System* self, double[::1] flow) noexcept nogil
