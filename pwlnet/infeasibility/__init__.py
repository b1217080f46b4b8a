"""Why a network has no feasible flow."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .._tolerances import net_supply
from ..network import Network
from ..proofs import border, listed
from ._widening import helpful_bounds


@dataclass(frozen=True, eq=False)
class Infeasibility:
    network: Network
    nodes: Indices
    side: int  # 1: the nodes supply more than can leave them; -1: they demand more than can enter
    shortfall: float
    flow: Floats  # within all bounds, and delivering as much as possible
    weights: Floats | None = None  # with gains: how much each of `nodes` counts in the shortfall

    @property
    def arcs(self) -> NDArray[np.intp]:
        """The arcs across the border of `nodes`, all of which bind."""
        return np.flatnonzero(border(self.network, self.nodes))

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

    def _advice(self) -> str:
        network = self.network
        if np.isnan(self.flow).any():  # read from a file that has none
            return f"lower that {self._kind}, or let more cross"
        bounds = helpful_bounds(network, self.flow, self.side * border(network, self.nodes))
        steps = [
            f"{change} {'bound of arc' if len(arcs) == 1 else 'bounds of arcs'} "
            + listed([network.arc_label(arc) for arc in arcs])
            for change, arcs in (("raise the upper", bounds.upper), ("reduce the lower", bounds.lower))
            if len(arcs)
        ]
        if not steps:
            return f"lower that {self._kind}, or add an arc; no wider bound would help"
        if bounds.are_in_series:
            return f"lower that {self._kind}, or {' and '.join(steps)} together"
        return f"lower that {self._kind}, or {', or '.join(steps)}"

    def __str__(self) -> str:
        net = 0.0 if self.network.has_gains or self.network.has_supply_ranges else net_supply(self.network.supply, self.network.flow_epsilon)
        reasons = [self._totals(net)] if net else []
        is_whole_network = len(self.nodes) == self.network.num_nodes
        if not len(self.arcs) and not (net and is_whole_network):
            reasons.append(f"{self._subject()}, and no arc crosses their border")
        if reasons:
            return f"{'; '.join(reasons)}: balance the supplies."
        verb = "leave" if self.side > 0 else "enter"
        return (
            f"{self._subject()}, but at most {self._net - self.shortfall:.12g} can {verb}, which is "
            f"{self.shortfall:.6g} short: {self._advice()}."
        )
