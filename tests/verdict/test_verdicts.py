"""Feasibility and boundedness are judged right at size, through rounding, and with little work."""

from math import inf

import numpy as np
import pytest
from reference.checker import METHODS, check_chain
from reference.large_checker import OPTIONS, check_planted
from reference.planting import NUMBERS, Recipe, plant
from reference.problem import written
from reference.topologies import TOPOLOGIES

from pwlnet import Network, generate, solve

each_method = pytest.mark.parametrize("method", METHODS)
WITHOUT_CROSSOVER = {"method": "ipm", "crossover": False}


def path(supply, capacity):
    tail = np.arange(len(supply) - 1)
    return Network.linear(tail, tail + 1, supply, 1, capacity)


@pytest.mark.parametrize("numbers", NUMBERS)
@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_every_method_finds_the_planted_verdict(status, numbers):
    recipe = Recipe(3, 700, "scattered", numbers, status, endless=0.05, fixed=0.1, is_tight=True)
    check_planted(recipe, OPTIONS, changes=1)


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_decimals_on_fixed_arcs_do_not_stall(topology):
    check_planted(Recipe(0, 10_000, topology, "cents", pieces=1, fixed=0.1))


def test_a_fixed_arc_whose_residue_lands_on_an_idle_node():
    arcs = (0, 1, "0.7 0.7", "3"), (0, 2, "0 0.1", "2"), (2, 1, "0 0.3", "1"), (1, 3, "0 1", "5")
    check_chain([written("0.8 -0.8 0 0", *arcs)])


@each_method
@pytest.mark.parametrize("large", [0.1, 1e6 + 0.1, 1e15])
def test_a_tiny_shortfall_is_reported_beside_large_flows(method, large):
    network = Network.linear([0, 2, 1], [1, 3, 2], [large, -large, 3e-12, -3e-12], 1, [large, 2e-12, inf])
    solution = solve(network, method)
    assert solution.verify()
    assert solution.infeasibility.shortfall == pytest.approx(1e-12, rel=1e-9, abs=0)


@each_method
def test_one_whole_unit_is_never_rounding(method):
    assert solve(path([2.0**52, 0, -(2.0**52)], [2.0**52, 2.0**52 - 1]), method).infeasibility.shortfall == 1


@each_method
@pytest.mark.parametrize("capacity", [inf, 1e9, 1e30])
def test_flows_are_whole_round_free_cycles_of_zero_cost(method, capacity):
    base, ring = generate.depots(900, 4_000, 1), np.arange(5, 12)
    tail, head = np.r_[base.tail, ring, np.roll(ring, 1)], np.r_[base.head, np.roll(ring, 1), ring]
    cost, ends = np.r_[base.slopes, np.zeros(14)], np.r_[base.ends, np.full(14, capacity)]
    solution = solve(Network.linear(tail, head, base.supply, cost, ends), method)
    assert solution.verify()
    assert not np.any(solution.flow % 1)


@pytest.mark.parametrize("method", ["ipm", "paper"])
@pytest.mark.parametrize("huge", [1e12, 1e20, 1e30])
def test_huge_parallel_bounds_do_not_mislead_the_interior_point(method, huge):
    network = Network.linear([0, 0, 0, 0, 2], [1, 1, 1, 2, 1], [7, -7, 0], [4, 1, 3, -2, -6], [2, huge, huge, 11, 12])
    solution = solve(network, method, crossover=False)
    assert solution.objective == pytest.approx(-56, rel=1e-6)
    assert solution.verify()


@pytest.mark.parametrize("cost", [0, 1], ids=["free", "dear"])
def test_the_interior_point_alone_finds_that_nothing_should_flow(cost):
    base = generate.random(600, 900, 1)
    solution = solve(base.replace(supply=np.zeros(600), slopes=cost * base.slopes), **WITHOUT_CROSSOVER)
    assert solution.verify()
    assert solution.objective == pytest.approx(0, abs=1e-9)
    assert not solution.recovered


def test_an_answer_that_the_simplex_had_to_finish_says_so_and_is_exact():
    planted = plant(Recipe(0, 2_000, "mesh", "integers"))
    solution = solve(planted.network, tol=1e-300, **WITHOUT_CROSSOVER)
    assert (solution.recovered, solution.tol, solution.objective) == (True, 0, planted.objective)
    assert solution.verify()


@pytest.mark.parametrize("options", [{}, {"method": "ipm"}, WITHOUT_CROSSOVER], ids=str)
@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_verdict_takes_no_more_iterations_than_the_papers_optimum(status, options):
    twin = Recipe(2, 5_000, "scattered", "integers", is_tight=True)
    solution = solve(plant(twin._replace(status=status)).network, **options)
    assert solution.status == status
    assert solution.iterations <= solve(plant(twin).network, "paper").iterations
    assert solution.pivots < twin.nodes / 2


@each_method
def test_a_node_that_cannot_be_served_needs_no_method(method):
    solution = solve(path(np.r_[np.ones(5_000), -5_000], 4_999), method)
    assert (solution.cut.tolist(), solution.iterations, solution.pivots) == ([5_000], 0, 0)
