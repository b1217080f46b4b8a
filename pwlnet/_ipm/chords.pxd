"""The state and the sweeps of the chord method, which csrc/ipm/chords.h documents."""
from libc.stdint cimport int32_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_model, pwlnet_monitor, pwlnet_units


cdef extern from "ipm/chords.h" nogil:
    ctypedef struct pwlnet_chord_totals:
        double gap, cost, magnitude, undecided, sloped, largest_flow, dual_infeasibility

    ctypedef struct pwlnet_chords:
        pwlnet_units units
        int threads
        int32_t* tail
        int32_t* head
        double* gain
        double* flow
        double* aimed_flow
        double* weight
        double* potential
        double* step
        double mu, most_gap, most_weight, far, primal_step, dual_step
        pwlnet_chord_totals totals

    void pwlnet_chords_init(
        pwlnet_chords* chords, const pwlnet_model* model, int threads, pwlnet_monitor* monitor, pwlnet_arena* arena
    )
    void pwlnet_chords_export(const pwlnet_chords* chords, double* flow, double* potential)
    void pwlnet_chords_measure(pwlnet_chords* chords, double allowance)
    void pwlnet_chords_advance(pwlnet_chords* chords)
