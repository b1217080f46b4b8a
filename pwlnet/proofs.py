"""Checks of the three verdicts from a network's own data, sharing nothing with the solvers."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Indices
from .errors import ProofError
from .network import Network

EXACT = 1e-9  # of the largest flow, of a slope, or of the objective's terms
POTENTIAL_ROUNDING = 1e-12  # of the two potentials at an arc
MOST_LISTED = 8


def listed(names: Sequence[str]) -> str:
    more = len(names) - MOST_LISTED
    return ", ".join(names[:MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def border(network: Network, nodes: Indices) -> NDArray[np.int8]:
    """For each arc, 1 if it leaves the nodes, -1 if it enters them, else 0."""
    inside = np.zeros(network.num_nodes, np.int8)
    inside[nodes] = 1
    return inside[network.tail] - inside[network.head]


def _flow_slack(network: Network, flow: Floats, tol: float) -> float:
    supply, carried = np.abs(network.supply), np.abs(flow).max(initial=0)
    rounding = 4 * network.flow_epsilon * (supply.sum() + carried)
    return float(max(tol, EXACT) * max(supply.max(initial=0), carried) + rounding)


def check_feasible(network: Network, flow: Floats, tol: float = 0.0) -> None:
    if flow.shape != network.tail.shape or not np.isfinite(flow).all():
        raise ProofError(f"the flow must be {network.num_arcs} finite numbers")
    slack, nodes = _flow_slack(network, flow, tol), network.num_nodes
    excess = network.supply - np.bincount(network.tail, flow, nodes) + np.bincount(network.head, flow, nodes)
    if np.abs(excess).max(initial=0) > slack:
        node = int(np.abs(excess).argmax())
        raise ProofError(f"node {network.node_label(node)} is out of balance by {excess[node]:.6g}")
    outside = (flow < network.lower - slack) | (flow > network.upper + slack)
    if outside.any():
        raise ProofError(f"the flow on arc {network.arc_label(int(outside.argmax()))} is out of bounds")


def _regrets(network: Network, flow: Floats, potential: Floats, tol: float) -> tuple[Floats, Floats]:
    """For each interval, what a unit moved would gain at these prices beyond rounding, and how many can move."""
    arc, starts = network.intervals()
    at_head, at_tail = potential[network.head][arc], potential[network.tail][arc]
    reduced = network.slopes - (at_head - at_tail)
    margin = max(EXACT, 16 * network.slope_epsilon) * np.abs(network.slopes)
    margin += max(POTENTIAL_ROUNDING, 4 * network.slope_epsilon) * (np.abs(at_head) + np.abs(at_tail))
    sizes = np.abs(network.slopes[network.slopes != 0])  # a potential near 0 may be their residue
    margin += POTENTIAL_ROUNDING * (sizes.min() if sizes.size else 0)
    dips = np.maximum(np.roll(network.slopes, 1) - network.slopes, 0)  # validation allows only rounding
    dips[network.offsets[:-1]] = 0
    margin += np.bincount(arc, dips, network.num_arcs)[arc]
    if tol:
        margin += tol * np.abs(at_head - at_tail).max(initial=0)
    unfilled = network.ends - np.maximum(starts, flow[arc])
    filled = np.minimum(network.ends, flow[arc]) - starts
    movable = np.maximum(np.where(reduced < 0, unfilled, filled), 0)
    return np.where(np.abs(reduced) > margin, np.abs(reduced), 0), movable


def dual_bound(network: Network, flow: Floats, potential: Floats, tol: float = 0.0) -> float:
    """The Lagrangian's least value at these potentials; a slope within rounding of its tension is a tie."""
    if np.isnan(flow).any() or np.isnan(potential).any():
        return math.nan
    gain, movable = _regrets(network, flow, potential, tol)
    tension = potential[network.head] - potential[network.tail]
    terms = network.arc_costs(flow) - tension * flow, -potential * network.supply, -gain[gain > 0] * movable[gain > 0]
    return math.fsum(np.concatenate(terms)) + network.constant


def check_optimal(
    network: Network, flow: ArrayLike, potential: ArrayLike, objective: float | None = None, tol: float = 0.0
) -> None:
    """Raise ProofError unless the potentials prove the flow optimal: exactly, or to a relative `tol`."""
    flow, potential = np.asarray(flow, float), np.asarray(potential, float)
    check_feasible(network, flow, tol)
    if potential.shape != network.supply.shape or not np.isfinite(potential).all():
        raise ProofError(f"the potentials must be {network.num_nodes} finite numbers")
    cost = network.cost(flow)
    slack = max(tol, EXACT) * (np.abs(network.interval_costs(flow)).sum() + abs(network.constant))
    if objective is not None and not abs(objective - cost) <= slack:
        raise ProofError(f"the objective is {objective!r}, but the flow costs {cost!r}")
    if tol:
        if not (gap := cost - dual_bound(network, flow, potential, tol)) <= max(slack, tol):
            raise ProofError(f"the potentials leave a gap of {gap:.6g}")
        return
    gain, movable = _regrets(network, flow, potential, 0.0)
    wrong = (gain > 0) & (movable > _flow_slack(network, flow, 0.0))
    if wrong.any():
        arc = int(network.intervals()[0][wrong.argmax()])
        raise ProofError(f"at these potentials arc {network.arc_label(arc)} would gain from another flow")


def check_cut(network: Network, nodes: Indices, side: int, shortfall: float) -> None:
    crossing = side * border(network, nodes)
    terms = side * network.supply[np.unique(nodes)], -network.upper[crossing > 0], network.lower[crossing < 0]
    if not (excess := math.fsum(np.concatenate(terms))) > 0:
        raise ProofError("the border of the cut can carry all that its nodes need")
    if not math.isclose(excess, shortfall, rel_tol=EXACT):
        raise ProofError(f"the cut falls short by {excess!r}, not by {shortfall!r}")


def check_cycle(network: Network, cycle: Sequence[tuple[int, int]]) -> None:
    arcs, ways = np.array(cycle, int).reshape(-1, 2).T
    forward, tail, head = ways > 0, network.tail[arcs], network.head[arcs]
    if not np.array_equal(np.where(forward, head, tail), np.roll(np.where(forward, tail, head), -1)):
        raise ProofError("the arcs of the cycle do not follow one another")
    if not np.isinf(np.where(forward, network.upper[arcs], network.lower[arcs])).all():
        raise ProofError("an arc of the cycle has a bound in the direction of travel")
    first, last = network.slopes[network.offsets[arcs]], network.slopes[network.offsets[arcs + 1] - 1]
    if not math.fsum(np.where(forward, last, -first)) < 0:
        raise ProofError("the cycle does not gain")
