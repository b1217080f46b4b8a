"""Which bounds to widen so that an infeasible network delivers more."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import DOUBLE_EPSILON, Floats, Indices
from .._balance import imbalance, node_mass
from .._tolerances import ROUNDINGS
from ..network import Network
from ._paths import count_barriers


class Bounds(NamedTuple):
    """The arcs whose upper bounds, and whose lower bounds, are in the way."""

    upper: NDArray[np.intp]
    lower: NDArray[np.intp]
    are_in_series: bool  # they help only if all are widened; otherwise each helps alone


class _Residual(NamedTuple):
    """The ways in which the flow could change, each along or against an arc."""

    arc: NDArray[np.intp]
    forward: NDArray[np.bool_]
    start: Indices
    end: Indices
    is_full: NDArray[np.bool_]


def _residual(network: Network, flow: Floats) -> _Residual:
    """A bound of 0 that makes an arc one-way is not there to be widened, so that way is left out."""
    lower, upper = network.lower, network.upper
    rounding = ROUNDINGS * DOUBLE_EPSILON * np.abs(flow)
    is_full = np.r_[upper - flow <= rounding, flow - lower <= rounding]
    is_wrong_way = np.r_[(upper == 0) & (lower < 0), lower == 0]
    way = np.flatnonzero(~(is_full & is_wrong_way))
    start = np.r_[network.tail, network.head][way]
    end = np.r_[network.head, network.tail][way]
    return _Residual(way % max(network.num_arcs, 1), way < network.num_arcs, start, end, is_full[way])


def _stranded(network: Network, flow: Floats, sign: int) -> Indices:
    """The nodes with supply left (sign 1) or demand unmet (sign -1)."""
    left = sign * imbalance(network, flow)
    rounding = np.minimum(ROUNDINGS * network.flow_epsilon * node_mass(network, flow), left.max(initial=0) / 2)
    return np.flatnonzero(left > rounding).astype(np.int32)


def _trace(node: int, last_way: NDArray[np.int64], origin: Indices) -> list[int]:
    ways = []
    while (way := int(last_way[node])) >= 0:
        ways.append(way)
        node = origin[way]
    return ways


def helpful_bounds(network: Network, flow: Floats, outward: NDArray[np.int8]) -> Bounds:
    """Of a flow that delivers all it can. `outward` is 1 for arcs that cross the cut as flow must, -1 against it.

    A bound on the cut helps if supply that is left can get to it, and from it to demand that is unmet. If none
    does, this gives the fewest bounds that open such a path.
    """
    ways = _residual(network, flow)
    nodes, barrier = network.num_nodes, ways.is_full.view(np.uint8)
    before, way_in = count_barriers(nodes, ways.start, ways.end, barrier, _stranded(network, flow, 1))
    after, way_out = count_barriers(nodes, ways.end, ways.start, barrier, _stranded(network, flow, -1))
    crosses = outward[ways.arc] == np.where(ways.forward, 1, -1)
    chosen = np.flatnonzero(crosses & (before[ways.start] >= 0) & (after[ways.end] >= 0))
    others = before[ways.start[chosen]] + after[ways.end[chosen]]
    are_in_series = bool(chosen.size and others.all())
    if are_in_series:
        way = int(chosen[others.argmin()])
        path = [*_trace(ways.start[way], way_in, ways.start)[::-1], way, *_trace(ways.end[way], way_out, ways.end)]
        chosen = np.array(path)[ways.is_full[path]]
    else:
        chosen = chosen[others == 0]
    arcs, forward = ways.arc[chosen], ways.forward[chosen]
    return Bounds(arcs[forward], arcs[~forward], are_in_series)
