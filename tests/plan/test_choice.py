"""Which method `auto` takes, by the shape of the network."""

import numpy as np
import pytest

import pwlnet
from pwlnet import generate


def grid_with_sources(side, pieces, count):
    grid, supply = generate.grid(side, pieces), np.zeros(side * side)
    ends = np.random.default_rng(0).choice(side * side, 2 * count, replace=False)
    supply[ends] = np.repeat([10 * pieces, -10 * pieces], count)
    return grid.replace(supply=supply)


def one_way_grid(side):
    grid, rng = generate.grid(side, 2), np.random.default_rng(0)
    cost, flow = rng.integers(1, 100, (2, grid.num_arcs))
    supply = np.bincount(grid.tail, flow, side * side) - np.bincount(grid.head, flow, side * side)
    return pwlnet.Network.linear(tail=grid.tail, head=grid.head, supply=supply, cost=cost, capacity=flow + 1000)


def with_hub(network):
    """Every other node can also sell to one more, which buys a unit."""
    spokes = np.arange(0, network.num_nodes, 2)
    supply = np.r_[network.supply[0] + 1, network.supply[1:], -1]
    tail, head = np.r_[network.tail, spokes], np.r_[network.head, np.full(spokes.size, network.num_nodes)]
    cost, capacity = (np.r_[values, np.ones(spokes.size)] for values in (network.slopes, network.ends))
    return pwlnet.Network.linear(tail, head, supply, cost, capacity)


def shuffled(network):
    label = np.random.default_rng(0).permutation(network.num_nodes)
    return pwlnet.Network(
        tail=label[network.tail],
        head=label[network.head],
        supply=network.supply[np.argsort(label)],
        **{name: getattr(network, name) for name in ("offsets", "slopes", "ends", "lower")},
    )


SHAPES = {
    "tiny": (lambda: generate.random(100, 350, 8), "simplex"),
    "curves and a supply at every node": (lambda: generate.grid(30, 8), "ipm"),
    "curves, well connected": (lambda: generate.depots(1_000, 6_000, 4), "ipm"),
    "curves, few sources": (lambda: grid_with_sources(60, 4, 3), "simplex"),
    "many intervals": (lambda: grid_with_sources(80, 16, 3), "ipm"),
    "linear, small": (lambda: generate.depots(1_000, 6_000, 1), "simplex"),
    "linear, large and well connected": (lambda: generate.depots(6_000, 30_000, 1), "ipm"),
    "linear, large and long": (lambda: one_way_grid(80), "simplex"),
    "linear, larger, with a supply at every node": (lambda: one_way_grid(100), "ipm"),
    "the same round a hub": (lambda: with_hub(one_way_grid(100)), "simplex"),
    "nearly a tree": (lambda: generate.random(3_000, 3_100, 4), "simplex"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_choice_follows_the_shape_and_not_the_numbering(shape):
    make, method = SHAPES[shape]
    network = make()
    assert pwlnet.solve(network).method == pwlnet.solve(shuffled(network)).method == method


def test_a_simplex_that_runs_out_of_work_leaves_no_trace():
    network = grid_with_sources(120, 8, 1_500)
    chosen, direct = pwlnet.solve(network), pwlnet.solve(network, "ipm")
    assert (chosen.method, chosen.pivots) == ("ipm", direct.pivots)
    np.testing.assert_array_equal(chosen.flow, direct.flow)
