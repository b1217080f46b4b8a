"""What a Solution says, that its proofs hold, and that false ones are caught."""

import dataclasses
import pickle
from math import inf

import numpy as np
import pytest

from pwlnet import Network, ProofError, generate, solve

ROADS = Network(
    [0, 0, 1],
    [2, 1, 2],
    [10, 0, -10],
    slopes=[[2, 7], [1, 2], [2, 3]],
    ends=[[4, 9], [3, 5], [4, 8]],
    node_names=["plant", "depot", "city"],
    arc_names=["road", "siding", "rail"],
)
OVERLOADED = ROADS.replace(supply=[16, 0, -16])
GAINFUL = Network.linear([0, 0], [1, 1], [1, -1], cost=[1, 2], lower=[0, -inf])
LOSSY = ROADS.replace(gain=[0.5, 1, 1], supply=[0, 0, -7], supply_max=[inf, 0, -7])
TOO_LOSSY = LOSSY.replace(gain=[0.125, 1, 1])
TRADE = Network.linear([0], [1], [0, -inf], cost=-1, supply_max=[inf, 0], arc_names=["sale"])


def test_an_optimum_comes_with_its_prices():
    solution = solve(ROADS.replace(constant=100))
    assert solution.status == str(solution.status) == f"{solution.status}" == "optimal"
    assert solution.objective == solution.dual_bound == 133
    assert solution.flow.tolist() == [5, 5, 5]
    assert solution.marginal_cost.tolist() == [7, 4, 3]
    assert solution.shadow_price.tolist() == [0, 2, 0]
    assert solution.cut is solution.cycle is None


def test_prices_count_what_is_lost_on_the_way():
    solution = solve(LOSSY.replace(supply=[0, 0, -8], supply_max=[inf, 0, -8]))
    assert solution.objective == solution.dual_bound == 40
    assert solution.potential.tolist() == [0, 11, 14]
    assert solution.marginal_cost.tolist() == [7, 11, 3]
    assert solution.shadow_price.tolist() == [0, 9, 0]


def test_an_infeasible_network_is_explained_by_name():
    solution = solve(OVERLOADED)
    proof = solution.infeasibility
    assert (solution.cut.tolist(), proof.side, proof.shortfall, proof.arcs.tolist()) == ([0], 1, 2, [0, 1])
    assert proof.flow.tolist() == [9, 5, 5]
    assert "'plant' has a net supply of 16, but at most 14 can leave" in str(proof)
    assert "'road', 'siding'" in str(proof)


def test_an_unbounded_network_shows_its_cycle():
    assert sorted(solve(GAINFUL).cycle) == [(0, 1), (1, -1)]


def test_an_unbounded_network_with_ranges_shows_its_direction():
    assert str(solve(TRADE)) == "unbounded: the cost falls without limit as more flows over arcs 'sale'"


@pytest.mark.parametrize("network", [OVERLOADED, GAINFUL, TOO_LOSSY, TRADE])
def test_without_an_optimum_no_number_is_plausible(network):
    solution = solve(network)
    numbers = solution.objective, solution.dual_bound, solution.flow, solution.potential, solution.shadow_price
    assert np.isnan(np.hstack(numbers)).all()


@pytest.mark.parametrize("network", [ROADS, OVERLOADED, GAINFUL, LOSSY, TOO_LOSSY, TRADE, Network.linear([], [], [])])
def test_a_solution_survives_pickling_with_its_proof(network):
    solution = solve(network)
    twin = pickle.loads(pickle.dumps(solution))
    assert twin.verify()
    assert repr(twin) == repr(solution)


@pytest.mark.parametrize(
    ("network", "forgery", "words"),
    [
        (ROADS, {"flow": np.array([5.0, 5, 4])}, "out of balance"),
        (ROADS, {"flow": np.array([4.0, 6, 6])}, "'siding' is out of bounds"),
        (ROADS, {"flow": np.array([6.0, 4, 4]), "objective": 35}, "would gain"),
        (ROADS, {"potential": np.zeros(3)}, "would gain"),
        (ROADS, {"objective": 32}, "costs 33"),
        (ROADS, {"status": "time_limit"}, "no proof"),
        (GAINFUL, {"cycle": [(0, 1)]}, "follow"),
        (GAINFUL, {"cycle": [(0, -1), (1, 1)]}, "bound"),
        (GAINFUL, {"cycle": [(1, 1), (1, -1)]}, "does not gain"),
        (LOSSY, {"potential": np.zeros(3)}, "would gain"),
        (TRADE, {"direction": np.zeros(1)}, "does not lower"),
        (TRADE, {"feasible_flow": -np.ones(1)}, "out of balance"),
    ],
)
def test_a_forged_solution_is_caught(network, forgery, words):
    with pytest.raises(ProofError, match=words):
        dataclasses.replace(solve(network), **forgery).verify()


@pytest.mark.parametrize("forgery", [{"nodes": np.array([1])}, {"side": -1}, {"shortfall": 3}])
def test_a_forged_cut_is_caught(forgery):
    solution = solve(OVERLOADED)
    solution.infeasibility = dataclasses.replace(solution.infeasibility, **forgery)
    with pytest.raises(ProofError, match="cut"):
        solution.verify()


def test_forged_weights_are_caught():
    solution = solve(TOO_LOSSY)
    solution.infeasibility = dataclasses.replace(solution.infeasibility, weights=solution.infeasibility.weights / 2)
    with pytest.raises(ProofError, match="cut"):
        solution.verify()


def test_an_interior_point_is_verified_to_its_tolerance():
    network = generate.random(200, 700, 4)
    inexact = solve(network, "ipm", crossover=False)
    assert inexact.verify()
    assert inexact.dual_bound == pytest.approx(solve(network).objective, rel=1e-6)


@pytest.mark.parametrize("name", ["supply", "slopes", "ends", "lower"])
def test_a_warm_start_reaches_the_cold_optimum_in_fewer_pivots(name):
    network = generate.random(300, 1200, 4)
    values = getattr(network, name).copy()
    values[[0, -1]] += [-1, 1] if name != "lower" else -1
    changed = network.replace(**{name: values})
    cold, warm = solve(changed, "simplex"), solve(changed, warm_start=solve(network))
    assert warm.verify()
    assert warm.objective == cold.objective
    assert warm.pivots < cold.pivots / 4


def test_a_start_without_a_flow_solves_cold():
    assert solve(ROADS, warm_start=solve(OVERLOADED)).objective == 33


@pytest.mark.parametrize("other", [GAINFUL, ROADS.replace(head=[2, 2, 2])])
def test_a_start_from_another_topology_is_refused(other):
    with pytest.raises(ValueError, match="another topology"):
        solve(ROADS, warm_start=solve(other))
