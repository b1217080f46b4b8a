"""The primal-dual loop, for the paper's method and the tuned one."""
from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.string cimport memset
from libc.stdlib cimport getenv, atof

from pwlnet._core.public cimport (
    PWLNET_DUAL_LIMIT, PWLNET_ITERATION_LIMIT, PWLNET_OPTIMAL, PWLNET_PAPER, PWLNET_PRIMAL_LIMIT,
    PWLNET_STALLED, pwlnet_options, pwlnet_progress,
)
from pwlnet._core.structures cimport (
    PWLNET_RUNNING, pwlnet_arena, pwlnet_model, pwlnet_monitor, pwlnet_monitor_iteration, pwlnet_monitor_poll,
)
from pwlnet._ipm.direction cimport Newton, correct, find_imbalance, init_newton, predict
from pwlnet._ipm.iterate cimport (
    PWLNET_ADVANCE, PWLNET_MEASURE, PWLNET_PREDICT, PWLNET_WEIGH, pwlnet_iterate, pwlnet_iterate_export,
    pwlnet_iterate_init, pwlnet_iterate_sweep, pwlnet_totals,
)
from pwlnet._linalg.pcg cimport update_system
from pwlnet._linalg.preconditioner cimport Settings

cdef double K(const char* n, double d) noexcept nogil:
    return atof(getenv(n)) if getenv(n) else d

cdef enum:
    PAPER_ITERATIONS = 100
    TUNED_ITERATIONS = 200
    PATIENCE = 25  # iterations without halving the error that count as a stall
cdef double PAPER_CENTRING = 0.2  # mu, of the mean complementarity
cdef double PAPER_STEP = 0.99  # of the way to the boundary
cdef double LEAST_MAGNITUDE = 1e-4  # in scaled units; keeps the gap defined where the optimum costs nothing
cdef double DIVERGENCE = 1e12  # of the least error so far


cdef struct Run:
    pwlnet_iterate point
    Newton newton
    const pwlnet_model* model
    pwlnet_monitor* monitor
    bint paper
    double largest_supply
    double error, least_error, milestone  # the worst of gap and infeasibilities
    int since_milestone


cdef inline double flow_size(const Run* run) noexcept nogil:
    return max(run.largest_supply, run.point.totals.largest_flow, LEAST_MAGNITUDE)


cdef void assess(Run* run) noexcept nogil:
    """Work out the residuals, and the figures that the monitor reports."""
    cdef pwlnet_totals totals = run.point.totals
    cdef pwlnet_progress* row = &run.monitor.progress
    cdef double unit = run.point.flow_unit * run.point.slope_unit
    find_imbalance(&run.newton)
    row.primal_objective = totals.objective * unit + run.model.constant
    row.dual_objective = row.primal_objective + (run.newton.imbalance_cost - totals.complementarity) * unit
    row.gap = (totals.complementarity + fabs(run.newton.imbalance_cost)) / max(totals.magnitude, LEAST_MAGNITUDE)
    row.primal_infeasibility = run.newton.worst_imbalance / flow_size(run)
    row.dual_infeasibility = totals.dual_infeasibility
    row.primal_step, row.dual_step = run.point.primal_step, run.point.dual_step
    run.error = max(row.gap, row.primal_infeasibility, row.dual_infeasibility)
    if not isfinite(row.gap + run.newton.imbalance_norm):
        run.error = INFINITY
    run.since_milestone += 1
    if run.error < run.milestone / 2:
        run.milestone, run.since_milestone = run.error, 0


cdef int verdict(const Run* run) noexcept nogil:
    """The paper's four stopping rules, and a stall."""
    cdef const pwlnet_options* options = run.monitor.options
    cdef const pwlnet_progress* row = &run.monitor.progress
    cdef long long limit = options.max_iterations
    if limit < 0:
        limit = PAPER_ITERATIONS if run.paper else TUNED_ITERATIONS
    if run.error <= options.tol and (options.crossover or not run.point.totals.regrids):
        return PWLNET_OPTIMAL
    if row.primal_objective < options.primal_limit:
        return PWLNET_PRIMAL_LIMIT
    if row.dual_objective > options.dual_limit:
        return PWLNET_DUAL_LIMIT
    if row.iterations >= limit:
        return PWLNET_ITERATION_LIMIT
    if run.since_milestone > PATIENCE or not run.error < DIVERGENCE * run.least_error:
        return PWLNET_STALLED
    return PWLNET_RUNNING


cdef void aim_paper(Run* run, double mean, double absolute) noexcept nogil:
    pwlnet_iterate_sweep(&run.point, PWLNET_PREDICT)
    run.point.mu = PAPER_CENTRING * mean
    correct(&run.newton, K("REL", 1e-2), absolute)


cdef void aim_mehrotra(Run* run, double mean, double absolute) noexcept nogil:
    predict(&run.newton, K("RELP", 1e-1), absolute * K("ABSP", 10))
    pwlnet_iterate_sweep(&run.point, PWLNET_PREDICT)
    cdef pwlnet_totals affine = run.point.totals
    cdef double primal = min(1, K("PB", 1) / affine.primal_ratio), dual = min(1, K("PB", 1) / affine.dual_ratio)
    cdef double change = primal * affine.primal_term + dual * affine.dual_term + primal * dual * affine.cross_term
    cdef double left = min(1, max(0, 1 + change / (mean * run.point.pairs)))
    run.point.mu = mean * min(max(left * left * left, K("SMIN", 1e-3)), K("SMAX", 1))
    run.point.second_order = min(1, K("SO", 10) * min(primal, dual))
    correct(&run.newton, K("REL", 5e-2), absolute)


cdef void choose_steps(Run* run) noexcept nogil:
    cdef pwlnet_iterate* point = &run.point
    pwlnet_iterate_sweep(point, PWLNET_MEASURE)
    cdef double share = PAPER_STEP if run.paper else K("BOOST", 0.99)
    point.primal_step = share / max(share, point.totals.primal_ratio)
    point.dual_step = share / max(share, point.totals.dual_ratio)
    point.keep = 1 - PAPER_STEP if run.paper else K("KEEP", 0.01)
    if run.paper:
        point.primal_step = point.dual_step = min(point.primal_step, point.dual_step)


cdef void iterate(Run* run) noexcept nogil:
    cdef pwlnet_iterate* point = &run.point
    cdef double mean = point.totals.complementarity / point.pairs, reach = max(point.reach, flow_size(run))
    cdef double absolute = max(K("AI", 0.1) * run.newton.imbalance_norm, K("AF", 1) * mean * sqrt(point.nodes))
    cdef Py_ssize_t v
    memset(run.newton.step, 0, point.nodes * sizeof(double))
    update_system(&run.newton.system)
    if run.paper:
        aim_paper(run, mean, absolute)
    else:
        aim_mehrotra(run, mean, absolute)
    if pwlnet_monitor_poll(run.monitor):
        return
    choose_steps(run)
    for v in range(point.nodes):
        point.potential[v] += point.dual_step * run.newton.step[v]
    point.level = mean + min(point.primal_step, point.dual_step) * (point.mu - mean)
    point.next_damping = K("DAMP", 1) * point.level / (reach * reach)
    pwlnet_iterate_sweep(point, PWLNET_ADVANCE)
    point.damping = point.next_damping


cdef int interior_point(
    const pwlnet_model* model, pwlnet_monitor* monitor, pwlnet_arena* arena, int threads,
    double* flow, double* potential,
) noexcept nogil:
    cdef const pwlnet_options* options = monitor.options
    cdef Run run
    cdef Py_ssize_t v
    memset(&run, 0, sizeof(run))
    run.model, run.monitor, run.paper = model, monitor, options.method == PWLNET_PAPER
    run.least_error = run.milestone = INFINITY
    pwlnet_iterate_init(&run.point, model, not run.paper, threads, options.portable, arena)
    init_newton(
        &run.newton, &run.point, Settings(options.preconditioner, run.paper, threads, options.seed, monitor), arena
    )
    if arena.failed:
        return PWLNET_STALLED
    for v in range(model.nodes):
        run.largest_supply = max(run.largest_supply, fabs(run.point.supply[v]))
    pwlnet_iterate_export(&run.point, flow, potential)
    pwlnet_iterate_sweep(&run.point, PWLNET_WEIGH)
    assess(&run)

    cdef int status = verdict(&run) if run.point.balanced else PWLNET_STALLED
    while status == PWLNET_RUNNING:
        iterate(&run)
        if monitor.halt != PWLNET_RUNNING:
            return monitor.halt
        assess(&run)
        status = monitor.halt if pwlnet_monitor_iteration(monitor) else verdict(&run)
        if run.error < run.least_error or status == PWLNET_OPTIMAL:
            run.least_error = run.error
            pwlnet_iterate_export(&run.point, flow, potential)
    return status
