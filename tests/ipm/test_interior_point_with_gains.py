"""Both interior-point loops on networks with gains, held to the simplex."""

from functools import partial

import numpy as np
import pytest
from test_interior_point import assert_identical

import pwlnet
from pwlnet import generate, solving
from pwlnet.progress import PRECONDITIONERS


def without_ground(nodes=150, arcs=600):
    """Every supply is fixed, so only the cycles make or take flow."""
    network, rng = generate.random(nodes, arcs, 3), np.random.default_rng(0)
    network = network.replace(gain=rng.uniform(0.5, 1.5, arcs))
    return network.replace(supply=network.net_outflow(network.ends[::3]))


def in_units(network, decades):
    """The same problem, with each node's flow in a unit of its own."""
    unit = 10 ** np.random.default_rng(1).uniform(-decades, decades, network.num_nodes)
    of_arc = unit[network.tail]
    of_interval = np.repeat(of_arc, np.diff(network.offsets))
    return network.replace(
        gain=network.arrival(unit[network.head] / of_arc),
        supply=network.supply * unit,
        supply_max=None if network.supply_max is None else network.supply_max * unit,
        lower=network.lower * of_arc,
        ends=network.ends * of_interval,
        slopes=network.slopes / of_interval,
    )


FAMILIES = {
    "basin": partial(generate.basin, 5, 24, 3),
    "power": partial(generate.power, 12, 12, 3),
    "loading": partial(generate.loading, 10, 120, 4, 2),
    "no ground": without_ground,
    "cycles of gain 1": lambda: in_units(generate.grid(12, 4), 1),
}
either_loop = pytest.mark.parametrize("crossover", [False, True])


def assert_converges(network, crossover, **options):
    solution = pwlnet.solve(network, "ipm", crossover=crossover, **options)
    optimum = pwlnet.solve(network, "simplex").objective
    solution.verify()
    assert not solution.recovered
    assert crossover or solution.pivots == 0
    assert solution.objective == pytest.approx(optimum, rel=1e-11 if crossover else 1e-6)
    assert solution.history[-1].primal_objective == pytest.approx(optimum, rel=1e-2)
    return solution


@either_loop
@pytest.mark.parametrize("family", FAMILIES)
def test_the_loops_reach_the_optimum(family, crossover):
    assert assert_converges(FAMILIES[family](), crossover).iterations <= 30


@either_loop
@pytest.mark.parametrize("family", ["power", "no ground"])
@pytest.mark.parametrize("preconditioner", PRECONDITIONERS[1:])
def test_every_preconditioner_takes_gains(preconditioner, family, crossover):
    solution = assert_converges(FAMILIES[family](), crossover, preconditioner=preconditioner)
    assert solution.history[-1].preconditioner == preconditioner


@either_loop
@pytest.mark.parametrize("family", ["basin", "no ground"])
def test_the_units_of_the_nodes_hardly_matter(family, crossover):
    network = FAMILIES[family]()
    plain = pwlnet.solve(network, "ipm", crossover=crossover)
    assert assert_converges(in_units(network, 4), crossover).iterations <= plain.iterations + 5


@either_loop
def test_true_losses_along_a_path_are_not_taken_for_units(crossover):
    node = np.arange(300)
    network = pwlnet.Network.linear(
        tail=np.r_[node[:-1], np.full(300, 300)],
        head=np.r_[node[1:], node],
        supply=np.r_[-np.ones(300), -np.inf],
        supply_max=np.r_[-np.ones(300), np.inf],
        cost=np.r_[np.full(299, 0.01), 1 + node % 7],
        capacity=np.full(599, 5),
        gain=np.r_[np.full(299, 1e-5), np.ones(300)],
    )
    assert assert_converges(network, crossover).iterations <= 12


@either_loop
def test_threads_and_portable_kernels_give_the_same_bits(crossover, monkeypatch):
    solve = partial(pwlnet.solve, generate.loading(30, 2_600, 4, 1), "ipm", crossover=crossover)
    two = solve(threads=2)
    monkeypatch.setattr(solving, "run", partial(solving.run, portable=True))
    assert_identical(solve(threads=1), two)


@either_loop
@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_problem_without_an_optimum_is_given_up_early(status, crossover):
    network = without_ground()
    if status == "infeasible":
        network = network.replace(supply=10 * network.supply)
    else:
        endless = np.where(np.arange(network.ends.size) % 3 == 2, np.inf, network.ends)
        network = network.replace(ends=endless, slopes=network.slopes - 300)
    solution = pwlnet.solve(network, "ipm", crossover=crossover)
    solution.verify()
    assert (solution.status, solution.recovered) == (status, False)
    assert solution.iterations <= 20
