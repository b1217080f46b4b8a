"""Whole solves by the interior-point methods, held to the simplex and to each other."""

from functools import partial

import numpy as np
import pytest

import pwlnet
from pwlnet import generate, solving

METHODS = ["ipm", "paper"]
LOOPS = [("ipm", True), ("ipm", False), ("paper", False)]  # method and crossover
FAMILIES = {
    "random": partial(generate.random, 300, 1_000, 5),
    "many intervals": partial(generate.random, 100, 350, 64),
    "depots": partial(generate.depots, 400, 3_000, 4),
    "linear": partial(generate.depots, 400, 3_000, 1),
    "grid": partial(generate.grid, 20, 16),
    "hydro": partial(generate.hydro, 10, 40, 8),
}
INF = np.inf
AWKWARD = {  # tail, head, supply, cost, capacity, lower
    "free arcs": ([0, 1, 0], [1, 2, 2], [5, 0, -5], [1, 2, 4], [INF, INF, 9], [-INF, -INF, 0]),
    "huge bounds": ([0, 1, 0], [1, 2, 2], [5, 0, -5], [1, 2, 4], [1e12, 3, 1e9], [-1e12, 0, 0]),
    "no interior": ([0, 1, 0, 3], [1, 2, 2, 2], [5, 0, -5, 0], [1, 2, 4, 1], [2, 7, 3, 4], [0] * 4),
    "free cycle": ([0, 1, 2, 3], [1, 2, 3, 1], [5, -5, 0, 0], [2, 0, 0, 0], [INF] * 4, [0] * 4),
    "components": ([0, 2], [1, 3], [5, -5, 2, -2, 0], [1, 3], [9, 9], [0, 0]),
}


def interior(network, method="ipm", **options):
    return pwlnet.solve(network, method, crossover=False, **options)


def assert_solves(network, method):
    solution = interior(network, method)
    assert solution.status == "optimal"
    assert solution.iterations > 0
    assert solution.pivots == 0
    assert solution.objective == pytest.approx(pwlnet.solve(network, "simplex").objective, rel=1e-6)
    outflow, inflow = (np.bincount(end, solution.flow, network.num_nodes) for end in (network.tail, network.head))
    np.testing.assert_allclose(outflow - inflow, network.supply, atol=1e-6 * np.abs(solution.flow).max())
    return solution


def assert_identical(first, second):
    assert first.status == second.status == "optimal"
    assert first.cg_steps == second.cg_steps
    assert [row.gap for row in first.history] == [row.gap for row in second.history]
    np.testing.assert_array_equal(first.flow, second.flow)
    np.testing.assert_array_equal(first.potential, second.potential)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_tuned_method_reaches_the_optimum(family):
    assert_solves(FAMILIES[family](), "ipm")


@pytest.mark.parametrize("family", FAMILIES)
def test_chords_leave_the_simplex_little_to_do(family):
    network = FAMILIES[family]()
    solution, cold = pwlnet.solve(network, "ipm"), pwlnet.solve(network, "simplex")
    assert solution.objective == cold.objective
    assert not solution.recovered
    assert solution.iterations <= 25
    assert solution.pivots < cold.pivots / (2 if family == "hydro" else 10)  # its ties take a pivot each
    assert solution.history[-1].primal_objective == pytest.approx(cold.objective, rel=1e-2)


def test_chords_do_not_stop_at_a_start_that_only_looks_settled():
    grid = generate.grid(30, 8)
    supply = np.zeros(grid.num_nodes)
    supply[[31, -32]] = 100, -100
    solution = pwlnet.solve(grid.replace(supply=supply), "ipm")
    assert solution.iterations > 5
    assert solution.history[-1].gap <= 2e-3  # the largest at which they hand over


def spread_out(deviation, seed):
    """Each arc's slopes and widths are scaled by log-normal factors."""
    network, rng = generate.random(2_000, 7_000, 4), np.random.default_rng(seed)
    slope_scale, end_scale = np.exp(rng.normal(0, deviation, (2, network.num_arcs, 1)))
    ends = network.ends.reshape(-1, 4) * end_scale
    flow = ends[:, 1] * rng.integers(0, 2, network.num_arcs)
    return network.replace(
        slopes=(network.slopes.reshape(-1, 4) * slope_scale).ravel(),
        ends=ends.ravel(),
        supply=np.bincount(network.tail, flow, 2_000) - np.bincount(network.head, flow, 2_000),
    )


def test_where_chords_stall_the_intervals_take_over():
    network = spread_out(8, seed=2)
    solution, alone = pwlnet.solve(network, "ipm"), interior(network)
    assert solution.objective == pytest.approx(pwlnet.solve(network, "simplex").objective, rel=1e-12)
    assert solution.history[-1].gap == alone.history[-1].gap


def test_chords_go_on_after_a_crossover_that_runs_out_of_budget():
    resumed = 0
    for seed in range(4, 10):
        network, rows = spread_out(5, seed), []
        solution = pwlnet.solve(network, "ipm", callback=rows.append)
        solution.verify()
        first_try = next(row for row in rows if row.event == "heartbeat")
        resumed += first_try.iterations < solution.iterations and not solution.recovered
    assert resumed


@pytest.mark.parametrize(
    ("network", "most_pivots"),
    [(partial(generate.depots, 16_000, 128_000, 1), 2_000), (partial(generate.random, 40_000, 160_000, 8), 3_000)],
    ids=["mostly empty", "many ties"],
)
def test_crossover_does_not_run_away_on_wide_cuts(network, most_pivots):
    solution = pwlnet.solve(network(), "ipm")
    solution.verify()
    assert solution.iterations <= 20
    assert solution.cg_steps <= 100
    assert solution.pivots <= most_pivots


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_bounds_and_shapes(case, method):
    names = "tail", "head", "supply", "cost", "capacity", "lower"
    assert_solves(pwlnet.Network.linear(**dict(zip(names, AWKWARD[case], strict=True))), method)


@pytest.mark.parametrize("pieces", [2, 8])
@pytest.mark.parametrize("arcs", [2_000, 5_000])
def test_the_papers_method_converges_as_p_and_as_l(arcs, pieces):
    network = generate.random(1_000, arcs, pieces)
    for version in (network, network.expanded()):
        assert assert_solves(version, "paper").iterations <= 100


@pytest.mark.parametrize(("method", "crossover"), LOOPS)
def test_portable_kernels_give_the_same_bits(method, crossover, monkeypatch):
    solve = partial(pwlnet.solve, generate.random(200, 701, 5), method, crossover=crossover)
    vectorised = solve()
    monkeypatch.setattr(solving, "run", partial(solving.run, portable=True))
    assert_identical(vectorised, solve())


@pytest.mark.parametrize("crossover", [False, True])
def test_threads_give_the_same_bits(crossover):
    solve = partial(pwlnet.solve, generate.random(2_000, 11_000, 3), "ipm", crossover=crossover)
    assert_identical(solve(threads=1), solve(threads=2))


def test_threads_give_the_same_bits_where_every_pass_is_shared():
    solve = partial(pwlnet.solve, generate.grid(190, 2), "ipm")
    one, two = solve(threads=1), solve(threads=2)
    assert_identical(one, two)
    assert one.objective == two.objective
    assert one.history[-1].preconditioner == "cholesky"


@pytest.mark.parametrize(("method", "crossover"), LOOPS)
def test_each_limit_has_its_own_status(method, crossover):
    network = FAMILIES["random"]()
    solve = partial(pwlnet.solve, network, method, crossover=crossover)
    optimum = pwlnet.solve(network, "simplex").objective
    margin = 0.01 * abs(optimum)
    limited = solve(max_iterations=3)
    assert (limited.status, limited.iterations, len(limited.history)) == ("iteration_limit", 3, 3)
    assert solve(primal_limit=optimum + margin).status == "primal_limit"
    assert solve(dual_limit=optimum - margin).status == "dual_limit"


def test_a_looser_tolerance_stops_sooner():
    network = FAMILIES["random"]()
    loose = interior(network, tol=1e-3)
    assert loose.history[-1].gap <= 1e-3
    assert loose.iterations < interior(network).iterations


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("status", "cost", "capacity"), [("infeasible", 1, 2), ("unbounded", -1, INF)])
def test_a_problem_without_an_optimum_is_given_up_early(method, status, cost, capacity):
    network = pwlnet.Network.linear(
        tail=[0, 1, 2], head=[1, 2, 0], supply=[5, 0, -5], cost=[cost] * 3, capacity=[capacity] * 3
    )
    solution = pwlnet.solve(network, method)
    assert solution.status == status
    assert solution.iterations < 50
