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
    TURN = 4  # iterations between its pauses from then on; early on, one that halves the error spares it the pause

cdef enum Outcome:  # of an iteration; a loop returns at any but the first
    GOING_ON
    CONVERGED  # to tol, or near enough for crossover
    DOUBTFUL  # there may be no optimum
    STRUGGLING  # that too, and the simplex may be the quicker
    STALLED  # the error has long stopped falling, or has grown hugely
    EXHAUSTED  # the loop's own allowance of iterations is used up
    HALTED  # the monitor says why: one of the caller's limits, or no memory

cdef struct Record:  # of a loop's measure of error
    double error, least, milestone
    double divergence  # an error this many times the least counts as a stall
    int since_milestone
    double[TURN] recent  # a ring of the errors, by iteration
    int64_t last_iteration
    int iterations, short_steps
    int next_pause  # an iteration; 0 until the loop struggles
    bint has_doubted


cdef inline Record new_record(int64_t iterations, double divergence, const pwlnet_monitor* monitor) noexcept nogil:
    """The loop gets this many more iterations, unless the caller has set a limit."""
    cdef int64_t limit = monitor.options.max_iterations
    limit = limit if limit >= 0 else monitor.progress.iterations + iterations
    cdef Record record
    memset(&record, 0, sizeof(Record))
    record.least = record.milestone = INFINITY
    record.divergence = divergence
    record.last_iteration = limit
    return record


cdef inline bint note_error(Record* record, double error) noexcept nogil:
    """Returns whether it is the least so far. NaN counts as infinite."""
    cdef bint best = error < record.least
    record.error = error if error == error else INFINITY
    record.least = min(record.least, record.error)
    record.since_milestone += 1
    if error < record.milestone / 2:
        record.milestone, record.since_milestone = error, 0
    return best


cdef inline Outcome reason_to_stop(pwlnet_monitor* monitor, const Record* record) noexcept nogil:
    """The paper's limits on objectives and iterations, and a stall."""
    if monitor.progress.primal_objective < monitor.options.primal_limit:
        monitor.halt = PWLNET_PRIMAL_LIMIT
    elif monitor.progress.dual_objective > monitor.options.dual_limit:
        monitor.halt = PWLNET_DUAL_LIMIT
    elif 0 <= monitor.options.max_iterations <= monitor.progress.iterations:
        monitor.halt = PWLNET_ITERATION_LIMIT
    if monitor.halt != PWLNET_RUNNING:
        return HALTED
    if monitor.progress.iterations >= record.last_iteration:
        return EXHAUSTED
    if record.since_milestone > PATIENCE or not record.error < record.divergence * record.least:
        return STALLED
    return GOING_ON


cdef inline Outcome reason_to_pause(
    const pwlnet_monitor* monitor, Record* record, bint is_running_away
) noexcept nogil:
    """Call it once an iteration."""
    cdef double step = min(monitor.progress.primal_step, monitor.progress.dual_step)
    cdef bint is_converging = 2 * record.error < record.recent[record.iterations % TURN]
    record.recent[record.iterations % TURN] = record.error
    record.iterations += 1
    record.short_steps += 100 * step < SHORT_PERCENT
    if not record.next_pause and (
        record.since_milestone >= SLOW_ITERATIONS or record.short_steps >= SHORT_STEPS
        or record.iterations >= MANY_ITERATIONS
    ):
        record.next_pause = record.iterations
    if record.iterations == record.next_pause:
        record.next_pause += TURN
        if not is_converging or record.iterations >= MANY_ITERATIONS:
            return STRUGGLING
    if is_running_away and not record.has_doubted:
        record.has_doubted = True
        return DOUBTFUL
    return GOING_ON
