"""What meets at each node under a flow, and what is left of a node's weight along each arc."""

import numpy as np

from ._arrays import Floats, Indices
from .network import Network

GAIN_TIE = 1e-12  # of two terms that a gain makes equal: what a long product of gains may be off by


def most_supply(network: Network) -> Floats:
    return network.supply if network.supply_max is None else network.supply_max


def flow_at_ends(network: Network, flow: Floats) -> tuple[Floats, Floats]:
    """What each arc takes from its tail and gives to its head. A self-loop only takes what it loses."""
    is_loop = network.tail == network.head
    through = np.where(is_loop, 0.0, flow)
    if network.gain is None:
        return through, through
    return np.where(is_loop, (1 - network.gain) * flow, flow), network.gain * through


def _at_nodes(network: Network, at_tail: Floats, at_head: Floats) -> Floats:
    nodes = network.num_nodes
    return (np.bincount(network.tail, at_tail, nodes) + np.bincount(network.head, at_head, nodes)).astype(float)


def flow_mass(network: Network, flow: Floats) -> Floats:
    """The sum of the sizes of each node's flows."""
    taken, given = flow_at_ends(network, flow)
    return _at_nodes(network, np.abs(taken), np.abs(given))


def surplus(network: Network, flow: Floats, supply: Floats) -> Floats:
    """Supply - outflow + inflow. Terms are split at the last digit of their node's mass: above it sums are exact."""
    taken, given = flow_at_ends(network, flow)
    is_endless = np.isinf(supply)
    finite = np.where(is_endless, 0.0, supply)
    pivot = 4 * (np.abs(finite) + _at_nodes(network, np.abs(taken), np.abs(given)))
    terms = (finite, pivot), (-taken, pivot[network.tail]), (given, pivot[network.head])
    own, out, into = ((term + large) - large for term, large in terms)
    low = (finite - own) + _at_nodes(network, -taken - out, given - into)
    return np.where(is_endless, supply, own + _at_nodes(network, out, into) + low)


def imbalance(network: Network, flow: Floats) -> Floats:
    """The supply that each node has left (positive) or lacks (negative), at the nearest point of its range."""
    least = surplus(network, flow, network.supply)
    if network.supply_max is None:
        return least
    return np.maximum(least, 0) + np.minimum(surplus(network, flow, network.supply_max), 0)


def node_mass(network: Network, flow: Floats) -> Floats:
    """The sum of the sizes of each node's flows, and of the supply in its range that is nearest to balancing them."""
    supply = network.supply
    if network.supply_max is not None:
        supply = np.clip(network.net_outflow(flow), supply, network.supply_max)
    return np.abs(supply) + flow_mass(network, flow)


def node_weights(network: Network, nodes: Indices, weights: Floats | None) -> Floats:
    """A weight for every node: 0 outside `nodes`, and 1 inside unless given."""
    weight = np.zeros(network.num_nodes)
    weight[nodes] = 1.0 if weights is None else weights
    return weight


def weight_drops(network: Network, weight: Floats) -> Floats:
    """What a unit on each arc takes from the weighted nodes; 0 if that is lost in the rounding of the weights."""
    taken, given = flow_at_ends(network, np.ones(network.num_arcs))
    at_tail, at_head = weight[network.tail] * taken, weight[network.head] * given
    drop = at_tail - at_head
    return np.where(np.abs(drop) > GAIN_TIE * (at_tail + at_head), drop, 0.0)


def shortfall_terms(network: Network, side: int, weight: Floats) -> tuple[Floats, Floats]:
    """The least that each node, and each arc, adds to what the weighted nodes must send (side 1) or receive (-1)."""
    supply = np.where(weight > 0, network.supply if side > 0 else most_supply(network), 0.0)
    drop = side * weight_drops(network, weight)
    return side * weight * supply, -drop * np.select([drop > 0, drop < 0], [network.upper, network.lower])
