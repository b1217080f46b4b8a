"""A solve from end to end: presolve, choice of method, interior point, simplex, answer."""
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset, strcpy

from pwlnet._core.public cimport (
    PWLNET_AUTO, PWLNET_ERROR_MEMORY, PWLNET_ERROR_OPTIONS, PWLNET_IPM, PWLNET_ITERATION_LIMIT, PWLNET_OK,
    PWLNET_OPTIMAL, PWLNET_PAPER, PWLNET_SIMPLEX, PWLNET_STALLED, pwlnet_error, pwlnet_network,
    pwlnet_options, pwlnet_progress, pwlnet_result, pwlnet_solver,
)
from pwlnet._core.stages cimport (
    pwlnet_brief, pwlnet_presolve, pwlnet_presolve_objective, pwlnet_presolve_project,
    pwlnet_presolve_restore, pwlnet_presolve_run, pwlnet_finish, pwlnet_screen, pwlnet_settle_doubt, pwlnet_simplex_budget, pwlnet_verdict,
)
from pwlnet._core.structures cimport (
    PWLNET_RUNNING, pwlnet_arena, pwlnet_arena_free, pwlnet_arena_like, pwlnet_arena_release, pwlnet_arena_rewind,
    pwlnet_arena_take, pwlnet_fault, pwlnet_monitor,
    pwlnet_monitor_seconds, pwlnet_monitor_start, pwlnet_monitor_threads, pwlnet_parallel_threads,
    pwlnet_validate_options,
)
from pwlnet._core.views cimport take_doubles
from pwlnet._ipm.chord_loop cimport Run, follow_chords, start_chords
from pwlnet._ipm.handover cimport mending_budget
from pwlnet._ipm.loop cimport interior_point

cdef enum:
    HISTORY_ROOM = 1000  # iterations kept; no solve that converges comes near it

cdef struct Solver:
    pwlnet_arena arena  # holds everything that the result points to
    int64_t countdown
    pwlnet_presolve presolve
    pwlnet_monitor monitor
    pwlnet_verdict verdict
    pwlnet_result result
    pwlnet_fault fault


cdef void default_options(pwlnet_options* options) noexcept nogil:
    memset(options, 0, sizeof(pwlnet_options))
    options.size = sizeof(pwlnet_options)
    options.crossover = True
    options.tol = 1e-8
    options.max_iterations = -1
    options.time_limit = INFINITY
    options.primal_limit = -INFINITY
    options.dual_limit = INFINITY


cdef pwlnet_solver* create_solver() noexcept nogil:
    return <pwlnet_solver*>calloc(1, sizeof(Solver))


cdef void destroy_solver(pwlnet_solver* solver) noexcept nogil:
    if solver:
        pwlnet_arena_free(&(<Solver*>solver).arena)
        free(solver)


cdef const pwlnet_result* result_of(const pwlnet_solver* solver) noexcept nogil:
    return &(<Solver*>solver).result


cdef char* message_of(pwlnet_solver* solver) noexcept nogil:
    return (<Solver*>solver).fault.message


cdef void fail_allocation(pwlnet_solver* solver, int64_t count) noexcept nogil:
    (<Solver*>solver).countdown = count
    (<Solver*>solver).arena.countdown = &(<Solver*>solver).countdown


cdef void run_simplex(Solver* self, pwlnet_brief brief) noexcept nogil:
    pwlnet_finish(&self.verdict, brief)


cdef bint try_simplex(Solver* self, pwlnet_brief brief) noexcept nogil:
    """Run the simplex within a budget, counted in work so that answers repeat. Returns whether it ended the solve."""
    cdef pwlnet_arena kept = self.arena
    run_simplex(self, brief)
    if self.arena.failed or self.monitor.halt != PWLNET_STALLED:
        return True
    pwlnet_arena_rewind(&self.arena, &kept)
    self.monitor.halt, self.monitor.progress.pivots = PWLNET_RUNNING, 0
    return False


cdef int run_chords(Solver* self, double* flow, double* potential) noexcept nogil:
    """Follow the chords until the simplex can finish from there, which ends the solve. Returns their last status."""
    cdef pwlnet_arena scratch = pwlnet_arena_like(&self.arena)
    cdef int status = PWLNET_STALLED, threads = pwlnet_parallel_threads(self.monitor.options.threads)
    cdef Run run
    start_chords(&run, &self.presolve.model, &self.monitor, &scratch, threads)
    while not scratch.failed:
        status = follow_chords(&run, flow, potential)
        if status != PWLNET_OPTIMAL or try_simplex(self, pwlnet_brief(flow, potential, -1, run.handover.budget)):
            break
    pwlnet_arena_release(&self.arena, &scratch)
    return status


cdef int run_intervals(Solver* self, double* flow, double* potential) noexcept nogil:
    cdef pwlnet_arena scratch = pwlnet_arena_like(&self.arena)
    cdef int threads = pwlnet_parallel_threads(self.monitor.options.threads)
    cdef int status = interior_point(&self.presolve.model, &self.monitor, &scratch, threads, flow, potential)
    pwlnet_arena_release(&self.arena, &scratch)
    return status


cdef inline bint has_given_up(int status, const pwlnet_options* options) noexcept nogil:
    return status == PWLNET_STALLED or (status == PWLNET_ITERATION_LIMIT and options.max_iterations < 0)


cdef void run_interior_point(Solver* self, const pwlnet_options* options) noexcept nogil:
    cdef double* flow = take_doubles(&self.arena, self.presolve.model.arcs)
    cdef double* potential = take_doubles(&self.arena, self.presolve.model.nodes)
    self.monitor.history = <pwlnet_progress*>pwlnet_arena_take(
        &self.arena, HISTORY_ROOM, sizeof(pwlnet_progress)
    )
    if self.arena.failed:
        return
    self.monitor.history_room = HISTORY_ROOM
    self.result.method = PWLNET_PAPER if options.method == PWLNET_PAPER else PWLNET_IPM
    cdef int status = PWLNET_STALLED
    if options.crossover and options.method != PWLNET_PAPER:
        status = run_chords(self, flow, potential)
        if status == PWLNET_OPTIMAL:
            return
        if has_given_up(status, options) and not self.arena.failed and pwlnet_settle_doubt(&self.verdict, NULL):
            return
    if has_given_up(status, options) and not self.arena.failed:
        status = run_intervals(self, flow, potential)
    if self.arena.failed:
        return

    self.result.status = status
    cdef bint gave_up = has_given_up(status, options)
    if gave_up and pwlnet_settle_doubt(&self.verdict, NULL):
        return
    if gave_up or (options.crossover and status == PWLNET_OPTIMAL):
        self.result.recovered = gave_up
        run_simplex(self, pwlnet_brief(flow, potential, -1, INFINITY))
    elif status == PWLNET_OPTIMAL:
        pwlnet_presolve_restore(&self.presolve, flow)
        self.result.flow = self.presolve.flow
        self.result.potential = potential


cdef double simplex_budget(Solver* self, const pwlnet_options* options) noexcept nogil:
    if options.method == PWLNET_SIMPLEX or self.presolve.model.arcs == 0:
        return INFINITY
    return pwlnet_simplex_budget(&self.presolve.model, &self.arena) if options.method == PWLNET_AUTO else 0


cdef bint try_warm(Solver* self, const pwlnet_options* options, double budget) noexcept nogil:
    cdef double* flow = take_doubles(&self.arena, self.presolve.model.arcs)
    if not flow:
        return True
    pwlnet_presolve_project(&self.presolve, options.warm_flow, flow)
    budget = max(budget, mending_budget(&self.presolve.model))
    return try_simplex(self, pwlnet_brief(flow, options.warm_potential, options.max_iterations, budget))


cdef void run_method(Solver* self, const pwlnet_options* options) noexcept nogil:
    cdef double budget = simplex_budget(self, options)
    cdef bint ended = False
    self.result.method = PWLNET_SIMPLEX
    if options.warm_flow:
        ended = try_warm(self, options, budget)
    elif budget > 0:
        ended = try_simplex(self, pwlnet_brief(NULL, NULL, options.max_iterations, budget))
    if not ended:
        run_interior_point(self, options)


cdef void report(Solver* self) noexcept nogil:
    cdef pwlnet_result* result = &self.result
    if result.status == PWLNET_OPTIMAL:
        result.objective = pwlnet_presolve_objective(&self.presolve)
    result.iterations = self.monitor.progress.iterations
    result.cg_steps = self.monitor.progress.cg_steps
    result.pivots = self.monitor.progress.pivots
    result.seconds = pwlnet_monitor_seconds(&self.monitor)
    result.history = self.monitor.history
    result.history_size = self.monitor.history_size


cdef void forget_result(Solver* self) noexcept nogil:
    memset(&self.result, 0, sizeof(pwlnet_result))
    self.result.status = PWLNET_STALLED
    self.result.objective = NAN


cdef pwlnet_error solve(
    pwlnet_solver* solver, const pwlnet_network* network, const pwlnet_options* options
) noexcept nogil:
    cdef Solver* self = <Solver*>solver
    if pwlnet_validate_options(options, network, &self.fault) != PWLNET_OK:
        return PWLNET_ERROR_OPTIONS
    cdef pwlnet_arena previous = self.arena  # a warm start may point into the last result
    self.arena = pwlnet_arena_like(&previous)
    if not options.warm_flow:
        pwlnet_arena_free(&previous)
    forget_result(self)
    pwlnet_monitor_start(&self.monitor, options)
    cdef int threads = pwlnet_monitor_threads(&self.monitor, network.arcs)
    pwlnet_presolve_run(&self.presolve, network, options.method != PWLNET_PAPER, threads, &self.arena)
    memset(&self.verdict, 0, sizeof(pwlnet_verdict))
    self.verdict.presolve, self.verdict.monitor = &self.presolve, &self.monitor
    self.verdict.arena, self.verdict.result = &self.arena, &self.result
    self.result.method = PWLNET_SIMPLEX
    if not self.arena.failed and not pwlnet_screen(&self.verdict):
        run_method(self, options)
    pwlnet_arena_free(&previous)
    if self.arena.failed:
        pwlnet_arena_free(&self.arena)
        forget_result(self)
        strcpy(self.fault.message, "out of memory")
        return PWLNET_ERROR_MEMORY
    report(self)
    return PWLNET_OK
