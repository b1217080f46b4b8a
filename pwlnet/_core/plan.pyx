"""The plan of a solve: which method runs when. Read it from the top.

Each `try_` function returns whether it has ended the solve, with a verdict, at one of the caller's limits, or for
lack of memory. If it has not, the plan goes on to its next step.
"""
from libc.math cimport INFINITY
from libc.string cimport memset

from pwlnet._core.public cimport (
    PWLNET_AUTO, PWLNET_INFEASIBLE, PWLNET_IPM, PWLNET_ITERATION_LIMIT, PWLNET_OPTIMAL, PWLNET_PAPER, PWLNET_SIMPLEX,
    PWLNET_STALLED, pwlnet_network, pwlnet_options, pwlnet_progress, pwlnet_result,
)
from pwlnet._core.stages cimport (
    pwlnet_accept_exact, pwlnet_accept_interior, pwlnet_attempt, pwlnet_attempt_free, pwlnet_attempt_init,
    pwlnet_attempt_run, pwlnet_cost_of, pwlnet_guess_potentials, pwlnet_nearer_optimum, pwlnet_presolve,
    pwlnet_presolve_project,
    pwlnet_presolve_run, pwlnet_race, pwlnet_race_crossover, pwlnet_race_enter, pwlnet_race_iterate, pwlnet_race_lead,
    pwlnet_race_start, pwlnet_screen_cycles, pwlnet_screen_supplies, pwlnet_screen_total, pwlnet_series_parallel,
    pwlnet_series_parallel_find, pwlnet_series_parallel_fold, pwlnet_series_parallel_unfold, pwlnet_settle_doubt,
    pwlnet_sifting, pwlnet_sifting_init, pwlnet_sifting_start, pwlnet_soften_penalties, pwlnet_suits_working_set,
    pwlnet_verdict, pwlnet_verdict_has_halted,
)
from pwlnet._core.structures cimport (
    pwlnet_arena, pwlnet_arena_like, pwlnet_arena_release, pwlnet_arena_take, pwlnet_model, pwlnet_monitor,
    pwlnet_monitor_threads, pwlnet_parallel_threads,
)
from pwlnet._core.views cimport take_doubles
from pwlnet._ipm cimport chord_loop, loop
from pwlnet._ipm.handover cimport crossover_budget
from pwlnet._ipm.stopping cimport CONVERGED, DOUBTFUL, EXHAUSTED, GOING_ON, HALTED, STALLED, Outcome

cdef enum:
    HISTORY_ROOM = 1000  # iterations kept; no solve that converges comes near it
# A warm start has this much work for each node and arc to itself. Then a cold start gets a share of each further turn.
cdef double FIRST_TURN = 200
cdef double TURN_GROWTH = 1.5
cdef double COLD_SHARE = 0.5
# The share of the arcs that folding may leave and still repay the last run of the simplex, or beat a warm start.
cdef double WORTH_FOLDING = 0.6
cdef double NEARLY_FOLDED = 0.1

cdef struct Plan:
    const pwlnet_network* network
    double constant  # added to the objectives that the monitor reports
    const double* warm_flow  # and ...
    const double* warm_potential  # ... on the network; or NULL
    const pwlnet_options* options
    pwlnet_monitor* monitor
    pwlnet_arena* arena
    pwlnet_result* result
    pwlnet_presolve presolve
    pwlnet_verdict verdict
    pwlnet_sifting sifting
    pwlnet_attempt cold  # the simplex from nothing, unless there is a sifting
    pwlnet_attempt warm
    pwlnet_race* race
    double folding_tried  # the largest share of the arcs that folding has been allowed to leave
    double* flow  # [model arcs] and ...
    double* potential  # [nodes] ... the latest interior point

cdef struct Interior:  # what a step in the race needs
    Plan* plan
    pwlnet_arena scratch
    int threads
    chord_loop.Run chords
    loop.Run intervals


cdef void solve_network(
    const pwlnet_network* network, pwlnet_monitor* monitor, pwlnet_arena* arena, pwlnet_result* result
) noexcept nogil:
    cdef Plan plan
    init_plan(&plan, network, monitor, arena, result)
    plan.warm_flow = monitor.options.warm_flow
    plan.warm_potential = monitor.options.warm_potential
    follow(&plan)
    if result.status == PWLNET_OPTIMAL and not arena.failed:
        result.objective = pwlnet_cost_of(network, result.flow, pwlnet_monitor_threads(monitor, network.arcs))


cdef void follow(Plan* self) noexcept nogil:
    cdef pwlnet_race race
    memset(&race, 0, sizeof(pwlnet_race))
    race.monitor = self.monitor
    self.race = &race
    self.result.method = PWLNET_SIMPLEX
    cdef bint has_ended = (
        pwlnet_screen_total(&self.verdict, self.network)  # supplies that do not add up
        or try_sifting(self)  # the simplex on a working set: to the end, or for its lead in the race
        or pwlnet_screen_supplies(&self.verdict, self.network)  # plainly infeasible
        or try_presolve(self)  # plainly unbounded
        or try_warm_start(self)  # the simplex from the caller's start
        or try_folded(self, WORTH_FOLDING)  # this plan for what series-parallel parts leave, and then the simplex
        or try_cold(self)  # the simplex from nothing: to the end, or for its lead in the race
        or try_softened(self)  # the interior point with milder penalties, and then the simplex
    )
    if not has_ended:
        run_interior_point(self)
    pwlnet_attempt_free(&self.cold)
    pwlnet_attempt_free(&self.warm)
    pwlnet_attempt_free(&self.sifting.attempt)


cdef void run_interior_point(Plan* self) noexcept nogil:
    """Under `auto` the simplex races each of these, and may end the solve first."""
    self.result.method = PWLNET_PAPER if self.options.method == PWLNET_PAPER else PWLNET_IPM
    cdef bint has_ended = (
        not take_iterate(self)
        or try_chords(self)  # the chord method, and crossover
        or try_intervals(self)  # the method over intervals, with or without crossover
    )
    if not has_ended:  # both have given up, so the simplex finishes from the best iterate
        try_crossover(self, INFINITY)
        self.result.recovered = self.result.method != PWLNET_SIMPLEX


cdef void init_plan(
    Plan* self, const pwlnet_network* network, pwlnet_monitor* monitor, pwlnet_arena* arena, pwlnet_result* result
) noexcept nogil:
    memset(self, 0, sizeof(Plan))
    self.network = network
    self.options = monitor.options
    self.monitor = monitor
    self.arena = arena
    self.result = result
    self.verdict.presolve = &self.presolve
    self.verdict.monitor = monitor
    self.verdict.arena = arena
    self.verdict.result = result
    pwlnet_attempt_init(&self.cold, &self.verdict, flow=NULL, potential=NULL)


cdef inline bint allows_simplex(const Plan* self) noexcept nogil:
    return self.options.method in (PWLNET_AUTO, PWLNET_SIMPLEX)


cdef inline bint may_change_problem(const Plan* self) noexcept nogil:
    """Limits must apply to the caller's own."""
    cdef const pwlnet_options* options = self.options
    return options.max_iterations < 0 and options.primal_limit == -INFINITY and options.dual_limit == INFINITY


cdef bint try_sifting(Plan* self) noexcept nogil:
    cdef const pwlnet_network* network = self.network
    if not (allows_simplex(self) and pwlnet_suits_working_set(network, self.arena)):
        return self.arena.failed
    pwlnet_sifting_init(&self.sifting, network, &self.verdict)
    cdef const double* potential = self.warm_potential if self.warm_flow else pwlnet_guess_potentials(&self.sifting)
    pwlnet_sifting_start(&self.sifting, self.warm_flow, potential)
    self.warm_flow = NULL
    if pwlnet_verdict_has_halted(&self.verdict):
        return True
    self.sifting.attempt.pivot_limit = self.options.max_iterations
    if self.options.method == PWLNET_SIMPLEX:
        return pwlnet_attempt_run(&self.sifting.attempt, INFINITY)
    pwlnet_race_enter(self.race, &self.sifting.attempt, model=NULL)
    return pwlnet_race_lead(self.race)


cdef bint try_presolve(Plan* self) noexcept nogil:
    cdef bint merges_parallel_arcs = self.options.method != PWLNET_PAPER
    pwlnet_presolve_run(&self.presolve, self.network, merges_parallel_arcs, self.monitor, self.arena)
    self.presolve.model.constant += self.constant
    return pwlnet_screen_cycles(&self.verdict)


cdef bint try_warm_start(Plan* self) noexcept nogil:
    return self.warm_flow != NULL and try_warm(self, self.warm_flow, self.warm_potential)


cdef bint try_warm(Plan* self, const double* network_flow, const double* potential) noexcept nogil:
    """Nothing tells in advance whether a start is any help, so a cold one takes turns with it."""
    cdef const pwlnet_model* model = &self.presolve.model
    cdef double* flow = take_doubles(self.arena, model.arcs)
    if not flow:
        return True
    cdef double turn = FIRST_TURN * (1.0 + model.nodes + model.arcs)
    cdef double budget = INFINITY if self.options.method == PWLNET_SIMPLEX else crossover_budget(model)
    cdef bint has_ended = False
    pwlnet_presolve_project(&self.presolve, network_flow, flow)
    pwlnet_attempt_free(&self.warm)
    pwlnet_attempt_init(&self.warm, &self.verdict, flow, potential)
    self.warm.pivot_limit = self.options.max_iterations
    while not has_ended and self.warm.work < budget:
        has_ended = (
            pwlnet_attempt_run(&self.warm, min(turn, budget)) or try_folded(self, NEARLY_FOLDED)
            or try_cold_turn(self, COLD_SHARE * min(turn, budget))
        )
        turn *= TURN_GROWTH
    return has_ended


cdef bint try_cold_turn(Plan* self, double work_limit) noexcept nogil:
    """A limit on pivots is the warm start's alone."""
    if not allows_simplex(self) or self.options.max_iterations >= 0 or self.cold.work >= work_limit:
        return False
    if not pwlnet_attempt_run(&self.cold, work_limit):
        return False
    self.result.method = PWLNET_SIMPLEX
    return True


cdef bint try_folded(Plan* self, double most_left) noexcept nogil:
    if most_left <= self.folding_tried or not (allows_simplex(self) and may_change_problem(self)):
        return False
    cdef pwlnet_arena scratch = pwlnet_arena_like(self.arena)
    cdef pwlnet_series_parallel folded
    cdef bint has_ended = False
    self.folding_tried = most_left
    if pwlnet_series_parallel_find(&folded, &self.presolve.model, most_left, self.monitor, &scratch):
        self.folding_tried = INFINITY
        has_ended = not take_iterate(self) or try_core(self, &folded, &scratch)
    pwlnet_arena_release(self.arena, &scratch)
    return has_ended or pwlnet_verdict_has_halted(&self.verdict)


cdef bint try_core(Plan* self, pwlnet_series_parallel* folded, pwlnet_arena* scratch) noexcept nogil:
    """The core only suggests. The simplex finishes on the whole model, where a verdict is also proved."""
    cdef pwlnet_result found
    cdef Plan core
    pwlnet_series_parallel_fold(folded, self.network, self.flow, self.monitor, scratch)
    if scratch.failed or pwlnet_verdict_has_halted(&self.verdict):
        return True
    memset(&found, 0, sizeof(pwlnet_result))
    found.method = PWLNET_SIMPLEX
    if folded.core.arcs:
        init_plan(&core, &folded.core, self.monitor, scratch, &found)
        core.constant = folded.constant
        follow(&core)
    if scratch.failed or pwlnet_verdict_has_halted(&self.verdict):
        return True
    self.result.method = found.method
    self.result.recovered = found.recovered
    if found.status != PWLNET_OPTIMAL:
        memset(self.flow, 0, self.presolve.model.arcs * sizeof(double))
        return pwlnet_settle_doubt(&self.verdict, self.flow)
    if not pwlnet_series_parallel_unfold(folded, found.flow, found.potential, self.flow, self.potential):
        return False
    return (
        pwlnet_accept_exact(&self.verdict, self.flow, self.potential)
        or try_crossover(self, crossover_budget(&self.presolve.model))
    )


cdef bint try_cold(Plan* self) noexcept nogil:
    cdef const pwlnet_model* model = &self.presolve.model
    self.cold.pivot_limit = self.options.max_iterations
    if self.options.method == PWLNET_SIMPLEX or model.arcs == 0:
        return pwlnet_attempt_run(&self.cold, INFINITY)
    return try_lead(self)


cdef bint try_lead(Plan* self) noexcept nogil:
    if self.options.method != PWLNET_AUTO:
        return False
    cdef pwlnet_attempt* rival = self.race.rival if self.race.rival else pwlnet_nearer_optimum(&self.cold, &self.warm)
    pwlnet_race_enter(self.race, rival, &self.presolve.model)
    return self.arena.failed or pwlnet_race_lead(self.race)


cdef bint try_softened(Plan* self) noexcept nogil:
    """Solve with milder penalties first, if there are any, and start the simplex from there."""
    cdef pwlnet_network softened = self.network[0]
    cdef pwlnet_result found
    cdef Plan first
    if not (self.options.crossover and self.options.method != PWLNET_PAPER and may_change_problem(self)):
        return False
    softened.slopes = pwlnet_soften_penalties(self.network, self.arena)
    if not softened.slopes or not take_iterate(self):
        return self.arena.failed
    memset(&found, 0, sizeof(pwlnet_result))
    found.status = PWLNET_STALLED
    init_plan(&first, &softened, self.monitor, self.arena, &found)
    first.race = self.race
    first.verdict.may_be_unbounded = self.verdict.may_be_unbounded
    first.constant = self.constant
    self.result.method = PWLNET_IPM
    if not try_presolve(&first):
        run_interior_point(&first)
    if self.result.method == PWLNET_SIMPLEX or pwlnet_verdict_has_halted(&self.verdict):  # the rival has the true slopes
        return True
    if found.status == PWLNET_INFEASIBLE:
        self.result[0] = found
        return True
    self.result.recovered = found.recovered
    if found.status != PWLNET_OPTIMAL:
        return False
    self.race.rival = NULL  # the crossover may have cut it short
    pwlnet_attempt_free(&self.cold)
    pwlnet_attempt_init(&self.cold, &self.verdict, flow=NULL, potential=NULL)
    return try_warm(self, found.flow, found.potential) or try_lead(self)


cdef bint take_iterate(Plan* self) noexcept nogil:
    """Takes the memory for the interior point's answer and history. Returns whether there was any."""
    cdef pwlnet_monitor* monitor = self.monitor
    if not self.flow:
        self.flow = take_doubles(self.arena, self.presolve.model.arcs)
        self.potential = take_doubles(self.arena, self.presolve.model.nodes)
    if not monitor.history:
        monitor.history = <pwlnet_progress*>pwlnet_arena_take(self.arena, HISTORY_ROOM, sizeof(pwlnet_progress))
        monitor.history_room = HISTORY_ROOM
    return not self.arena.failed


cdef void init_interior(Interior* self, Plan* plan) noexcept nogil:
    self.plan = plan
    self.scratch = pwlnet_arena_like(plan.arena)
    self.threads = pwlnet_parallel_threads(plan.options.threads)


cdef void start_chords(void* context, int part) noexcept nogil:
    cdef Interior* self = <Interior*>context
    chord_loop.start_chords(&self.chords, &self.plan.presolve.model, self.plan.monitor, &self.scratch, self.threads)


cdef void iterate_chords(void* context, int part) noexcept nogil:
    chord_loop.iterate_chords(&(<Interior*>context).chords)


cdef bint try_chords(Plan* self) noexcept nogil:
    if not self.options.crossover or self.options.method == PWLNET_PAPER:
        return False
    cdef Interior interior
    cdef Outcome outcome = GOING_ON
    cdef bint has_iterated = False
    init_interior(&interior, self)
    cdef bint has_ended = pwlnet_race_start(self.race, start_chords, &interior)
    while not (has_ended or interior.scratch.failed or outcome in (STALLED, EXHAUSTED)):
        outcome = chord_loop.review_chords(&interior.chords, has_iterated, self.flow, self.potential)
        has_iterated = outcome == GOING_ON
        if outcome == GOING_ON:
            has_ended = pwlnet_race_iterate(self.race, iterate_chords, &interior)
        elif outcome == CONVERGED:
            has_ended = try_crossover(self, interior.chords.handover.budget)
        else:
            has_ended = try_to_help(self, outcome)
    pwlnet_arena_release(self.arena, &interior.scratch)
    return has_ended or self.arena.failed


cdef void start_intervals(void* context, int part) noexcept nogil:
    cdef Interior* self = <Interior*>context
    cdef Plan* plan = self.plan
    loop.start_intervals(
        &self.intervals, &plan.presolve.model, plan.monitor, &self.scratch, self.threads, plan.flow, plan.potential
    )


cdef void iterate_intervals(void* context, int part) noexcept nogil:
    loop.iterate_intervals(&(<Interior*>context).intervals)


cdef bint try_intervals(Plan* self) noexcept nogil:
    cdef Interior interior
    cdef Outcome outcome = GOING_ON
    cdef bint has_iterated = False
    init_interior(&interior, self)
    cdef bint has_ended = pwlnet_race_start(self.race, start_intervals, &interior)
    while not (has_ended or interior.scratch.failed or outcome in (STALLED, EXHAUSTED)):
        outcome = loop.review_intervals(&interior.intervals, has_iterated, self.flow, self.potential)
        has_iterated = outcome == GOING_ON
        if outcome == GOING_ON:
            has_ended = pwlnet_race_iterate(self.race, iterate_intervals, &interior)
        elif outcome != CONVERGED:
            has_ended = try_to_help(self, outcome) or (outcome == STALLED and try_iterate(self))
        elif self.options.crossover:
            break
        else:
            has_ended = try_iterate(self)
    pwlnet_arena_release(self.arena, &interior.scratch)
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
    cdef bint has_ended = pwlnet_race_crossover(self.race, &crossover, work_limit)
    pwlnet_attempt_free(&crossover)
    return has_ended


cdef bint try_to_help(Plan* self, Outcome outcome) noexcept nogil:
    """Answer a loop that has paused or stopped short of the optimum."""
    if outcome == HALTED:
        return pwlnet_verdict_has_halted(&self.verdict)
    self.race.is_struggling |= outcome != DOUBTFUL
    return pwlnet_settle_doubt(&self.verdict, self.flow)
