"""The stages of a solve that csrc/ implements; its headers document them."""
from libc.stdint cimport int64_t

from pwlnet._core.public cimport pwlnet_network, pwlnet_result
from pwlnet._core.structures cimport pwlnet_arena, pwlnet_model, pwlnet_monitor


cdef extern from "presolve/presolve.h" nogil:
    ctypedef struct pwlnet_presolve:
        pwlnet_model model
        double* flow

    void pwlnet_presolve_run(
        pwlnet_presolve* presolve, const pwlnet_network* network, bint merge, int threads, pwlnet_arena* arena
    )
    void pwlnet_presolve_restore(pwlnet_presolve* presolve, const double* model_flow)
    void pwlnet_presolve_project(const pwlnet_presolve* presolve, const double* flow, double* model_flow)
    double pwlnet_presolve_objective(const pwlnet_presolve* presolve)

cdef extern from "verdict/verdict.h" nogil:
    ctypedef struct pwlnet_verdict:
        pwlnet_presolve* presolve
        pwlnet_monitor* monitor
        pwlnet_arena* arena
        pwlnet_result* result

    bint pwlnet_screen(pwlnet_verdict* verdict)
    bint pwlnet_settle_doubt(pwlnet_verdict* verdict, const double* flow)

cdef extern from "verdict/finish.h" nogil:
    ctypedef struct pwlnet_brief:
        const double* flow
        const double* potential
        int64_t pivot_limit
        double work_limit

    void pwlnet_finish(pwlnet_verdict* verdict, pwlnet_brief brief)

cdef extern from "choice.h" nogil:
    double pwlnet_simplex_budget(const pwlnet_model* model, pwlnet_arena* arena)
