"""What a proof may be off by. Each node and arc is judged by the numbers that meet there, so that a large flow,
or a constant added to the potentials, excuses nothing elsewhere."""

import math

import numpy as np

from ._arrays import DOUBLE_EPSILON, Floats
from .network import Network

EXACT = 1e-9  # of a node's flows, of a slope, or of the objective's terms
ROUNDINGS = 16  # epsilons of the data's type
SUMMED = 1e-14  # the least that a sum of flows may be off by, of their sizes
POTENTIAL_ROUNDING = 1e-12  # of the two potentials at an arc
BLUR = 1e-6  # of the dearest slope in use: potentials so large that their last digit is worth more prove nothing


def _least_size(*arrays: Floats) -> float:
    return float(min(np.abs(array[array != 0]).min(initial=np.inf) for array in arrays))


def _through_flow(network: Network, flow: Floats) -> Floats:
    return np.where(network.tail == network.head, 0.0, flow)


def _at_nodes(network: Network, at_tail: Floats, at_head: Floats) -> Floats:
    nodes = network.num_nodes
    return (np.bincount(network.tail, at_tail, nodes) + np.bincount(network.head, at_head, nodes)).astype(float)


def node_mass(network: Network, flow: Floats) -> Floats:
    """The sum of the sizes of each node's supply and flows."""
    size = np.abs(_through_flow(network, flow))
    return np.abs(network.supply) + _at_nodes(network, size, size)


def imbalance(network: Network, flow: Floats) -> Floats:
    """Supply - outflow + inflow. Terms are split at the last digit of their node's mass: above it sums are exact."""
    flow, pivot = _through_flow(network, flow), 4 * node_mass(network, flow)
    terms = (network.supply, pivot), (-flow, pivot[network.tail]), (flow, pivot[network.head])
    supply, out, into = ((term + large) - large for term, large in terms)
    low = (network.supply - supply) + _at_nodes(network, -flow - out, flow - into)
    return supply + _at_nodes(network, out, into) + low


def net_supply(network: Network) -> float:
    """The sum of the supplies, or 0 if rounding can explain it, by the rule of csrc/model/rounding.h."""
    supply, epsilon = network.supply, network.flow_epsilon
    largest_exact = (2 if epsilon <= DOUBLE_EPSILON else 1) / epsilon
    is_exact = np.array_equal(supply, np.rint(supply)) and np.abs(supply).max(initial=0) <= largest_exact
    share = 0 if is_exact else 2 * epsilon + math.sqrt(np.count_nonzero(supply)) * DOUBLE_EPSILON
    total = math.fsum(supply)
    return total if abs(total) > share * np.abs(supply).sum() else 0.0


def flow_scale(network: Network, flow: Floats) -> float:
    """The most that a supply or a bound forces to flow; if nothing does, the largest flow."""
    forced = _through_flow(network, np.clip(0.0, network.lower, network.upper))
    scale = max(np.abs(network.supply).max(initial=0), np.abs(forced).max(initial=0))
    return float(scale or np.abs(_through_flow(network, flow)).max(initial=0))


def slope_scale(network: Network) -> float:
    sizes = np.abs(network.slopes[network.slopes != 0])
    return float(np.median(sizes)) if sizes.size else 0.0


def node_slack(network: Network, flow: Floats, tol: float) -> Floats:
    """How far each node may be out of balance."""
    mass, scale, epsilon = node_mass(network, flow), flow_scale(network, flow), network.flow_epsilon
    data = network.supply, network.lower, network.ends
    slack = max(ROUNDINGS * epsilon, SUMMED) * mass + EXACT * np.minimum(mass, scale)
    # Rounding from elsewhere may end up at an idle node, while it is nothing beside every number in the data.
    slack += min(epsilon * mass.sum(), max(EXACT, ROUNDINGS * epsilon) * _least_size(*data))
    slack += (ROUNDINGS * epsilon) ** 2 * min(mass.sum(), network.num_nodes * scale)  # the rounding of that rounding
    if tol:
        return slack + tol * np.maximum(mass, scale)
    if epsilon * np.abs(np.r_[network.supply, flow]).max(initial=0) <= 1 and all((a == np.rint(a)).all() for a in data):
        return np.minimum(slack, 0.5)
    return slack


def arc_slack(network: Network, flow: Floats, at_nodes: Floats) -> Floats:
    """How far each flow may be from where it should be."""
    own = ROUNDINGS * network.flow_epsilon * np.abs(flow)
    return np.maximum(np.minimum(at_nodes[network.tail], at_nodes[network.head]), own)


def centred(potential: Floats) -> Floats:
    """Less the one nearest 0."""
    return potential - potential[np.abs(potential).argmin()] if potential.size else potential


def slope_slack(network: Network, potential: Floats, unfilled: Floats, filled: Floats, tol: float) -> Floats:
    """How far each interval's slope may be from its arc's tension and still tie with it."""
    arc, slopes, epsilon = network.intervals()[0], network.slopes, network.slope_epsilon
    slack = max(EXACT, ROUNDINGS * epsilon) * np.abs(slopes)
    if tol:
        slack += tol * (np.abs(slopes) + slope_scale(network))
    if slopes.any():  # a potential near 0 may be what rounding left of the other slopes
        slack += POTENTIAL_ROUNDING * _least_size(slopes)
    dips = np.maximum(np.roll(slopes, 1) - slopes, 0)  # validation allows only rounding
    dips[network.offsets[:-1]] = 0
    slack += np.bincount(arc, dips, network.num_arcs)[arc]

    # Only slopes that a move would earn can force potentials apart, so their sum bounds those that a proof needs.
    earned = np.abs(slopes[np.where(slopes < 0, unfilled, filled) > 0])
    given, shifted = ((np.abs(p[network.head]) + np.abs(p[network.tail]))[arc] for p in (potential, centred(potential)))
    slack += max(POTENTIAL_ROUNDING, 4 * epsilon) * np.minimum(shifted, 2 * earned.sum())
    return slack + np.minimum(4 * DOUBLE_EPSILON * given, BLUR * earned.max(initial=0))
