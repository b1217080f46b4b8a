"""The loop of the chord method, which brings the simplex near the optimum."""
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int32_t
from libc.string cimport memset

from pwlnet._core.public cimport PWLNET_DIAGONAL, PWLNET_OPTIMAL, PWLNET_STALLED, pwlnet_progress
from pwlnet._core.structures cimport (
    PWLNET_LEAST_LEAK, PWLNET_LEAST_MAGNITUDE, PWLNET_LEAST_REACH, PWLNET_MOST_WEIGHT, PWLNET_RUNNING,
    pwlnet_arena, pwlnet_model, pwlnet_monitor, pwlnet_monitor_is_crowded, pwlnet_monitor_iteration,
    pwlnet_monitor_poll, pwlnet_parallel_run,
)
from pwlnet._core.views cimport doubles, indices, take_doubles
from pwlnet._ipm.chords cimport (
    pwlnet_chord_totals, pwlnet_chords, pwlnet_chords_advance, pwlnet_chords_export, pwlnet_chords_init,
    pwlnet_chords_measure,
)
from pwlnet._ipm.stopping cimport Record, new_record, note_error, reason_to_stop
from pwlnet._linalg.graph cimport Graph
from pwlnet._linalg.pcg cimport Accuracy, System, init_system, solve_system, update_system
from pwlnet._linalg.preconditioner cimport Settings

cdef enum:
    MOST_ITERATIONS = 200
    # Errors gather in a few places, and the simplex pays for each in proportion to the network's size.
    # So the allowances for CG's error and for undecided arcs stop growing at these numbers of arcs and nodes.
    COUNTED_ARCS = 200000
    COUNTED_NODES = 50000
cdef double CENTRING = 0.3, SHORT_STEP_CENTRING = 0.4  # mu, of the mean gap; what a step of 0 adds to that
cdef double STAKE_CENTRING = 0.5  # mu stays above this much of the stake that a step takes up, for each arc
cdef double MU_CHANGE = 10  # the factor by which mu may fall or rise in an iteration
cdef double OVERSHOOT = 0.3  # what a step may lose by passing breakpoints, of the gap and the stake
cdef double SHORTEST_STEP = 0.01, LONGEST_STEP = 0.9
cdef double MOST_GAP = 100  # of mu; see pwlnet_chords
cdef double FAR = 10, MOST_WEIGHT = 1e3  # of the reach of the flows, and of its square over mu
cdef double CG_ENERGY = 4e-5, CG_RELATIVE = 0.25  # CG's error: its energy, of mu for each arc; its share of the first
cdef double DIVERGENCE = 1e9  # of the least error so far
# The simplex takes over at the first of these errors, relative to the objective's terms, provided that
# few arcs are undecided (for each node), steps are long and little flow was withheld (in flow units);
# and at the second in any case.
cdef double SETTLED_ERROR = 1e-4, LEAST_ERROR = 1e-11
cdef double UNDECIDED = 0.2, SETTLED_STEP = 0.5, SETTLED_FLOW = 1e-3


cdef struct Run:
    pwlnet_chords chords
    System system
    const pwlnet_model* model
    pwlnet_monitor* monitor
    double* imbalance  # [nodes] outflow - inflow - supply
    double* rhs  # [nodes] the same for the aimed flows
    double imbalance_norm
    double stake  # the imbalance, priced at the step of the potentials
    Record record  # of the gap and the stake together


cdef void gather_at_nodes(void* context, int aimed) noexcept nogil:
    """Set the imbalance, or the right-hand side."""
    cdef Run* run = <Run*>context
    cdef Py_ssize_t j, v, nodes = run.model.nodes, arcs = run.model.arcs
    cdef int32_t[::1] tail = indices(run.chords.tail, arcs), head = indices(run.chords.head, arcs)
    cdef double[::1] total = doubles(run.rhs if aimed else run.imbalance, nodes)
    cdef double[::1] aimed_flow = doubles(run.chords.aimed_flow, arcs)
    cdef double flow
    for v in range(nodes):
        total[v] = -run.chords.units.supply[v]
    for j in range(arcs):
        flow = aimed_flow[j] if aimed else run.chords.spot[j].flow
        total[tail[j]] += flow
        total[head[j]] -= flow


cdef void assess(Run* run) noexcept nogil:
    """Work out the imbalance, and the figures that the monitor reports."""
    cdef pwlnet_chords* chords = &run.chords
    cdef pwlnet_chord_totals totals = chords.totals
    cdef pwlnet_progress* row = &run.monitor.progress
    cdef double squares = 0, worst = 0, cost = 0, unit = chords.units.flow * chords.units.slope
    cdef Py_ssize_t v
    pwlnet_parallel_run(chords.threads, 2, gather_at_nodes, run)
    for v in range(run.model.nodes):
        squares += run.imbalance[v] * run.imbalance[v]
        worst = max(worst, fabs(run.imbalance[v]))
        cost += run.imbalance[v] * chords.potential[v]
    run.imbalance_norm = sqrt(squares)
    row.primal_objective = totals.cost * unit + run.model.constant
    row.dual_objective = row.primal_objective + (cost - totals.gap) * unit
    row.gap = totals.gap / max(totals.magnitude, PWLNET_LEAST_MAGNITUDE)
    row.primal_infeasibility = worst / max(chords.units.largest_supply, totals.largest_flow, PWLNET_LEAST_MAGNITUDE)
    row.dual_infeasibility = totals.dual_infeasibility
    row.primal_step, row.dual_step = chords.primal_step, chords.dual_step
    note_error(&run.record, totals.gap + run.stake * (1 - chords.primal_step))


cdef bint is_settled(const Run* run) noexcept nogil:
    cdef const pwlnet_chords* chords = &run.chords
    cdef double error = run.record.error / max(chords.totals.magnitude, PWLNET_LEAST_MAGNITUDE)
    return error <= LEAST_ERROR or (
        error <= SETTLED_ERROR
        and chords.totals.undecided <= UNDECIDED * min(run.model.nodes, <int>COUNTED_NODES)
        and min(chords.primal_step, chords.dual_step) > SETTLED_STEP
        and chords.totals.withheld <= SETTLED_FLOW
    )


cdef void find_direction(Run* run) noexcept nogil:
    cdef Py_ssize_t v, nodes = run.model.nodes
    cdef double[::1] step = doubles(run.chords.step, nodes), imbalance = doubles(run.imbalance, nodes)
    cdef double stake = 0, energy = CG_ENERGY * run.chords.mu * min(run.model.arcs, <int>COUNTED_ARCS)
    cdef Accuracy wanted = Accuracy(CG_RELATIVE, energy, INFINITY)
    if run.system.preconditioner.kind == PWLNET_DIAGONAL:  # which hides an imbalance between distant nodes
        wanted.absolute = CG_RELATIVE * run.imbalance_norm
    update_system(&run.system)
    solve_system(&run.system, doubles(run.rhs, nodes), step, False, wanted)
    for v in range(nodes):
        stake += imbalance[v] * step[v]
    run.stake = fabs(stake)


cdef void choose_steps(Run* run) noexcept nogil:
    cdef pwlnet_chords* chords = &run.chords
    pwlnet_chords_measure(chords, OVERSHOOT * (max(chords.totals.gap, chords.mu * run.model.arcs) + run.stake))
    chords.primal_step = min(max(chords.primal_step, SHORTEST_STEP), LONGEST_STEP)
    chords.dual_step = min(max(chords.dual_step, SHORTEST_STEP), LONGEST_STEP)
    chords.most_gap = MOST_GAP * chords.mu


cdef void choose_mu(Run* run) noexcept nogil:
    """Set mu for the next iteration, from the gap that the present step should leave."""
    cdef pwlnet_chords* chords = &run.chords
    cdef double step = (chords.primal_step + chords.dual_step) / 2, shortfall = 1 - step / LONGEST_STEP
    cdef double gap = (1 - step) * chords.totals.gap / run.model.arcs + step * chords.mu
    cdef double wanted = max(
        (CENTRING + SHORT_STEP_CENTRING * shortfall * shortfall) * gap,
        STAKE_CENTRING * chords.dual_step * run.stake / run.model.arcs,
    )
    chords.mu = min(max(wanted, chords.mu / MU_CHANGE), chords.mu * MU_CHANGE)


cdef void advance(Run* run) noexcept nogil:
    cdef pwlnet_chords* chords = &run.chords
    cdef double reach = max(PWLNET_LEAST_REACH, chords.units.largest_supply, chords.totals.largest_flow)
    chords.far = FAR * reach
    chords.most_weight = min(MOST_WEIGHT * reach * reach / chords.mu, PWLNET_MOST_WEIGHT)
    pwlnet_chords_advance(chords)


cdef void iterate(Run* run) noexcept nogil:
    cdef Py_ssize_t v
    find_direction(run)
    if pwlnet_monitor_poll(run.monitor):
        return
    choose_steps(run)
    for v in range(run.model.nodes):
        run.chords.potential[v] += run.chords.dual_step * run.chords.step[v]
    choose_mu(run)
    advance(run)
    assess(run)


cdef int follow_chords(
    const pwlnet_model* model, pwlnet_monitor* monitor, pwlnet_arena* arena, int threads,
    double* flow, double* potential,
) noexcept nogil:
    cdef Run run
    memset(&run, 0, sizeof(run))
    run.model, run.monitor = model, monitor
    pwlnet_chords_init(&run.chords, model, threads, monitor.options.portable, arena)
    run.imbalance, run.rhs = take_doubles(arena, model.nodes), take_doubles(arena, model.nodes)
    init_system(
        &run.system, Graph(model.nodes, model.arcs, run.chords.tail, run.chords.head, run.chords.weight, NULL),
        Settings(monitor.options.preconditioner, False, threads, monitor.options.seed, monitor), arena,
    )
    if arena.failed:
        return PWLNET_STALLED
    run.system.least_leak = PWLNET_LEAST_LEAK
    advance(&run)
    assess(&run)
    run.record = new_record(MOST_ITERATIONS, DIVERGENCE, monitor)  # not of the start, which may have no gap at all

    cdef int status = reason_to_stop(monitor, &run.record)
    if not run.chords.units.balanced:
        status = PWLNET_STALLED
    while status == PWLNET_RUNNING:
        iterate(&run)
        if monitor.halt != PWLNET_RUNNING or pwlnet_monitor_iteration(monitor):
            return monitor.halt
        if pwlnet_monitor_is_crowded(monitor):
            run.chords.threads = run.system.preconditioner.settings.threads = 1
        status = PWLNET_OPTIMAL if is_settled(&run) else reason_to_stop(monitor, &run.record)
    pwlnet_chords_export(&run.chords, flow, potential)
    return status
