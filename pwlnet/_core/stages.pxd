"""The stages of a solve that csrc/ implements; its headers document them."""
from libc.stdint cimport int64_t

from pwlnet._core.public cimport pwlnet_extension, pwlnet_network, pwlnet_options, pwlnet_result
from pwlnet._core.structures cimport pwlnet_arena, pwlnet_job, pwlnet_model, pwlnet_monitor


cdef extern from "presolve/grounding.h" nogil:
    ctypedef struct pwlnet_grounding:
        pwlnet_network network
        const double* gain
        const double* warm_flow
        const double* warm_potential

    bint pwlnet_needs_ground(const pwlnet_network* network, const pwlnet_extension* extension)
    bint pwlnet_has_gains(const pwlnet_network* network, const pwlnet_extension* extension)
    void pwlnet_ground(
        pwlnet_grounding* grounding, const pwlnet_network* given, const pwlnet_extension* extension,
        const pwlnet_options* options, pwlnet_arena* arena,
    )

cdef extern from "verdict/ungrounding.h" nogil:
    void pwlnet_unground(const pwlnet_grounding* grounding, pwlnet_result* result, pwlnet_arena* arena)

cdef extern from "presolve/presolve.h" nogil:
    ctypedef struct pwlnet_presolve:
        const pwlnet_network* network
        pwlnet_model model

    void pwlnet_presolve_run(
        pwlnet_presolve* presolve, const pwlnet_network* network, bint merge, pwlnet_monitor* monitor,
        pwlnet_arena* arena,
    )
    void pwlnet_presolve_with_gains(
        pwlnet_presolve* presolve, const pwlnet_network* network, const double* gain, pwlnet_monitor* monitor,
        pwlnet_arena* arena,
    )

cdef extern from "presolve/postsolve.h" nogil:
    void pwlnet_presolve_project(const pwlnet_presolve* presolve, const double* flow, double* model_flow)
    double pwlnet_cost_of(const pwlnet_network* network, const double* flow, int threads)

cdef extern from "presolve/working_set.h" nogil:
    bint pwlnet_suits_working_set(const pwlnet_network* network, pwlnet_arena* arena)

cdef extern from "presolve/series_parallel.h" nogil:
    ctypedef struct pwlnet_series_parallel:
        pwlnet_network core
        double constant

    bint pwlnet_series_parallel_find(
        pwlnet_series_parallel* folded, const pwlnet_model* model, double most_left, pwlnet_monitor* monitor,
        pwlnet_arena* arena,
    )
    void pwlnet_series_parallel_fold(
        pwlnet_series_parallel* folded, const pwlnet_network* network, double* flow, pwlnet_monitor* monitor,
        pwlnet_arena* arena,
    )
    bint pwlnet_series_parallel_unfold(
        const pwlnet_series_parallel* folded, const double* core_flow, const double* core_potential, double* flow,
        double* potential,
    )

cdef extern from "presolve/chains.h" nogil:
    ctypedef struct pwlnet_chains:
        pwlnet_network core
        const double* gain
        double constant

    bint pwlnet_chains_fold(
        pwlnet_chains* chains, const pwlnet_model* model, const pwlnet_network* network, double most_left,
        pwlnet_monitor* monitor, pwlnet_arena* arena,
    )
    void pwlnet_chains_unfold(
        const pwlnet_chains* chains, const double* core_flow, const double* core_potential, double* flow,
        double* potential,
    )

cdef extern from "presolve/penalties.h" nogil:
    const double* pwlnet_soften_penalties(const pwlnet_network* network, pwlnet_arena* arena)

cdef extern from "verdict/verdict.h" nogil:
    ctypedef struct pwlnet_verdict:
        pwlnet_presolve* presolve
        pwlnet_monitor* monitor
        pwlnet_arena* arena
        pwlnet_result* result
        const pwlnet_network* given
        bint may_be_unbounded

    bint pwlnet_verdict_has_halted(const pwlnet_verdict* verdict)
    bint pwlnet_screen_total(pwlnet_verdict* verdict, const pwlnet_network* network)
    bint pwlnet_screen_supplies(pwlnet_verdict* verdict, const pwlnet_network* network)
    bint pwlnet_screen_cycles(pwlnet_verdict* verdict)
    bint pwlnet_settle_doubt(pwlnet_verdict* verdict, const double* flow)

cdef extern from "plan/accuracy.h" nogil:
    bint pwlnet_accept_interior(pwlnet_verdict* verdict, const double* flow, double* potential, double tol)

cdef extern from "plan/exactness.h" nogil:
    bint pwlnet_accept_exact(pwlnet_verdict* verdict, const double* flow, double* potential)

cdef extern from "plan/attempt.h" nogil:
    ctypedef struct pwlnet_attempt:
        int64_t pivot_limit
        double work

    void pwlnet_attempt_init(
        pwlnet_attempt* attempt, pwlnet_verdict* verdict, const double* flow, const double* potential
    )
    bint pwlnet_attempt_run(pwlnet_attempt* attempt, double work_limit)
    void pwlnet_attempt_free(pwlnet_attempt* attempt)

cdef extern from "plan/sifting.h" nogil:
    ctypedef struct pwlnet_sifting:
        pwlnet_verdict verdict
        pwlnet_attempt attempt

    void pwlnet_sifting_init(pwlnet_sifting* sifting, const pwlnet_network* network, const pwlnet_verdict* verdict)
    void pwlnet_sifting_start(pwlnet_sifting* sifting, const double* flow, const double* potential)

cdef extern from "plan/sampling.h" nogil:
    const double* pwlnet_guess_potentials(pwlnet_sifting* sifting)

cdef extern from "plan/forecast.h" nogil:
    pwlnet_attempt* pwlnet_nearer_optimum(pwlnet_attempt* cold, pwlnet_attempt* warm)

cdef extern from "plan/race.h" nogil:
    ctypedef struct pwlnet_rival:
        pwlnet_attempt* attempt

    ctypedef struct pwlnet_race:
        pwlnet_rival rival
        pwlnet_monitor* monitor
        bint is_struggling

    void pwlnet_race_enter(pwlnet_race* race, pwlnet_attempt* rival, const pwlnet_model* model)
    bint pwlnet_race_lead(pwlnet_race* race)
    bint pwlnet_race_start(pwlnet_race* race, pwlnet_job step, void* context)
    bint pwlnet_race_iterate(pwlnet_race* race, pwlnet_job step, void* context)
    bint pwlnet_race_crossover(pwlnet_race* race, pwlnet_attempt* crossover, double work_limit)
