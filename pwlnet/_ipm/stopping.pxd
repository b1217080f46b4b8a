"""The stopping rules that the interior-point loops share."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from pwlnet._core.public cimport PWLNET_DUAL_LIMIT, PWLNET_ITERATION_LIMIT, PWLNET_PRIMAL_LIMIT
from pwlnet._core.structures cimport PWLNET_RUNNING, pwlnet_monitor


cdef enum:
    PATIENCE = 25  # iterations without halving the error that count as a stall
    # A loop struggles after this many iterations without halving the error, with a short step, or in all.
    SLOW_ITERATIONS = 6
    SHORT_STEPS = 4
    MANY_ITERATIONS = 35
    SHORT_PERCENT = 10  # of a full step
    # It is jammed after this many steps that are at most so long, which is the least that the chord method takes.
    TINY_STEPS = 2
    TINY_PERCENT = 1
    TURN = 4  # iterations between its pauses from then on; early on, one that halves the error spares it the pause

cdef enum Outcome:  # of an iteration; a loop returns at any but the first
    GOING_ON
    CONVERGED  # to tol, or near enough for crossover
    DOUBTFUL  # there may be no optimum
    STRUGGLING  # that too, and the simplex may be the quicker
    STALLED  # the error has long stopped falling, or has grown hugely
    HOPELESS  # with gains, the iterate has run away, so that only the simplex can go on
    EXHAUSTED  # the loop's own allowance of iterations is used up
    HALTED  # the monitor says why: one of the caller's limits, or no memory

cdef struct Convergence:  # of a loop's measure of error
    double error, least, milestone
    double divergence  # an error this many times the least counts as a stall
    int since_milestone
    double[TURN] recent  # a ring of the errors, by iteration
    int64_t last_iteration
    int iterations, short_steps, tiny_steps
    int next_pause  # an iteration; 0 until the loop struggles
    bint has_doubted, has_run_away


cdef inline Convergence new_convergence(
    int64_t iterations, double divergence, const pwlnet_monitor* monitor
) noexcept nogil:
    """The loop gets this many more iterations, unless the caller has set a limit."""
    cdef int64_t limit = monitor.options.max_iterations
    limit = limit if limit >= 0 else monitor.progress.iterations + iterations
    cdef Convergence convergence
    memset(&convergence, 0, sizeof(Convergence))
    convergence.least = INFINITY
    convergence.milestone = INFINITY
    convergence.divergence = divergence
    convergence.last_iteration = limit
    return convergence


cdef inline bint note_error(Convergence* convergence, double error) noexcept nogil:
    """Returns whether it is the least so far. NaN counts as infinite."""
    cdef bint best = error < convergence.least
    convergence.error = error if error == error else INFINITY
    convergence.least = min(convergence.least, convergence.error)
    convergence.since_milestone += 1
    if error < convergence.milestone / 2:
        convergence.milestone = error
        convergence.since_milestone = 0
    return best


cdef inline Outcome reason_to_stop(pwlnet_monitor* monitor, const Convergence* convergence) noexcept nogil:
    """The paper's limits on objectives and iterations, a runaway and a stall."""
    if monitor.progress.primal_objective < monitor.options.primal_limit:
        monitor.halt = PWLNET_PRIMAL_LIMIT
    elif monitor.progress.dual_objective > monitor.options.dual_limit:
        monitor.halt = PWLNET_DUAL_LIMIT
    elif 0 <= monitor.options.max_iterations <= monitor.progress.iterations:
        monitor.halt = PWLNET_ITERATION_LIMIT
    if monitor.halt != PWLNET_RUNNING:
        return HALTED
    if convergence.has_run_away:
        return HOPELESS
    if monitor.progress.iterations >= convergence.last_iteration:
        return EXHAUSTED
    if convergence.since_milestone > PATIENCE or not convergence.error < convergence.divergence * convergence.least:
        return STALLED
    return GOING_ON


cdef inline Outcome reason_to_pause(
    const pwlnet_monitor* monitor, Convergence* convergence, double runaway
) noexcept nogil:
    """Call it once an iteration. Without an optimum the potentials or the flows run away, and the error with them."""
    cdef double step = min(monitor.progress.primal_step, monitor.progress.dual_step)
    cdef bint is_converging = 2 * convergence.error < convergence.recent[convergence.iterations % TURN]
    convergence.recent[convergence.iterations % TURN] = convergence.error
    convergence.iterations += 1
    convergence.short_steps += 100 * step < SHORT_PERCENT
    convergence.tiny_steps += 100 * step <= TINY_PERCENT
    cdef bint is_jammed = convergence.tiny_steps >= TINY_STEPS
    if not convergence.next_pause and (
        convergence.since_milestone >= SLOW_ITERATIONS or convergence.short_steps >= SHORT_STEPS
        or convergence.iterations >= MANY_ITERATIONS or is_jammed
    ):
        convergence.next_pause = convergence.iterations
    if convergence.iterations == convergence.next_pause:
        convergence.next_pause += TURN
        if not is_converging or convergence.iterations >= MANY_ITERATIONS:
            return STRUGGLING
    if convergence.error > runaway * convergence.least and not convergence.has_doubted:
        convergence.has_doubted = True
        return DOUBTFUL
    return GOING_ON
