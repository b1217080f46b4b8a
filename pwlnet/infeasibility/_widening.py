"""Which bounds to widen so that an infeasible network delivers more.

A supply range counts as an arc to its node from a ground, which gives and takes any amount. Such arcs are numbered
after the network's own, one for each node."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import DOUBLE_EPSILON, Floats, Indices
from .._balance import imbalance, most_supply, node_mass
from .._tolerances import ROUNDINGS, balance_rounding
from ..network import Network
from ._paths import count_barriers


class Bounds(NamedTuple):
    """The arcs whose upper bounds, and whose lower bounds, are in the way."""

    upper: NDArray[np.intp]
    lower: NDArray[np.intp]
    are_in_series: bool = False  # they help only if all are widened; otherwise each helps alone
    are_sure: bool = True  # if not, no others can help, but these may not either


class _Residual(NamedTuple):
    """The ways in which the flow could change, each along or against an arc."""

    arc: NDArray[np.intp]
    forward: NDArray[np.bool_]
    start: Indices
    end: Indices
    is_full: NDArray[np.bool_]

    def bounds(self, ways: NDArray[np.intp]) -> Bounds:
        arcs, forward = self.arc[ways], self.forward[ways]
        return Bounds(arcs[forward], arcs[~forward])


def _grounded_ends(network: Network) -> tuple[Indices, Indices]:
    """A self-loop that makes flow comes from the ground, and one that loses flow leads there."""
    ground = network.num_nodes
    loop_gain = np.where(network.tail == network.head, network.arrival(np.ones(network.num_arcs)), 1)
    tail = np.r_[np.where(loop_gain > 1, ground, network.tail), np.full(ground, ground)]
    head = np.r_[np.where(loop_gain < 1, ground, network.head), np.arange(ground)]
    return tail.astype(np.int32), head.astype(np.int32)


def _residual(network: Network, flow: Floats) -> _Residual:
    """A bound of 0 that makes an arc one-way is not there to be widened, so that way is left out."""
    tail, head = _grounded_ends(network)
    lower, upper = np.r_[network.lower, network.supply], np.r_[network.upper, most_supply(network)]
    rounding = np.r_[ROUNDINGS * DOUBLE_EPSILON * np.abs(flow), balance_rounding(network) * node_mass(network, flow)]
    flow = np.r_[flow, network.net_outflow(flow)]
    is_full = np.r_[upper - flow <= rounding, flow - lower <= rounding]
    is_wrong_way = np.r_[(upper == 0) & (lower < 0), lower == 0]
    exists = np.r_[np.ones(network.num_arcs, bool), most_supply(network) > network.supply]
    way = np.flatnonzero(np.tile(exists, 2) & ~(is_full & is_wrong_way))
    return _Residual(way % len(flow), way < len(flow), np.r_[tail, head][way], np.r_[head, tail][way], is_full[way])


def _stranded(network: Network, flow: Floats, sign: int) -> Indices:
    """The nodes with supply left (sign 1) or demand unmet (sign -1)."""
    left = sign * imbalance(network, flow)
    must_exist = not (network.has_gains or network.has_supply_ranges)  # otherwise only one of the two kinds must
    largest = (left if must_exist else np.abs(left)).max(initial=0)
    rounding = np.minimum(balance_rounding(network) * node_mass(network, flow), largest / 2)
    return np.flatnonzero(left > rounding).astype(np.int32)


def _trace(node: int, last_way: NDArray[np.int64], origin: Indices) -> list[int]:
    ways = []
    while (way := int(last_way[node])) >= 0:
        ways.append(way)
        node = origin[way]
    return ways


def _on_cycles(nodes: int, ways: _Residual, relief: Floats, node: int) -> NDArray[np.bool_]:
    """The ways that close a cycle through a node with open ways that bring no relief, and cost none."""
    is_level = ~ways.is_full & (relief == 0)
    start, end = ways.start[is_level], ways.end[is_level]
    no_barrier, source = np.zeros(len(start), np.uint8), np.array([node], np.int32)
    is_reached = count_barriers(nodes, start, end, no_barrier, source)[0] == 0
    leads_back = count_barriers(nodes, end, start, no_barrier, source)[0] == 0
    return is_reached[ways.start] & leads_back[ways.end]


def helpful_bounds(network: Network, flow: Floats, side: int, weight: Floats, drop: Floats) -> Bounds:
    """Of a flow that delivers all it can, and a proof with a weight for each node and a drop for each arc.

    A bound in the proof helps if supply that is left can get to it, and from it to demand that is unmet; the ground
    may stand in for whichever lies outside the proof. With gains it also helps if it closes a cycle that makes what
    is unmet, or loses what is left. If none helps, this gives the fewest bounds that open such a path.
    """
    ways = _residual(network, flow)
    nodes, barrier = network.num_nodes + 1, ways.is_full.view(np.uint8)
    relief = side * np.r_[drop, -weight][ways.arc] * np.where(ways.forward, 1, -1)  # of the shortfall, by a unit
    ends = {sign: _stranded(network, flow, sign) for sign in (1, -1)}
    ends[-side] = np.append(ends[-side], np.int32(network.num_nodes))
    before, way_in = count_barriers(nodes, ways.start, ways.end, barrier, ends[1])
    after, way_out = count_barriers(nodes, ways.end, ways.start, barrier, ends[-1])
    others = np.where((before[ways.start] >= 0) & (after[ways.end] >= 0), before[ways.start] + after[ways.end], np.inf)
    if network.has_gains:
        others[_on_cycles(nodes, ways, relief, int((side * weight * imbalance(network, flow)).argmax()))] = 0
    candidates = np.flatnonzero(relief > 0)
    fewest = others[candidates].min(initial=np.inf)
    could_deliver_more = network.has_supply_ranges and (before[ends[-1]] == 0).any()  # and so use up the same paths
    if could_deliver_more or (fewest == np.inf and network.has_gains):  # with gains, other cycles might serve
        return ways.bounds(candidates)._replace(are_sure=False)
    if fewest in (0, np.inf):
        return ways.bounds(candidates[others[candidates] == 0])
    way = int(candidates[others[candidates].argmin()])
    leading_in = _trace(ways.start[way], way_in, ways.start)[::-1]
    path = np.array([*leading_in, way, *_trace(ways.end[way], way_out, ways.end)])
    return ways.bounds(path[ways.is_full[path]])._replace(are_in_series=True)
