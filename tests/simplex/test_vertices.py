"""The shape of an exact answer, and which method did the work."""

import random
from functools import partial

import numpy as np
import pytest
from reference.checker import METHODS
from reference.drawing import STYLES, draw_problem
from scipy.sparse import coo_array, csgraph

import pwlnet
from pwlnet import generate

FAMILIES = {
    "random": partial(generate.random, 1000, 3500, 5),
    "depots": partial(generate.depots, 1000, 6000, 4),
    "grid": partial(generate.grid, 30, 8),
    "hydro": partial(generate.hydro, 10, 100, 6),
}


def assert_integer_vertex(solution):
    """At a vertex, the arcs that are not at a breakpoint or a bound form a forest."""
    network, flow = solution.network, solution.flow
    assert np.array_equal(flow, np.round(flow))
    arc = np.repeat(np.arange(network.num_arcs), np.diff(network.offsets))
    idle_loop = (network.tail == network.head) & (flow == 0)
    inside = (flow != network.lower) & ~idle_loop
    inside[arc[flow[arc] == network.ends]] = False
    ends = network.tail[inside], network.head[inside]
    graph = coo_array((np.ones(inside.sum()), ends), shape=(network.num_nodes,) * 2)
    assert inside.sum() == network.num_nodes - csgraph.connected_components(graph, directed=False)[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("style", ["integers", "ties"])
def test_small_integer_problems_end_at_an_integer_vertex(style, method):
    checked = 0
    for seed in range(200):
        network = draw_problem(random.Random(seed), STYLES[style]).network()
        solution = pwlnet.solve(network, method=method)
        if solution.status == "optimal" and np.isfinite(network.lower).all():  # else there may be no vertex
            assert_integer_vertex(solution)
            checked += 1
    assert checked > 50


@pytest.mark.parametrize("method", ["ipm", "paper"])
def test_crossover_leaves_the_middle_of_a_tied_assignment(method):
    size = 12
    tail, head = np.divmod(np.arange(size**2), size)
    ones = np.ones(size**2)
    supply = np.repeat([1, -1], size)
    network = pwlnet.Network.linear(tail=tail, head=head + size, supply=supply, cost=ones, capacity=2 * ones)
    assert pwlnet.solve(network, method=method, crossover=False).flow.max() < 0.9
    assert_integer_vertex(pwlnet.solve(network, method=method))


@pytest.mark.parametrize("family", FAMILIES)
def test_interior_point_leaves_the_simplex_little_to_do(family):
    network = FAMILIES[family](seed=1)
    cold = pwlnet.solve(network, method="simplex")
    solution = pwlnet.solve(network, method="ipm")
    assert (cold.iterations, solution.method, solution.recovered) == (0, "ipm", False)
    assert solution.iterations > 3
    assert solution.pivots < cold.pivots / 5
    assert solution.objective == pytest.approx(cold.objective, rel=1e-12)
    assert_integer_vertex(solution)


@pytest.mark.parametrize("family", FAMILIES)
def test_interior_point_alone_takes_no_pivot(family):
    network = FAMILIES[family](seed=2)
    solution = pwlnet.solve(network, method="ipm", crossover=False)
    assert (solution.status, solution.pivots, solution.recovered) == ("optimal", 0, False)
    assert solution.objective == pytest.approx(pwlnet.solve(network, method="simplex").objective, rel=1e-6)


def residues(side, pieces, sources, sinks):
    """A grid like those of phase unwrapping, with a unit of supply or demand at each of these nodes."""
    grid, supply = generate.grid(side, 2), np.zeros(side * side)
    supply[sources], supply[sinks] = 1, -1
    rng = np.random.default_rng(0)
    steps = np.arange(pieces) - (pieces - 1) / 2 + rng.uniform(-0.4, 0.4, (grid.num_arcs, 1))
    ends = np.tile(np.r_[1 - pieces // 2 : pieces // 2, np.inf], (grid.num_arcs, 1))
    slopes = steps * rng.uniform(1, 9, (grid.num_arcs, 1))
    return pwlnet.Network(grid.tail, grid.head, supply, slopes=slopes, ends=ends, lower=-np.inf)


@pytest.mark.parametrize("pieces", [2, 6])
def test_scattered_units_take_one_path_each(pieces):
    network = residues(40, pieces, *np.random.default_rng(1).choice(1600, (2, 100), replace=False))
    solution = pwlnet.solve(network)
    assert (solution.method, solution.pivots) == ("simplex", 100)
    assert solution.objective == pytest.approx(pwlnet.solve(network, "ipm").objective, rel=1e-12)
    assert_integer_vertex(solution)
    assert pwlnet.solve(network, "simplex", max_iterations=50).status == "iteration_limit"


def test_units_far_from_their_sinks_are_left_to_the_pivots():
    network = residues(40, 2, np.arange(200), np.arange(1400, 1600))
    solution = pwlnet.solve(network, "simplex")
    assert solution.pivots > 200
    assert solution.objective == pytest.approx(pwlnet.solve(network, "ipm").objective, rel=1e-12)


def test_a_unit_without_a_path_is_proved_stranded():
    network = residues(40, 2, *np.random.default_rng(1).choice(1600, (2, 100), replace=False))
    source = network.supply.argmax()
    walled = np.repeat((network.tail == source) | (network.head == source), 2)
    closed = network.replace(ends=np.where(walled, 0, network.ends), lower=np.where(walled[::2], 0, -np.inf))
    solution = pwlnet.solve(closed)
    assert solution.status == "infeasible"
    solution.verify()


def test_a_warm_start_that_is_no_help_gives_way_to_the_interior_point():
    network = generate.random(4000, 14000, 8, seed=1)
    previous = pwlnet.solve(network.replace(slopes=network.slopes.reshape(-1, 8)[::-1].ravel()))
    warm, forced = (pwlnet.solve(network, method, warm_start=previous) for method in ("auto", "simplex"))
    assert (warm.method, forced.method) == ("ipm", "simplex")
    assert warm.objective == forced.objective
    np.testing.assert_array_equal(warm.flow, pwlnet.solve(network).flow)


@pytest.mark.parametrize("family", FAMILIES)
def test_warm_start_does_a_fraction_of_the_work(family):
    network = FAMILIES[family](seed=3)
    previous = pwlnet.solve(network)
    used = np.flatnonzero(previous.flow >= network.lower + 1)[::100]
    supply = network.supply.copy()
    np.subtract.at(supply, network.tail[used], 1)
    np.add.at(supply, network.head[used], 1)
    changed = network.replace(supply=supply)
    warm, cold = pwlnet.solve(changed, warm_start=previous), pwlnet.solve(changed, method="simplex")
    assert warm.objective == pytest.approx(cold.objective, rel=1e-12)
    assert warm.iterations == 0
    assert warm.pivots < cold.pivots / 5
