"""A small change to a network with gains costs few pivots."""

import numpy as np
import pytest
from reference.gains.checker import check_proven

from pwlnet import generate, solve

NETWORKS = {
    "basin": generate.basin(6, 48, 3),
    "power": generate.power(16, 24, 3),
    "loading": generate.loading(20, 300, 4, 2),
}
CHANGED = 5  # entries
each_method = pytest.mark.parametrize("method", ["auto", "simplex", "ipm"])
each_network = pytest.mark.parametrize("network", NETWORKS.values(), ids=NETWORKS)


def changed(solution, name):
    """With a few of the demands lowered by a tenth, or the slopes or gains of a few arcs in use."""
    network, rng = solution.network, np.random.default_rng(0)
    is_chosen = network.supply_max < 0 if name == "supply" else solution.flow > 0
    if name == "slopes":
        is_chosen &= network.slopes[network.offsets[1:] - 1] > 0
    factor = np.ones(is_chosen.size)
    factor[rng.choice(np.flatnonzero(is_chosen), CHANGED, replace=False)] = 0.9
    if name == "supply":
        return network.replace(supply=factor * network.supply, supply_max=factor * network.supply_max)
    if name == "slopes":
        factor = np.repeat(factor, np.diff(network.offsets))
    return network.replace(**{name: factor * getattr(network, name)})


@each_method
@each_network
@pytest.mark.parametrize("name", ["supply", "slopes", "gain"])
def test_a_few_changes_take_a_tenth_of_the_pivots_of_a_cold_start(network, name, method):
    previous = solve(network, method)
    network = changed(previous, name)
    cold, warm = solve(network, "simplex"), check_proven(solve(network, method, warm_start=previous))
    assert warm.objective == pytest.approx(cold.objective, rel=1e-11)
    assert warm.objective != previous.objective
    assert warm.pivots < cold.pivots / 10
    assert warm.iterations == 0


@each_method
@each_network
def test_a_warm_start_may_end_without_an_optimum(network, method):
    narrow = network.replace(ends=np.minimum(network.ends, 0.01))
    check_proven(solve(narrow, method, warm_start=solve(network)), "infeasible")
