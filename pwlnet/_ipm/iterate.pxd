"""The iterate and its sweeps, which csrc/ipm/iterate.h documents."""
from libc.stdint cimport int32_t

from pwlnet._core.structures cimport pwlnet_arena, pwlnet_model, pwlnet_units


cdef extern from "ipm/iterate.h" nogil:
    ctypedef struct pwlnet_totals:
        double complementarity, primal_term, dual_term, cross_term, objective, magnitude
        double primal_ratio, dual_ratio, dual_infeasibility, largest_flow

    ctypedef enum pwlnet_sweep:
        PWLNET_WEIGH
        PWLNET_PREDICT
        PWLNET_MEASURE
        PWLNET_ADVANCE

    ctypedef struct pwlnet_iterate:
        int32_t nodes, arcs
        pwlnet_units units
        int threads
        double pairs
        double* potential
        int32_t* tail
        int32_t* head
        double* gain
        double* flow
        double* weight
        double* drift
        double* centring
        double* curvature
        double* predicted
        double* change
        double mu, second_order, damping, next_damping, primal_step, dual_step, dual_correction
        pwlnet_totals totals

    void pwlnet_iterate_init(
        pwlnet_iterate* point, const pwlnet_model* model, int threads, bint portable,
        pwlnet_arena* arena,
    )
    void pwlnet_iterate_sweep(pwlnet_iterate* point, pwlnet_sweep sweep)
    void pwlnet_iterate_export(const pwlnet_iterate* point, double* flow, double* potential)
