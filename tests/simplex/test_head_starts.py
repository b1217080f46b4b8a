"""Cold starts that spare the simplex its degenerate pivots."""

import numpy as np
import pytest
from reference.shapes import assignment, maximum_flow, optimum_of
from scipy.sparse import csgraph, csr_array

from pwlnet import Network, generate, solve


def cheapest_matching(network):
    size = network.num_nodes // 2
    costs = csr_array((network.slopes, (network.tail, network.head - size)), shape=(size, size))
    return costs[csgraph.min_weight_full_bipartite_matching(costs)].sum()


@pytest.mark.parametrize(("choices", "top"), [(2, 10_000), (6, 10_000), (6, 3), (30, 10_000)])
@pytest.mark.parametrize("unit", [1, 0.37])
def test_an_auction_leaves_few_pivots(choices, top, unit):
    whole = assignment(1_500, choices, top)
    solution = solve(whole.replace(supply=unit * whole.supply, slopes=unit * whole.slopes))
    assert solution.objective == pytest.approx(unit**2 * cheapest_matching(whole), rel=1e-12)
    assert solution.pivots < whole.num_nodes
    assert solution.verify()


@pytest.mark.parametrize("method", ["auto", "simplex"])
def test_an_auction_for_too_few_jobs_ends_with_a_proof(method):
    network = assignment(1_500, 3)
    head = np.where(network.tail < 40, 1_500 + network.head % 39, network.head)
    solution = solve(network.replace(head=head), method)
    assert solution.status == "infeasible"
    assert solution.verify()


def test_equal_costs_need_no_auction():
    network = assignment(1_500, 4, top=1)
    assert solve(network).objective == 1_500


@pytest.mark.parametrize("method", ["auto", "ipm", "simplex"])
@pytest.mark.parametrize("unit", [1, 0.1])
def test_a_maximum_flow_takes_fewer_pivots_than_it_has_nodes(method, unit):
    whole = maximum_flow(3_000, 24_000)
    capacities = csr_array((whole.ends[:-1].astype(np.int32), (whole.tail[:-1], whole.head[:-1])), shape=(3_000, 3_000))
    solution = solve(whole.replace(ends=unit * whole.ends), method)
    assert -solution.objective == pytest.approx(unit * csgraph.maximum_flow(capacities, 0, 1).flow_value, rel=1e-12)
    assert solution.pivots < 3_000 * (2 if method == "ipm" else 1)
    assert solution.verify()


@pytest.mark.parametrize("distinct", [2, 200])
def test_a_few_costs_among_many_ties_are_heeded(distinct):
    network, rng = maximum_flow(500, 4_000), np.random.default_rng(0)
    costs = rng.integers(-distinct, distinct, network.num_arcs) * (rng.random(network.num_arcs) < 0.04)
    network = network.replace(slopes=np.r_[costs[:-1], -50])
    assert solve(network, "simplex").objective == pytest.approx(optimum_of(network), rel=1e-12)


def test_free_arcs_without_a_bound_round_an_earning_one_are_unbounded():
    ring = np.arange(300)
    tail, head = np.r_[ring, ring], np.r_[np.roll(ring, 1), np.roll(ring, 7)]
    solution = solve(Network.linear(tail, head, np.zeros(300), np.r_[-1, np.zeros(599)]), "simplex")
    assert solution.status == "unbounded"
    assert solution.verify()


def test_a_single_source_starts_from_its_shortest_paths():
    base = generate.depots(2_000, 10_000, 1)
    solution = solve(Network.linear(base.tail, base.head, np.r_[1_999, -np.ones(1_999)], base.slopes))
    assert solution.objective == optimum_of(solution.network)
    assert solution.pivots == 0
