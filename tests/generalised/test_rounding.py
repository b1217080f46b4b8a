"""Data that is feasible only up to its own rounding."""

import numpy as np
import pytest
from reference.gains.checker import check_proven

import pwlnet

METHODS = ["auto", "simplex", "ipm"]


@pytest.mark.parametrize("method", METHODS)
def test_decimal_supplies_that_cancel_need_nothing_from_a_range(method):
    supply = [-np.inf, 23.85, -9.99, -13.86]
    network = pwlnet.Network.linear([1, 1], [3, 2], supply, [8.76, 11.75], supply_max=[6.8, *supply[1:]])
    solution = check_proven(pwlnet.solve(network, method))
    assert solution.flow == pytest.approx([13.86, 9.99], rel=1e-14)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("supply", "lower", "upper", "gain", "flow"), [(-0.0907, -9.65, -9.07, 0.99, -9.07), (1.8e-6, 0, 18, 0.9999999, 18)]
)
def test_a_self_loop_just_meets_its_supply_despite_the_rounding_of_its_gain(method, supply, lower, upper, gain, flow):
    network = pwlnet.Network.linear([0], [0], [supply], 2.0, upper, lower, gain=gain)
    assert check_proven(pwlnet.solve(network, method)).flow == pytest.approx([flow], rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_what_sums_leave_at_idle_nodes_stalls_nothing(method):
    """Supplies summed from a flow on the bounds are noise at many nodes, whose arcs are full or empty."""
    nodes, arcs = 150, 200
    optima = 0
    for seed in range(130):
        random = np.random.default_rng(seed)
        tail = random.integers(0, nodes, arcs)
        head = (tail + random.integers(-2, 3, arcs)).clip(0, nodes - 1)
        unit = 10 ** random.uniform(-2, 2, nodes)
        gain, upper = unit[head] / unit[tail], random.integers(1, 4, arcs) * unit[tail]
        flow = upper * (random.random(arcs) < 0.3)
        supply = np.bincount(tail, flow, nodes) - np.bincount(head, gain * flow, nodes)
        network = pwlnet.Network.linear(tail, head, supply, random.integers(0, 3, arcs) / unit[tail], upper, gain=gain)
        solution = pwlnet.solve(network, method)
        assert solution.verify()
        if solution.status == "optimal":  # the noise of a node by itself may be a proof of the opposite
            assert solution.objective <= network.cost(flow) + 1e-9
            optima += 1
    assert optima > 115
