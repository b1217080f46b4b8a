"""Leaves, chains and series-parallel parts fold into single curves."""

import numpy as np
import pytest
from reference.large_checker import check_planted
from reference.planting import NUMBERS, Recipe, plant
from reference.shapes import optimum_of, stock

from pwlnet import Network, generate, solve

KINDS = [{}, {"two_way": True, "endless": 0.7}, {"fixed": 0.2, "pieces": 8, "is_tight": True}, {"busy": 0, "pieces": 1}]


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
@pytest.mark.parametrize("numbers", NUMBERS)
def test_folded_networks_keep_their_answer(numbers, status):
    for seed, kind in enumerate(2 * KINDS):
        check_planted(Recipe(seed, 400, "series_parallel", numbers, status, **kind), changes=status == "optimal")


@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_stock_over_time_needs_no_iteration_and_next_to_no_pivot(scale):
    network = stock(2_000, scale=scale)
    solution = solve(network)
    assert solution.objective == pytest.approx(optimum_of(network), rel=1e-12)
    assert solution.iterations == 0
    assert solution.pivots <= (0 if scale == 1 else 20)
    assert solution.verify()


def test_a_bound_that_stands_in_for_infinity_blurs_nothing():
    plain = stock(2_000)
    solution = solve(plain.replace(ends=np.minimum(plain.ends, 1e30), lower=np.maximum(plain.lower, -1e30)))
    assert (solution.objective, solution.pivots) == (solve(plain).objective, 0)


def test_ties_fold_to_a_vertex():
    """Sixty equal routes of two arcs each, of which at most one may be partly used."""
    middle = 2 + np.arange(60)
    tail, head = np.r_[0 * middle, middle], np.r_[middle, 0 * middle + 1]
    flow = solve(Network.linear(tail, head, np.r_[95, -95, 0 * middle], cost=1, capacity=10)).flow
    assert sorted(flow[:60]) == [0] * 50 + [5] + [10] * 9


def with_spurs(core, length):
    """Each node's supply moves to the end of a chain of its own."""
    spur = core.num_nodes + np.arange(core.num_nodes * length).reshape(length, -1)
    return Network(
        np.r_[core.tail, spur.ravel()],
        np.r_[core.head, np.arange(spur.size)],
        np.r_[np.zeros(spur.size), core.supply],
        offsets=np.r_[core.offsets, core.num_intervals + 1 + np.arange(spur.size)],
        slopes=np.r_[core.slopes, np.arange(spur.size) % 7],
        ends=np.r_[core.ends, np.full(spur.size, np.inf)],
        lower=np.r_[core.lower, np.full(spur.size, -np.inf)],
    )


def test_the_iterations_on_a_core_report_the_whole_objective():
    core = generate.random(2_000, 8_000, 6)
    solution = solve(with_spurs(core, 6))
    assert solution.objective != solve(core).objective
    assert solution.objective == solve(solution.network, "ipm").objective
    assert solution.iterations > 0
    assert solution.history[-1].primal_objective == pytest.approx(solution.objective, rel=1e-2)


def test_a_limit_on_pivots_applies_to_the_network_as_given():
    assert solve(stock(500), "simplex", max_iterations=5).status == "iteration_limit"


def test_a_useless_warm_start_gives_way_to_folding():
    other = solve(stock(3_000, seed=1))
    assert solve(stock(3_000), warm_start=other).objective == solve(stock(3_000)).objective


def test_a_shortage_inside_a_folded_part_is_proved_on_the_network():
    network = plant(Recipe(0, 400, "series_parallel", "integers", "infeasible")).network
    assert solve(network).infeasibility.shortfall == solve(network, "ipm").infeasibility.shortfall == 1


@pytest.mark.parametrize("huge", [1e12, 1e30])
def test_a_tie_does_not_carry_flow_to_a_stand_in_for_infinity(huge):
    """Rings of three free arcs whose slopes add up to 0, so that any flow may go round."""
    rng, node = np.random.default_rng(0), np.arange(300)
    head, flow = node - node % 3 + (node + 1) % 3, rng.integers(-99, 99, 300) / 10
    supply = flow - np.bincount(head, flow)
    slopes = np.tile([1, 2, -3], 100)
    solution = solve(Network.linear(node, head, supply, slopes, huge, -huge))
    assert solution.objective == pytest.approx(flow @ slopes, rel=1e-12)
    assert np.abs(solution.flow).max() < 100
