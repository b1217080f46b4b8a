"""What a proof may be off by. Each node and arc is judged by the numbers that meet there, so that a large flow,
or a constant added to the potentials, excuses nothing elsewhere."""

import math

import numpy as np

from ._arrays import DOUBLE_EPSILON, Floats
from ._balance import GAIN_TIE, flow_at_ends, flow_mass, most_supply, node_mass
from .network import Network

EXACT = 1e-9  # of a node's flows, of a slope, or of the objective's terms
ROUNDINGS = 16  # epsilons of the data's type
SUMMED = 1e-14  # the least that a sum of flows may be off by, of their sizes
SUMMED_WITH_GAINS = 2e-10  # the same where gains multiply the errors of other nodes
POTENTIAL_ROUNDING = 1e-12  # of the two potentials at an arc
BLUR = 1e-6  # of the dearest slope in use: potentials so large that their last digit is worth more prove nothing
BLUR_WITH_GAINS = 1e-2  # the same where a cycle of gain nearly 1 leaves no smaller potentials to be had


def _least_size(*arrays: Floats) -> float:
    return float(min(np.abs(array[array != 0]).min(initial=np.inf) for array in arrays))


def net_supply(network: Network) -> float:
    """The sum of the supplies, or 0 if rounding can explain it, by the rule of csrc/model/rounding.h."""
    supply, epsilon = network.supply, network.flow_epsilon
    largest_exact = (2 if epsilon <= DOUBLE_EPSILON else 1) / epsilon
    is_exact = np.array_equal(supply, np.rint(supply)) and np.abs(supply).max(initial=0) <= largest_exact
    share = 0 if is_exact else 2 * epsilon + math.sqrt(np.count_nonzero(supply)) * DOUBLE_EPSILON
    total = math.fsum(supply)
    return total if abs(total) > share * np.abs(supply).sum() else 0.0


def _forced_supply(network: Network) -> Floats:
    return np.clip(0.0, network.supply, most_supply(network))


def _largest_flow(network: Network, flow: Floats) -> float:
    return float(max(np.abs(at_end).max(initial=0) for at_end in flow_at_ends(network, flow)))


def flow_scale(network: Network, flow: Floats) -> float:
    """The most that a supply or a bound forces to flow; if nothing does, the largest flow."""
    by_supply = float(np.abs(_forced_supply(network)).max(initial=0))
    by_bound = _largest_flow(network, np.clip(0.0, network.lower, network.upper))
    return max(by_supply, by_bound) or _largest_flow(network, flow)


def slope_scale(network: Network) -> float:
    sizes = np.abs(network.slopes[network.slopes != 0])
    return float(np.median(sizes)) if sizes.size else 0.0


def balance_rounding(network: Network) -> float:
    """What a node's balance may be off by, of its mass."""
    return max(ROUNDINGS * network.flow_epsilon, SUMMED_WITH_GAINS if network.has_gains else SUMMED)


def node_slack(network: Network, flow: Floats, tol: float) -> Floats:
    """How far each node may be out of balance."""
    mass, scale, epsilon = node_mass(network, flow), flow_scale(network, flow), network.flow_epsilon
    data = network.supply, most_supply(network), network.lower, network.ends
    slack = balance_rounding(network) * mass + EXACT * np.minimum(mass, scale)
    # Rounding from elsewhere may end up at an idle node, while it is nothing beside every number in the data.
    slack += min(epsilon * mass.sum(), max(EXACT, ROUNDINGS * epsilon) * _least_size(*data))
    slack += (ROUNDINGS * epsilon) ** 2 * min(mass.sum(), network.num_nodes * scale)  # the rounding of that rounding
    if network.gain is not None:  # the mass has only what a self-loop loses, but its gain's rounding acts on all of it
        looped = (network.tail == network.head) & (network.gain != 1)
        slack += ROUNDINGS * epsilon * np.bincount(network.tail[looped], np.abs(flow[looped]), network.num_nodes)
    if tol:
        return slack + tol * np.maximum(mass, scale)
    if network.has_gains or epsilon * np.abs(np.r_[_forced_supply(network), flow]).max(initial=0) > 1:
        return slack
    return np.minimum(slack, 0.5) if all((a == np.rint(a)).all() for a in data) else slack


def direction_slack(network: Network, direction: Floats) -> Floats:
    """How far a change of flow without limit may leave each node out of balance."""
    share = GAIN_TIE + ROUNDINGS * network.flow_epsilon if network.has_gains else SUMMED
    return share * flow_mass(network, direction)


def _at_nearer_end(network: Network, at_nodes: Floats) -> Floats:
    """The least flow on each arc that amounts to one of its nodes' numbers."""
    at_head = at_nodes[network.head]
    return np.minimum(at_nodes[network.tail], at_head if network.gain is None else at_head / network.gain)


def arc_slack(network: Network, flow: Floats, at_nodes: Floats) -> Floats:
    """How far each flow may be from where it should be."""
    return np.maximum(_at_nearer_end(network, at_nodes), ROUNDINGS * network.flow_epsilon * np.abs(flow))


def centred(network: Network, potential: Floats) -> Floats:
    """Less the one nearest 0, unless gains or ranges fix their level."""
    if network.has_gains or network.has_supply_ranges or not potential.size:
        return potential
    return potential - potential[np.abs(potential).argmin()]


def potential_slack(network: Network, tol: float) -> float:
    """How far any potential may be from 0 and still tie with it: it may be what rounding left of the slopes."""
    rounding = POTENTIAL_ROUNDING * _least_size(network.slopes) if network.slopes.any() else 0.0
    return rounding + tol * slope_scale(network) if tol else rounding


def _potential_sizes(network: Network, potential: Floats) -> Floats:
    """The sum of the sizes of the terms of each arc's tension."""
    return network.arrival(np.abs(potential[network.head])) + np.abs(potential[network.tail])


def _magnified_rounding(network: Network, flow: Floats, potential: Floats, dearest: float) -> Floats:
    """For each arc, the rounding of potentials that gains have carried beyond the sum of the slopes. It counts while
    it is little beside the dearest slope in use, or, on all that passes the arc's nodes, beside the objective."""
    has_gain = network.arrival(np.ones(network.num_arcs)) != 1
    largest = np.abs(potential[np.r_[network.tail[has_gain], network.head[has_gain]]]).max()
    sizes = _potential_sizes(network, potential)
    sizes = np.where(has_gain, sizes, np.minimum(sizes, 2 * largest))
    passing, terms = _at_nearer_end(network, node_mass(network, flow)), np.abs(network.interval_costs(flow)).sum()
    with np.errstate(over="ignore"):
        unit_cost = np.divide(terms, passing, out=np.full(network.num_arcs, np.inf), where=passing > 0)
    worth = np.maximum(unit_cost, dearest)
    last_digits = np.minimum(4 * DOUBLE_EPSILON * sizes, BLUR_WITH_GAINS * worth)
    return np.minimum(POTENTIAL_ROUNDING * sizes, BLUR * worth) + last_digits


def slope_slack(
    network: Network, flow: Floats, potential: Floats, unfilled: Floats, filled: Floats, tol: float
) -> Floats:
    """How far each interval's slope may be from its arc's tension and still tie with it."""
    arc, slopes, epsilon = network.intervals()[0], network.slopes, network.slope_epsilon
    slack = (max(EXACT, ROUNDINGS * epsilon) + tol) * np.abs(slopes) + potential_slack(network, tol)
    dips = np.maximum(np.roll(slopes, 1) - slopes, 0)  # validation allows only rounding
    dips[network.offsets[:-1]] = 0
    slack += np.bincount(arc, dips, network.num_arcs)[arc]

    # Only slopes that a move would earn can force potentials apart, so their sum bounds those that a proof needs.
    earned = np.abs(slopes[np.where(slopes < 0, unfilled, filled) > 0])
    given, shifted = (_potential_sizes(network, p)[arc] for p in (potential, centred(network, potential)))
    slack += max(POTENTIAL_ROUNDING, 4 * epsilon) * np.minimum(shifted, 2 * earned.sum())
    if network.has_gains:
        slack += _magnified_rounding(network, flow, potential, earned.max(initial=0))[arc]
    return slack + np.minimum(4 * DOUBLE_EPSILON * given, BLUR * earned.max(initial=0))
