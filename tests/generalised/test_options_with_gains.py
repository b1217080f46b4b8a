"""Limits, threads and methods on networks with gains or ranges."""

import numpy as np
import pytest
from reference.gains.checker import check_proven
from reference.gains.shapes import penalised_basin, transcribed, with_spare_supply
from reference.highs import solve_with_highs

from pwlnet import Network, generate, solve

NETWORKS = {
    "power": generate.power(16, 24, 3),
    "penalised basin": penalised_basin(4, 120),
    "ranges": with_spare_supply(generate.depots(300, 1_500, 3)),
}
LONG_BASIN = generate.basin(2, 1_050, 1)  # which the simplex solves in windows
STOPS = {
    "time_limit": {"time_limit": 0},
    "iteration_limit": {"max_iterations": 2},
    "stopped": {"callback": lambda progress: True},
}
each_method = pytest.mark.parametrize("method", ["auto", "simplex", "ipm"])
each_network = pytest.mark.parametrize("network", NETWORKS.values(), ids=NETWORKS)


@each_method
@each_network
def test_a_stopped_solve_says_why_and_has_no_answer(network, method):
    for status, option in STOPS.items():
        solution = solve(network, method, **option)
        assert solution.status == status
        assert np.isnan(np.r_[solution.objective, solution.flow, solution.arrival]).all()


@pytest.mark.parametrize("network", [*NETWORKS.values(), LONG_BASIN], ids=[*NETWORKS, "windows"])
def test_the_simplex_makes_no_more_pivots_than_it_may(network):
    needed = solve(network, "simplex").pivots
    for limit in needed // 10, needed // 2:
        solution = solve(network, "simplex", max_iterations=limit)
        assert (solution.status, solution.pivots) == ("iteration_limit", limit)


@each_network
def test_a_callback_stops_the_interior_point_on_its_way(network):
    solution = solve(network, "ipm", callback=lambda progress: progress.iterations == 3)
    assert (solution.status, solution.iterations) == ("stopped", 3)


@each_method
@pytest.mark.parametrize(
    "network",
    [generate.power(30, 24, 2), NETWORKS["penalised basin"], with_spare_supply(generate.grid(40, 3)), LONG_BASIN],
    ids=[*NETWORKS, "windows"],
)
def test_one_and_two_threads_give_the_same_bits(network, method):
    one, two = (solve(network, method, threads=threads) for threads in (1, 2))
    assert one.status == two.status == "optimal"
    assert one.flow.tobytes() == two.flow.tobytes()
    assert one.potential.tobytes() == two.potential.tobytes()
    assert two.verify()


@pytest.mark.parametrize("method", ["auto", "simplex", "ipm", "paper"])
@pytest.mark.parametrize("gain", [None, 1])
def test_ranges_without_gains_keep_whole_flows(method, gain):
    network = with_spare_supply(generate.depots(100, 500, 3)).replace(gain=gain)
    solution = check_proven(solve(network, method))
    np.testing.assert_array_equal(solution.flow, np.rint(solution.flow))
    assert solution.objective == pytest.approx(solve_with_highs(transcribed(network)).objective, rel=1e-12)


@pytest.mark.parametrize("crossover", [False, True])
def test_the_papers_method_refuses_gains_and_names_others(crossover):
    with pytest.raises(ValueError, match=r'"paper" has no gains.*"auto" or "ipm"'):
        solve(NETWORKS["power"], "paper", crossover=crossover)


def test_a_self_loop_that_earns_is_unbounded_without_crossover_too():
    network = Network.linear([0, 0], [0, 0], [0.28], [4, 0.0002], [7, 5], [0, -np.inf], gain=[0.96, 1])
    check_proven(solve(network, "ipm", crossover=False), "unbounded")


def test_an_interior_answer_is_judged_by_what_a_self_loop_loses():
    network = Network([0], [0], [0.0004], slopes=[[0, 1]], ends=[[1, 2]], lower=1, gain=0.9996)
    assert solve(network, "ipm", crossover=False).verify()
