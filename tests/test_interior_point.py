"""Whole solves by the interior point alone, held to the simplex and to each other."""

from functools import partial

import numpy as np
import pytest

import pwlnet
from pwlnet import generate, solving

METHODS = ["ipm", "paper"]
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
    np.testing.assert_array_equal(first.flow, second.flow)
    np.testing.assert_array_equal(first.potential, second.potential)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_tuned_method_reaches_the_optimum(family):
    assert_solves(FAMILIES[family](), "ipm")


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


@pytest.mark.parametrize("method", METHODS)
def test_portable_kernels_give_the_same_bits(method, monkeypatch):
    network = generate.random(200, 701, 5)
    vectorised = interior(network, method)
    monkeypatch.setattr(solving, "run", partial(solving.run, portable=True))
    assert_identical(vectorised, interior(network, method))


def test_threads_give_the_same_bits():
    network = generate.random(2_000, 11_000, 3)
    assert_identical(interior(network, threads=1), interior(network, threads=2))


@pytest.mark.parametrize("method", METHODS)
def test_each_limit_has_its_own_status(method):
    network = FAMILIES["random"]()
    optimum = pwlnet.solve(network, "simplex").objective
    margin = 0.01 * abs(optimum)
    limited = interior(network, method, max_iterations=3)
    assert (limited.status, limited.iterations, len(limited.history)) == ("iteration_limit", 3, 3)
    assert interior(network, method, primal_limit=optimum + margin).status == "primal_limit"
    assert interior(network, method, dual_limit=optimum - margin).status == "dual_limit"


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
