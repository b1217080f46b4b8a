"""check_optimal judges each node and arc by the numbers that meet there."""

import numpy as np
import pytest

from pwlnet import Network, ProofError
from pwlnet.proofs import check_optimal


def routes(far_supply=0.0):
    """Six units by a cheap or a dear route; apart from them, a free cycle and a busy arc."""
    supply = [6, -6, 0, 0, far_supply, -far_supply]
    return Network.linear([0, 0, 2, 3, 4], [1, 1, 3, 2, 5], supply, cost=[2, 300, 0, 0, 0])


@pytest.mark.parametrize("level", [0, 1e9, -1e15])
@pytest.mark.parametrize("circling", [0, 1e13])
@pytest.mark.parametrize("far_supply", [0, 1e13, 1e13 + 0.5])
def test_large_numbers_elsewhere_excuse_nothing(level, circling, far_supply):
    network, others = routes(far_supply), [circling, circling, far_supply]
    potential = np.array([0, 2, 0, 0, 0, 0]) + level
    check_optimal(network, [6, 0, *others], potential)
    with pytest.raises(ProofError, match="would gain"):
        check_optimal(network, [0, 6, *others], potential)
    with pytest.raises(ProofError, match="out of balance"):
        check_optimal(network, [5.99, 0, *others], potential)
    with pytest.raises(ProofError, match="out of bounds"):
        check_optimal(network, [6.5, -0.5, *others], potential)


@pytest.mark.parametrize("level", [0, 1e15])
def test_a_constant_in_the_potentials_hides_no_gap(level):
    with pytest.raises(ProofError, match="gap"):
        check_optimal(routes(), [0, 6, 0, 0, 0], np.full(6, level), tol=1e-6)


def test_the_rounding_of_many_coarse_numbers_does_not_add_up_at_one_node():
    node = np.arange(30_000)
    network = Network.linear(node[::2], node[1::2], np.tile(np.float32([70.3, -70.3]), 15_000), cost=1)
    check_optimal(network, np.full(15_000, 70.3), node % 2)
    with pytest.raises(ProofError, match="out of balance"):
        check_optimal(network, np.full(15_000, 70.29), node % 2)
