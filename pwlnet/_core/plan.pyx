"""The plan of a solve: which method runs when. Read it from the top.

Each `try_` function returns whether it has ended the solve, with a verdict, at one of the caller's limits, or for
lack of memory. If it has not, the plan goes on to its next step.
"""
from libc.math cimport INFINITY
from libc.string cimport memset

from pwlnet._core.public cimport (
    PWLNET_AUTO, PWLNET_IPM, PWLNET_ITERATION_LIMIT, PWLNET_OPTIMAL, PWLNET_PAPER, PWLNET_SIMPLEX, PWLNET_STALLED,
    PWLNET_UNBOUNDED, pwlnet_network, pwlnet_options, pwlnet_progress, pwlnet_result,
)
from pwlnet._core.stages cimport (
    pwlnet_accept_interior, pwlnet_attempt, pwlnet_attempt_free, pwlnet_attempt_init, pwlnet_attempt_run,
    pwlnet_postsolve_objective, pwlnet_presolve, pwlnet_presolve_project, pwlnet_presolve_run, pwlnet_screen_cycles,
    pwlnet_screen_supplies, pwlnet_settle_doubt, pwlnet_simplex_budget, pwlnet_soften_penalties, pwlnet_verdict,
    pwlnet_verdict_has_halted,
)
from pwlnet._core.structures cimport (
    pwlnet_arena, pwlnet_arena_like, pwlnet_arena_release, pwlnet_arena_take, pwlnet_monitor, pwlnet_parallel_threads,
)
from pwlnet._core.views cimport take_doubles
from pwlnet._ipm cimport chord_loop, loop
from pwlnet._ipm.handover cimport crossover_budget
from pwlnet._ipm.stopping cimport CONVERGED, EXHAUSTED, GOING_ON, HALTED, JAMMED, STALLED, STRUGGLING, Outcome

cdef enum:
    HISTORY_ROOM = 1000  # iterations kept; no solve that converges comes near it
# The simplex's work that takes about as long as an iteration, and as a step of CG, for each arc.
cdef double ITERATION_WORK = 80
cdef double CG_WORK = 3
# Most interior points end within the first of these many iterations. Unless it is jammed, the simplex's share
# of the work grows from nothing then, and is even at the second.
cdef double USUAL_ITERATIONS = 20
cdef double EVEN_ITERATIONS = 40
# A warm start has this much work for each node and arc to itself. Then a cold start gets a share of each further turn.
cdef double FIRST_TURN = 60
cdef double TURN_GROWTH = 1.5
cdef double COLD_SHARE = 0.5

cdef struct Plan:
    const pwlnet_options* options
    pwlnet_monitor* monitor
    pwlnet_arena* arena
    pwlnet_result* result
    pwlnet_presolve presolve
    pwlnet_verdict verdict
    pwlnet_attempt cold  # the simplex from nothing, which runs whenever its turn comes
    double trial  # the work that it gets before the interior point starts
    double* flow  # [model arcs] and ...
    double* potential  # [nodes] ... the latest interior point


cdef void solve_network(
    const pwlnet_network* network, pwlnet_monitor* monitor, pwlnet_arena* arena, pwlnet_result* result
) noexcept nogil:
    cdef Plan plan
    result.method = PWLNET_SIMPLEX
    init_plan(&plan, monitor, arena, result)
    cdef bint has_ended = (
        try_screens(&plan, network)  # plainly infeasible or unbounded
        or try_warm_start(&plan)  # the simplex from the caller's start
        or try_cold(&plan, plan.trial)  # the simplex from nothing, for as long as the method allows
        or try_softened(&plan)  # the interior point with milder penalties, and then the simplex
    )
    if not has_ended:
        run_interior_point(&plan)
    pwlnet_attempt_free(&plan.cold)
    if result.status == PWLNET_OPTIMAL and not arena.failed:
        result.objective = pwlnet_postsolve_objective(&plan.presolve)


cdef void run_interior_point(Plan* self) noexcept nogil:
    self.result.method = PWLNET_PAPER if self.options.method == PWLNET_PAPER else PWLNET_IPM
    cdef bint has_ended = (
        not take_iterate(self)
        or try_chords(self)  # the chord method, and crossover
        or try_intervals(self)  # the method over intervals, with or without crossover
    )
    if not has_ended:  # both have given up, so the simplex finishes from the best iterate
        self.result.recovered = True
        try_crossover(self, INFINITY)


cdef void init_plan(Plan* self, pwlnet_monitor* monitor, pwlnet_arena* arena, pwlnet_result* result) noexcept nogil:
    memset(self, 0, sizeof(Plan))
    self.options = monitor.options
    self.monitor = monitor
    self.arena = arena
    self.result = result
    self.verdict.presolve = &self.presolve
    self.verdict.monitor = monitor
    self.verdict.arena = arena
    self.verdict.result = result
    pwlnet_attempt_init(&self.cold, &self.verdict, flow=NULL, potential=NULL)


cdef bint try_screens(Plan* self, const pwlnet_network* network) noexcept nogil:
    """Presolves between the two screens, and then sets the simplex's trial."""
    if pwlnet_screen_supplies(&self.verdict, network):
        return True
    cdef bint merges_parallel_arcs = self.options.method != PWLNET_PAPER
    pwlnet_presolve_run(&self.presolve, network, merges_parallel_arcs, self.monitor, self.arena)
    if pwlnet_screen_cycles(&self.verdict):
        return True
    self.trial = choose_trial(self)
    self.cold.pivot_limit = self.options.max_iterations
    self.cold.start_limit = self.trial
    return self.arena.failed


cdef double choose_trial(Plan* self) noexcept nogil:
    if self.options.method == PWLNET_SIMPLEX or self.presolve.model.arcs == 0:
        return INFINITY
    return pwlnet_simplex_budget(&self.presolve.model, self.arena) if self.options.method == PWLNET_AUTO else 0


cdef bint try_warm_start(Plan* self) noexcept nogil:
    return self.options.warm_flow != NULL and try_warm(self, self.options.warm_flow, self.options.warm_potential)


cdef bint try_warm(Plan* self, const double* network_flow, const double* potential) noexcept nogil:
    """Nothing tells in advance whether a start is any help, so a cold one takes turns with it."""
    cdef double* flow = take_doubles(self.arena, self.presolve.model.arcs)
    if not flow:
        return True
    cdef double turn = FIRST_TURN * (1.0 + self.presolve.model.nodes + self.presolve.model.arcs)
    cdef double budget = max(self.trial, crossover_budget(&self.presolve.model))
    cdef bint has_ended = False
    cdef pwlnet_attempt warm
    pwlnet_presolve_project(&self.presolve, network_flow, flow)
    pwlnet_attempt_init(&warm, &self.verdict, flow, potential)
    warm.pivot_limit = self.options.max_iterations
    if warm.pivot_limit >= 0:  # which must not stop the cold start first
        turn = budget
    while not has_ended and warm.work < budget:
        has_ended = (
            pwlnet_attempt_run(&warm, min(turn, budget)) or try_cold(self, min(COLD_SHARE * turn, self.trial))
        )
        turn *= TURN_GROWTH
    pwlnet_attempt_free(&warm)
    return has_ended


cdef bint try_cold(Plan* self, double work_limit) noexcept nogil:
    if self.cold.work >= work_limit or not pwlnet_attempt_run(&self.cold, work_limit):
        return False
    self.result.method = PWLNET_SIMPLEX
    return True


cdef bint may_soften(const pwlnet_options* options) noexcept nogil:
    """Only the simplex can restore the slopes, and limits must apply to the caller's own problem."""
    return (
        options.crossover and options.method != PWLNET_PAPER and options.max_iterations < 0
        and options.primal_limit == -INFINITY and options.dual_limit == INFINITY
    )


cdef bint try_softened(Plan* self) noexcept nogil:
    """Solve with milder penalties first, if there are any, and start the simplex from there."""
    cdef pwlnet_network softened = self.presolve.network[0]
    cdef pwlnet_result* result = self.result
    cdef Plan first
    softened.slopes = pwlnet_soften_penalties(&softened, self.arena) if may_soften(self.options) else NULL
    if not softened.slopes:
        return self.arena.failed
    result.method = PWLNET_IPM
    init_plan(&first, self.monitor, self.arena, result)
    if not try_screens(&first, &softened):
        run_interior_point(&first)
    pwlnet_attempt_free(&first.cold)
    if self.arena.failed or result.status not in (PWLNET_OPTIMAL, PWLNET_UNBOUNDED):
        return True
    cdef const double* flow = result.flow
    cdef const double* potential = result.potential  # NULL if only the penalties keep a cycle from gaining
    result.flow = NULL
    result.potential = NULL
    result.cycle = NULL
    result.cycle_direction = NULL
    result.cycle_size = 0
    return potential != NULL and try_warm(self, flow, potential)


cdef bint take_iterate(Plan* self) noexcept nogil:
    """Takes the memory for the interior point's answer and history. Returns whether there was any."""
    cdef pwlnet_monitor* monitor = self.monitor
    self.flow = take_doubles(self.arena, self.presolve.model.arcs)
    self.potential = take_doubles(self.arena, self.presolve.model.nodes)
    if not monitor.history:
        monitor.history = <pwlnet_progress*>pwlnet_arena_take(self.arena, HISTORY_ROOM, sizeof(pwlnet_progress))
        monitor.history_room = HISTORY_ROOM
    return not self.arena.failed


cdef bint try_chords(Plan* self) noexcept nogil:
    if not self.options.crossover or self.options.method == PWLNET_PAPER:
        return False
    cdef pwlnet_arena scratch = pwlnet_arena_like(self.arena)
    cdef int threads = pwlnet_parallel_threads(self.options.threads)
    cdef Outcome outcome = GOING_ON
    cdef bint has_ended = False
    cdef chord_loop.Run run
    chord_loop.start_chords(&run, &self.presolve.model, self.monitor, &scratch, threads)
    while not (has_ended or scratch.failed or outcome in (STALLED, EXHAUSTED)):
        outcome = chord_loop.follow_chords(&run, self.flow, self.potential)
        if outcome == CONVERGED:
            has_ended = try_crossover(self, run.handover.budget)
        else:
            has_ended = try_to_help(self, outcome)
    pwlnet_arena_release(self.arena, &scratch)
    return has_ended or self.arena.failed


cdef bint try_intervals(Plan* self) noexcept nogil:
    cdef pwlnet_arena scratch = pwlnet_arena_like(self.arena)
    cdef int threads = pwlnet_parallel_threads(self.options.threads)
    cdef Outcome outcome = GOING_ON
    cdef bint has_ended = False
    cdef loop.Run run
    loop.start_intervals(&run, &self.presolve.model, self.monitor, &scratch, threads, self.flow, self.potential)
    while not (has_ended or scratch.failed or outcome in (STALLED, EXHAUSTED)):
        outcome = loop.follow_intervals(&run, self.flow, self.potential)
        if outcome != CONVERGED:
            has_ended = try_to_help(self, outcome) or (outcome == STALLED and try_iterate(self))
        elif self.options.crossover:
            break
        else:
            has_ended = try_iterate(self)
    pwlnet_arena_release(self.arena, &scratch)
    if has_ended or self.arena.failed:
        return True
    if outcome == CONVERGED:
        return try_crossover(self, INFINITY)
    if self.options.method == PWLNET_PAPER and not self.options.crossover:  # the published method goes unaided
        self.result.status = PWLNET_STALLED if outcome == STALLED else PWLNET_ITERATION_LIMIT
        return True
    return False


cdef bint try_iterate(Plan* self) noexcept nogil:
    """Without crossover the best iterate is the answer, if it is accurate on the caller's data."""
    if self.options.crossover:
        return False
    return pwlnet_accept_interior(&self.verdict, self.flow, self.potential, self.options.tol)


cdef bint try_crossover(Plan* self, double work_limit) noexcept nogil:
    cdef pwlnet_attempt crossover
    pwlnet_attempt_init(&crossover, &self.verdict, self.flow, self.potential)
    cdef bint has_ended = pwlnet_attempt_run(&crossover, work_limit)
    pwlnet_attempt_free(&crossover)
    return has_ended


cdef bint try_to_help(Plan* self, Outcome outcome) noexcept nogil:
    """Answer a loop that has paused or stopped short of the optimum."""
    if outcome == HALTED:
        return pwlnet_verdict_has_halted(&self.verdict)
    if pwlnet_settle_doubt(&self.verdict, self.flow):
        return True
    return outcome in (STRUGGLING, JAMMED) and try_rival(self, outcome)


cdef bint try_rival(Plan* self, Outcome outcome) noexcept nogil:
    """Under `auto`, the cold simplex gets a share of the work that a struggling interior point has had."""
    cdef const pwlnet_progress* done = &self.monitor.progress
    cdef double work = (ITERATION_WORK * done.iterations + CG_WORK * done.cg_steps) * self.presolve.model.arcs
    cdef double lateness = (done.iterations - USUAL_ITERATIONS) / (EVEN_ITERATIONS - USUAL_ITERATIONS)
    cdef double share = 1 if outcome == JAMMED else min(lateness, 1)
    self.cold.pivot_limit = -1
    return self.options.method == PWLNET_AUTO and try_cold(self, share * work)
