"""Where arcs far outnumber nodes, the simplex prices a few and checks the rest."""

import numpy as np
import pytest
from reference.large_checker import check_planted
from reference.planting import NUMBERS, Recipe
from reference.shapes import optimum_of, shuffled, transport

from pwlnet import Network, generate, solve

KINDS = [{"busy": 0.02}, {"busy": 0.02, "fixed": 0.1, "endless": 0.7, "is_tight": True}, {"busy": 0.3, "pieces": 1}]


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
@pytest.mark.parametrize("numbers", NUMBERS)
def test_dense_networks_keep_their_answer(numbers, status):
    for seed, kind in enumerate(KINDS):
        recipe = Recipe(seed, 600, "dense", numbers, status, **kind)
        check_planted(recipe, [{"method": "simplex"}], changes=status == "optimal")


@pytest.mark.parametrize("scale", [1, 0.001])
@pytest.mark.parametrize("sizes", [(120, 150), (16, 1_000), (900, 20)], ids=str)
def test_transport_agrees_with_highs(sizes, scale):
    network = transport(*sizes, scale=scale)
    solution = solve(network)
    assert solution.objective == pytest.approx(optimum_of(network), rel=1e-9)
    assert solution.verify()


@pytest.mark.parametrize("sizes", [(500, 500), (30, 6_000)], ids=str)
def test_a_sample_leaves_few_pivots_in_any_order(sizes):
    network = transport(*sizes)
    ordered, mixed = solve(network), solve(shuffled(network))
    assert ordered.objective == mixed.objective
    assert max(ordered.pivots, mixed.pivots) < (2 if sizes[0] < 100 else 15) * network.num_nodes


def test_a_saving_far_below_the_potentials_is_found_outside_the_set():
    """Every route passes one arc of cost 1e17, beside which the others' costs are lost in a double."""
    inner = transport(60, 60)
    total = inner.supply[:60].sum()
    network = Network.linear(
        np.r_[inner.tail, 120, np.full(60, 121)],
        np.r_[inner.head, 121, np.arange(60)],
        np.r_[np.zeros(60), inner.supply[60:], total, 0],
        np.r_[inner.slopes % 7, 1e17, np.zeros(60)],
        np.r_[inner.ends, np.inf, inner.supply[:60]],
    )
    flow = solve(network).flow[: inner.num_arcs]
    assert flow @ (inner.slopes % 7) == optimum_of(inner.replace(slopes=inner.slopes % 7))


def test_a_warm_start_on_a_dense_network_takes_few_pivots():
    network = transport(300, 300)
    first = solve(network)
    supply = network.supply + np.bincount([0], [40], 600) - np.bincount([1], [40], 600)
    changed = network.replace(supply=supply)
    warm = solve(changed, warm_start=first)
    assert warm.objective == solve(changed).objective
    assert warm.pivots < first.pivots / 10


def test_parallel_arcs_are_merged_and_not_sifted():
    curved = generate.random(200, 700, 16)
    expanded, merged = solve(curved.expanded(), "simplex"), solve(curved, "simplex")
    assert expanded.objective == merged.objective
    assert expanded.pivots < 1.5 * merged.pivots


def test_a_sink_that_no_arc_reaches_is_named():
    network = transport(120, 120)
    is_kept = network.head != 200
    cut_off = Network.linear(network.tail[is_kept], network.head[is_kept], network.supply, network.slopes[is_kept])
    assert solve(cut_off).infeasibility.nodes.tolist() == [200]


@pytest.mark.parametrize("prohibitive", [1e9, 1e30])
@pytest.mark.parametrize("is_uniform", [False, True])
def test_prohibitive_costs_forbid_pairs_and_blur_nothing(prohibitive, is_uniform):
    """A few sinks may be served by no source that the first sample is likely to hold."""
    network, rng = transport(200, 200), np.random.default_rng(0)
    network = network.replace(supply=np.repeat([1, -1], 200)) if is_uniform else network
    is_allowed = rng.random(network.num_arcs) < np.where(network.head < 220, 0.03, 0.7)
    slopes = network.slopes / 7
    allowed = Network.linear(network.tail[is_allowed], network.head[is_allowed], network.supply, slopes[is_allowed])
    solution = solve(network.replace(slopes=np.where(is_allowed, slopes, prohibitive)))
    assert solution.objective == pytest.approx(optimum_of(allowed), rel=1e-12)
    assert solution.verify()
