"""Checks of the three verdicts from a network's own data, sharing nothing with the solvers."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Indices
from ._tolerances import EXACT, arc_slack, centred, flow_scale, imbalance, node_slack, slope_scale, slope_slack
from .errors import ProofError
from .network import Network

LEAST_COST = 1e-2  # of a typical slope times the scale of the flows: the least that a gap is measured against
MOST_LISTED = 8


def listed(names: Sequence[str]) -> str:
    more = len(names) - MOST_LISTED
    return ", ".join(names[:MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def border(network: Network, nodes: Indices) -> NDArray[np.int8]:
    """For each arc, 1 if it leaves the nodes, -1 if it enters them, else 0."""
    inside = np.zeros(network.num_nodes, np.int8)
    inside[nodes] = 1
    return inside[network.tail] - inside[network.head]


def _check_flow(network: Network, flow: Floats, tol: float) -> Floats:
    """Returns the slack of each arc."""
    if flow.shape != network.tail.shape or not np.isfinite(flow).all():
        raise ProofError(f"the flow must be {network.num_arcs} finite numbers")
    excess, slack = imbalance(network, flow), node_slack(network, flow, tol)
    if (wrong := ~(np.abs(excess) <= slack)).any():
        node = int(np.where(wrong, np.abs(excess), 0).argmax())
        raise ProofError(f"node {network.node_label(node)} is out of balance by {excess[node]:.6g}")
    slack = arc_slack(network, flow, slack)
    outside = (flow < network.lower - slack) | (flow > network.upper + slack)
    if outside.any():
        raise ProofError(f"the flow on arc {network.arc_label(int(outside.argmax()))} is out of bounds")
    return slack


def check_feasible(network: Network, flow: Floats, tol: float = 0.0) -> None:
    _check_flow(network, flow, tol)


def _regrets(network: Network, flow: Floats, potential: Floats, tol: float) -> tuple[Floats, Floats]:
    """For each interval, what a unit moved would gain at these prices beyond rounding, and how many can move."""
    arc, starts = network.intervals()
    reduced = network.slopes - (potential[network.head] - potential[network.tail])[arc]
    unfilled = network.ends - np.maximum(starts, flow[arc])
    filled = np.minimum(network.ends, flow[arc]) - starts
    movable = np.maximum(np.where(reduced < 0, unfilled, filled), 0)
    is_tie = np.abs(reduced) <= slope_slack(network, potential, unfilled, filled, tol)
    return np.where(is_tie, 0, np.abs(reduced)), movable


def _gap(network: Network, flow: Floats, potential: Floats, tol: float) -> float:
    gain, movable = _regrets(network, flow, potential, tol)
    return float(gain[gain > 0] @ movable[gain > 0] + centred(potential) @ imbalance(network, flow))


def dual_bound(network: Network, flow: Floats, potential: Floats, tol: float = 0.0) -> float:
    """The Lagrangian's least value at these potentials; a slope within rounding of its tension is a tie."""
    if np.isnan(flow).any() or np.isnan(potential).any():
        return math.nan
    return math.fsum(network.arc_costs(flow)) - _gap(network, flow, potential, tol) + network.constant


def check_optimal(
    network: Network, flow: ArrayLike, potential: ArrayLike, objective: float | None = None, tol: float = 0.0
) -> None:
    """Raise ProofError unless the potentials prove the flow optimal: exactly, or to a relative `tol`."""
    flow, potential = np.asarray(flow, float), np.asarray(potential, float)
    flow_slack = _check_flow(network, flow, tol)
    if potential.shape != network.supply.shape or not np.isfinite(potential).all():
        raise ProofError(f"the potentials must be {network.num_nodes} finite numbers")
    cost = network.cost(flow)
    slack = max(tol, EXACT) * (np.abs(network.interval_costs(flow)).sum() + abs(network.constant))
    if objective is not None and not abs(objective - cost) <= slack:
        raise ProofError(f"the objective is {objective!r}, but the flow costs {cost!r}")
    if tol:
        least = tol * LEAST_COST * slope_scale(network) * flow_scale(network, flow)
        if not (gap := _gap(network, flow, potential, tol)) <= max(slack, least):
            raise ProofError(f"the potentials leave a gap of {gap:.6g}")
        return
    arc = network.intervals()[0]
    gain, movable = _regrets(network, flow, potential, 0.0)
    wrong = (gain > 0) & (movable > flow_slack[arc])
    if wrong.any():
        name = network.arc_label(int(arc[wrong.argmax()]))
        raise ProofError(f"at these potentials arc {name} would gain from another flow")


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
