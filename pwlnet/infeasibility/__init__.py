"""Why a network has no feasible flow."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .._balance import node_weights, shortfall_terms, weight_drops
from .._tolerances import net_supply
from ..network import Network
from ..proofs import border, listed
from ._widening import Bounds, helpful_bounds


def _steps(network: Network, bounds: Bounds) -> list[str]:
    """The changes to these bounds, in words."""
    arcs, upper, lower = network.num_arcs, bounds.upper, bounds.lower
    changes = (
        ("raise the upper bound{s} of arc{s} ", network.arc_label, upper[upper < arcs]),
        ("reduce the lower bound{s} of arc{s} ", network.arc_label, lower[lower < arcs]),
        ("raise the supply_max of node{s} ", network.node_label, upper[upper >= arcs] - arcs),
        ("reduce the least supply of node{s} ", network.node_label, lower[lower >= arcs] - arcs),
    )
    return [
        words.format(s="s" * (len(places) > 1)) + listed([label(place) for place in places])
        for words, label, places in changes
        if len(places)
    ]


@dataclass(frozen=True, eq=False)
class Infeasibility:
    network: Network
    nodes: Indices
    side: int  # 1: the nodes supply more than can leave them; -1: they demand more than can enter
    shortfall: float
    flow: Floats  # within all bounds; without gains or ranges, it delivers as much as possible
    weights: Floats | None = None  # with gains: how much each of `nodes` counts in the shortfall

    @property
    def arcs(self) -> NDArray[np.intp]:
        """The arcs whose bounds make the shortfall: those across the border of `nodes`, and with gains those between
        them that add to the weighted flow or take from it."""
        if self.network.has_gains:
            return np.flatnonzero(weight_drops(self.network, self._weight))
        return np.flatnonzero(border(self.network, self.nodes))

    @property
    def _weight(self) -> Floats:
        return node_weights(self.network, self.nodes, self.weights)

    @property
    def _kind(self) -> str:
        return "supply" if self.side > 0 else "demand"

    @property
    def _net(self) -> float:
        return self.side * math.fsum(self.network.supply[self.nodes]) + 0.0

    def _subject(self) -> str:
        names = listed([self.network.node_label(node) for node in self.nodes])
        who = f"node {names} has" if len(self.nodes) == 1 else f"nodes {names} have"
        return f"{who} a net {self._kind} of {self._net:.12g}"

    def _totals(self, net: float) -> str:
        supply = self.network.supply
        given, wanted = math.fsum(supply[supply > 0]), math.fsum(-supply[supply < 0])
        outcome = "is left over" if net > 0 else "is missing"
        return f"the supplies add up to {given:.12g} and the demands to {wanted:.12g}, so {abs(net):.6g} {outcome}"

    def _advice(self, first: str) -> str:
        network, weight = self.network, self._weight
        if np.isnan(self.flow).any():  # read from a file that has none
            return f"{first}, or let more cross"
        bounds = helpful_bounds(network, self.flow, self.side, weight, weight_drops(network, weight))
        steps = _steps(network, bounds)
        if not steps:
            return f"{first}, or add an arc; no wider bound would help"
        if not bounds.are_sure:
            others = "add an arc, change a gain" if network.has_gains else "add an arc"
            return f"any remedy must {first}, {others}, or {', or '.join(steps)}"
        if bounds.are_in_series:
            return f"{first}, or {' and '.join(steps)} together"
        return f"{first}, or {', or '.join(steps)}"

    def _weighed(self) -> str:
        """With gains or ranges the totals say nothing. Amounts are in the units of the node that needs most."""
        network, weight = self.network, self._weight
        of_nodes, of_arcs = shortfall_terms(network, self.side, weight)
        nodes = self.nodes[np.lexsort((-weight[self.nodes], -np.abs(of_nodes[self.nodes]), of_nodes[self.nodes] <= 0))]
        terms, unit = np.r_[of_nodes, of_arcs], weight[nodes[0]]
        needed, possible = math.fsum(terms[terms > 0]) / unit, math.fsum(-terms[terms < 0]) / unit
        names = f"node{'s' * (len(nodes) > 1)} {listed([network.node_label(node) for node in nodes])}"
        verb, forced, other = ("dispose of", "in", "demand") if self.side > 0 else ("obtain", "out", "supply")
        counting = f", counting what bounds force {forced}" if (of_arcs > 0).any() else ""
        where = f" as measured at node {network.node_label(nodes[0])}" if (weight[nodes] != unit).any() else ""
        first = f"lower that {self._kind}" if (of_nodes > 0).any() else f"add {other} there"
        return (
            f"{names} must {verb} {needed:.12g}{counting}, but can {verb} at most {possible:.12g}, which is "
            f"{self.shortfall / unit:.6g} short{where}: {self._advice(first)}."
        )

    def __str__(self) -> str:
        if self.network.has_gains or self.network.has_supply_ranges:
            return self._weighed()
        net = net_supply(self.network)
        reasons = [self._totals(net)] if net else []
        is_whole_network = len(self.nodes) == self.network.num_nodes
        if not len(self.arcs) and not (net and is_whole_network):
            reasons.append(f"{self._subject()}, and no arc crosses their border")
        if reasons:
            return f"{'; '.join(reasons)}: balance the supplies."
        verb = "leave" if self.side > 0 else "enter"
        return (
            f"{self._subject()}, but at most {self._net - self.shortfall:.12g} can {verb}, which is "
            f"{self.shortfall:.6g} short: {self._advice(f'lower that {self._kind}')}."
        )
