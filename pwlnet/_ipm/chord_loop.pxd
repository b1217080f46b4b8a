from pwlnet._core.structures cimport pwlnet_arena, pwlnet_model, pwlnet_monitor
from pwlnet._ipm.chords cimport pwlnet_chords
from pwlnet._ipm.handover cimport Handover
from pwlnet._ipm.imbalance cimport Imbalance
from pwlnet._ipm.stopping cimport Outcome, Convergence
from pwlnet._linalg.pcg cimport System


cdef struct Run:
    pwlnet_chords chords
    System system
    const pwlnet_model* model
    pwlnet_monitor* monitor
    Imbalance imbalance
    double* rhs  # [nodes] the imbalance of the aimed flows
    double priced_imbalance  # at the step of the potentials
    Convergence convergence  # of the gap and the priced imbalance together
    Handover handover

# The caller checks arena.failed; review_chords checks the monitor.
cdef void start_chords(
    Run* run, const pwlnet_model* model, pwlnet_monitor* monitor, pwlnet_arena* arena, int threads
) noexcept nogil
cdef void iterate_chords(Run* run) noexcept nogil
# Reports an iteration, or else only asks whether there may be another. Returns CONVERGED once the simplex should try to
# finish, within handover.budget; iterations after that go on to a stricter standard. Unless the outcome is GOING_ON or
# the monitor has halted, it gives the flow and potentials reached.
cdef Outcome review_chords(Run* run, bint has_iterated, double* flow, double* potential) noexcept nogil
