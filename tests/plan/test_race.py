"""Under `auto` the two methods race by counted work."""

import numpy as np
import pytest
from reference.planting import Recipe, plant
from reference.shapes import maximum_flow, shuffled, transport

from pwlnet import Network, generate, solve


def shortest_path_tree(nodes):
    base = generate.depots(nodes, 6 * nodes, 1)
    return Network.linear(base.tail, base.head, np.r_[nodes - 1, -np.ones(nodes - 1)], base.slopes)


def with_penalties(network):
    is_last = np.arange(network.num_intervals) % 3 == 2
    return network.replace(slopes=np.where(is_last, 1e9, network.slopes))


def cheapest_maximum_flow(nodes):
    network = maximum_flow(nodes, 8 * nodes)
    return network.replace(slopes=np.r_[np.random.default_rng(0).integers(100, size=8 * nodes), -100 * nodes])


CLEAR_WINNERS = {
    "tiny": (lambda: generate.random(30, 100, 4), "simplex"),
    "curves on a grid": (lambda: generate.grid(60, 8), "ipm"),
    "curves, well connected": (lambda: generate.random(3_000, 12_000, 4), "ipm"),
    "linear, well connected": (lambda: generate.depots(6_000, 40_000, 1), "ipm"),
    "the same from one source": (lambda: shortest_path_tree(6_000), "simplex"),
    "dense": (lambda: transport(300, 300), "simplex"),
    "all ties": (lambda: maximum_flow(3_000, 24_000), "simplex"),
}
CLOSE_RACES = {
    "river": lambda: generate.hydro(5, 600, 3),
    "grid": lambda: generate.grid(50, 2),
    "penalties": lambda: with_penalties(generate.grid(40, 3)),
    "return arc": lambda: cheapest_maximum_flow(2_000),
    "wide": lambda: plant(Recipe(1, 4_000, "mesh", "wide")).network,
    "schedule": lambda: plant(Recipe(3, 5_000, "schedule", "cents", pieces=8)).network,
    "dense and busy": lambda: plant(Recipe(0, 5_000, "dense", "integers", pieces=1)).network,
    "rounded": lambda: plant(Recipe(2, 3_000, "mesh", "float32", is_tight=True)).network,
}


@pytest.mark.parametrize("shape", CLEAR_WINNERS)
def test_the_far_better_method_wins(shape):
    make, method = CLEAR_WINNERS[shape]
    network = make()
    assert solve(network).method == method
    if network.num_intervals == network.num_arcs:
        assert solve(shuffled(network)).method == method


@pytest.mark.parametrize("shape", CLOSE_RACES)
def test_a_race_ends_the_same_on_any_number_of_threads(shape):
    network = CLOSE_RACES[shape]()
    first, *others = (solve(network, threads=threads) for threads in (1, 2, 2, 4))
    assert first.iterations > 0
    assert first.verify()
    for other in others:
        for count in ("method", "iterations", "cg_steps", "pivots", "objective"):
            assert getattr(other, count) == getattr(first, count)
        np.testing.assert_array_equal(other.flow, first.flow)
        np.testing.assert_array_equal(other.potential, first.potential)


def test_each_method_wins_some_close_race():
    assert {solve(make()).method for make in CLOSE_RACES.values()} == {"ipm", "simplex"}


@pytest.mark.parametrize("threads", [1, 2])
def test_a_callback_stops_both_methods(threads):
    solution = solve(generate.grid(50, 2), threads=threads, callback=lambda progress: progress.iterations == 2)
    assert (solution.status, solution.iterations) == ("stopped", 2)


def test_a_limit_on_iterations_only_retires_the_simplex():
    network = generate.grid(50, 2)
    assert solve(network, max_iterations=2).status == "iteration_limit"
    assert solve(network, max_iterations=60).objective == solve(network).objective


def test_an_arc_that_earns_without_a_bound_does_not_jam_the_chords():
    solution = solve(cheapest_maximum_flow(4_000), "ipm")
    assert solution.iterations < 30
    assert solution.objective == solve(solution.network, "simplex").objective
