"""The stages of a solve that csrc/ implements; its headers document them."""
from libc.stdint cimport int64_t

from pwlnet._core.public cimport pwlnet_network, pwlnet_result
from pwlnet._core.structures cimport pwlnet_arena, pwlnet_model, pwlnet_monitor


cdef extern from "presolve/presolve.h" nogil:
    ctypedef struct pwlnet_presolve:
        const pwlnet_network* network
        pwlnet_model model

    void pwlnet_presolve_run(
        pwlnet_presolve* presolve, const pwlnet_network* network, bint merge, pwlnet_monitor* monitor,
        pwlnet_arena* arena,
    )

cdef extern from "presolve/postsolve.h" nogil:
    void pwlnet_presolve_project(const pwlnet_presolve* presolve, const double* flow, double* model_flow)
    double pwlnet_postsolve_objective(const pwlnet_presolve* presolve)

cdef extern from "presolve/penalties.h" nogil:
    const double* pwlnet_soften_penalties(const pwlnet_network* network, pwlnet_arena* arena)

cdef extern from "verdict/verdict.h" nogil:
    ctypedef struct pwlnet_verdict:
        pwlnet_presolve* presolve
        pwlnet_monitor* monitor
        pwlnet_arena* arena
        pwlnet_result* result

    bint pwlnet_verdict_has_halted(const pwlnet_verdict* verdict)
    bint pwlnet_screen_supplies(pwlnet_verdict* verdict, const pwlnet_network* network)
    bint pwlnet_screen_cycles(pwlnet_verdict* verdict)
    bint pwlnet_settle_doubt(pwlnet_verdict* verdict, const double* flow)

cdef extern from "plan/accuracy.h" nogil:
    bint pwlnet_accept_interior(pwlnet_verdict* verdict, const double* flow, double* potential, double tol)

cdef extern from "plan/attempt.h" nogil:
    ctypedef struct pwlnet_attempt:
        int64_t pivot_limit
        double start_limit, work

    void pwlnet_attempt_init(
        pwlnet_attempt* attempt, pwlnet_verdict* verdict, const double* flow, const double* potential
    )
    bint pwlnet_attempt_run(pwlnet_attempt* attempt, double work_limit)
    void pwlnet_attempt_free(pwlnet_attempt* attempt)

cdef extern from "plan/choice.h" nogil:
    double pwlnet_simplex_budget(const pwlnet_model* model, pwlnet_arena* arena)
