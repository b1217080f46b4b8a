"""Checks of the three verdicts from a network's own data, sharing nothing with the solvers."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import DOUBLE_EPSILON, Floats, Indices
from ._balance import flow_at_ends, imbalance, most_supply, node_weights, shortfall_terms, surplus
from ._tolerances import (
    EXACT,
    arc_slack,
    centred,
    direction_slack,
    flow_scale,
    node_slack,
    potential_slack,
    slope_scale,
    slope_slack,
)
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


def _check_flow(network: Network, flow: Floats, tol: float) -> tuple[Floats, Floats]:
    """Returns the slack of each node and of each arc."""
    if flow.shape != network.tail.shape or not np.isfinite(flow).all():
        raise ProofError(f"the flow must be {network.num_arcs} finite numbers")
    excess, slack = imbalance(network, flow), node_slack(network, flow, tol)
    if (wrong := ~(np.abs(excess) <= slack)).any():
        node = int(np.where(wrong, np.abs(excess), 0).argmax())
        raise ProofError(f"node {network.node_label(node)} is out of balance by {excess[node]:.6g}")
    leeway = arc_slack(network, flow, slack)
    outside = (flow < network.lower - leeway) | (flow > network.upper + leeway)
    if outside.any():
        raise ProofError(f"the flow on arc {network.arc_label(int(outside.argmax()))} is out of bounds")
    return slack, leeway


def check_feasible(network: Network, flow: Floats, tol: float = 0.0) -> None:
    _check_flow(network, flow, tol)


def _tension(network: Network, potential: Floats) -> Floats:
    """A self-loop's is one product, in which nothing cancels."""
    taken, given = flow_at_ends(network, np.ones(network.num_arcs))
    return given * potential[network.head] - taken * potential[network.tail]


def _regrets(network: Network, flow: Floats, potential: Floats, tol: float) -> tuple[Floats, Floats]:
    """For each interval, what a unit moved would gain at these prices beyond rounding, and how many can move."""
    arc, starts = network.intervals()
    reduced = network.slopes - _tension(network, potential)[arc]
    unfilled = network.ends - np.maximum(starts, flow[arc])
    filled = np.minimum(network.ends, flow[arc]) - starts
    movable = np.maximum(np.where(reduced < 0, unfilled, filled), 0)
    is_tie = np.abs(reduced) <= slope_slack(network, flow, potential, unfilled, filled, tol)
    return np.where(is_tie, 0, np.abs(reduced)), movable


def _node_regrets(network: Network, flow: Floats, potential: Floats, tol: float) -> tuple[Floats, Floats]:
    """The same for each node's supply, which a positive potential pushes to the top of its range."""
    if network.supply_max is None:
        return np.zeros(network.num_nodes), np.zeros(network.num_nodes)
    is_pushed_up = potential > 0
    to_end = surplus(network, flow, np.where(is_pushed_up, network.supply_max, network.supply))
    movable = np.clip(np.where(is_pushed_up, to_end, -to_end), 0, network.supply_max - network.supply)
    return np.where(np.abs(potential) <= potential_slack(network, tol), 0, np.abs(potential)), movable


def _gap(network: Network, flow: Floats, potential: Floats, tol: float) -> float:
    gap = centred(network, potential) @ imbalance(network, flow)
    for saving, movable in _regrets(network, flow, potential, tol), _node_regrets(network, flow, potential, tol):
        gap += saving[saving > 0] @ movable[saving > 0]
    return float(gap)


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
    supply_slack, flow_slack = _check_flow(network, flow, tol)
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
    saving, movable = _regrets(network, flow, potential, 0.0)
    if (wrong := (saving > 0) & (movable > flow_slack[arc])).any():
        name = network.arc_label(int(arc[wrong.argmax()]))
        raise ProofError(f"at these potentials arc {name} would gain from another flow")
    saving, movable = _node_regrets(network, flow, potential, 0.0)
    if (wrong := (saving > 0) & (movable > supply_slack)).any():
        name = network.node_label(int(wrong.argmax()))
        raise ProofError(f"at these potentials node {name} would gain from another supply in its range")


def _product_rounding(network: Network, terms: Floats) -> float:
    """What a sum of products may be off by. Without gains one factor of each is 1 or -1."""
    return DOUBLE_EPSILON * float(np.abs(terms).sum()) if network.has_gains else 0.0


def check_cut(network: Network, nodes: Indices, side: int, shortfall: float, weights: Floats | None = None) -> None:
    """Raise ProofError unless the nodes, each counted by its weight, have more to send (side 1) or to receive
    (side -1) than any flow within bounds can move."""
    if weights is not None:
        is_aligned = len(weights) == len(nodes) == len(np.unique(nodes))
        if not (is_aligned and (np.isfinite(weights) & (weights > 0)).all()):
            raise ProofError("the cut must have one positive weight for each of its nodes")
    terms = np.concatenate(shortfall_terms(network, side, node_weights(network, nodes, weights)))
    excess, rounding = math.fsum(terms[terms != 0]), _product_rounding(network, terms)
    if not excess > rounding:
        raise ProofError("the border of the cut can carry all that its nodes need")
    if not math.isclose(excess, shortfall, rel_tol=EXACT, abs_tol=2 * rounding):
        raise ProofError(f"the cut falls short by {excess!r}, not by {shortfall!r}")


def _outer_slopes(network: Network, arcs: NDArray[np.intp], forward: NDArray[np.bool_]) -> Floats:
    return network.slopes[np.where(forward, network.offsets[arcs + 1] - 1, network.offsets[arcs])]


def check_direction(network: Network, direction: Floats) -> None:
    """Raise ProofError unless any multiple of this change keeps a flow feasible, and lowers its cost without limit."""
    if direction.shape != network.tail.shape or not np.isfinite(direction).all():
        raise ProofError(f"the direction must be {network.num_arcs} finite numbers")
    arcs = np.flatnonzero(direction)
    forward = direction[arcs] > 0
    if (wrong := np.isfinite(np.where(forward, network.upper[arcs], network.lower[arcs]))).any():
        raise ProofError(f"the direction leads to a bound of arc {network.arc_label(int(arcs[wrong.argmax()]))}")
    outflow = -surplus(network, direction, np.zeros(network.num_nodes))
    has_end = np.isfinite(np.where(outflow > 0, most_supply(network), network.supply))
    if (wrong := has_end & ~(np.abs(outflow) <= direction_slack(network, direction))).any():
        raise ProofError(f"the direction puts node {network.node_label(int(wrong.argmax()))} out of balance")
    costs = direction[arcs] * _outer_slopes(network, arcs, forward)
    if not math.fsum(costs) < -_product_rounding(network, costs):
        raise ProofError("the direction does not lower the cost")


def check_cycle(network: Network, cycle: Sequence[tuple[int, int]]) -> None:
    arcs, ways = np.array(cycle, int).reshape(-1, 2).T
    forward, tail, head = ways > 0, network.tail[arcs], network.head[arcs]
    if not np.array_equal(np.where(forward, head, tail), np.roll(np.where(forward, tail, head), -1)):
        raise ProofError("the arcs of the cycle do not follow one another")
    if not np.isinf(np.where(forward, network.upper[arcs], network.lower[arcs])).all():
        raise ProofError("an arc of the cycle has a bound in the direction of travel")
    if not math.fsum(np.where(forward, 1, -1) * _outer_slopes(network, arcs, forward)) < 0:
        raise ProofError("the cycle does not gain")
    if network.has_gains:
        check_direction(network, np.bincount(arcs, np.where(forward, 1.0, -1.0), network.num_arcs).astype(float))
