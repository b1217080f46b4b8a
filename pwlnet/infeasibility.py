"""Why a network has no feasible flow."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Indices
from .network import Network
from .proofs import border, listed


@dataclass(frozen=True, eq=False)
class Infeasibility:
    network: Network
    nodes: Indices
    side: int  # 1: the nodes supply more than can leave them; -1: they demand more than can enter
    shortfall: float
    flow: Floats  # within all bounds, and delivering as much as possible

    @property
    def arcs(self) -> NDArray[np.intp]:
        """The arcs across the border of `nodes`, all of which bind."""
        return np.flatnonzero(border(self.network, self.nodes))

    def __str__(self) -> str:
        network = self.network
        net = self.side * network.supply[self.nodes].sum() + 0.0
        names = listed([network.node_label(node) for node in self.nodes])
        who = f"node {names} has" if len(self.nodes) == 1 else f"nodes {names} have"
        kind, verb = ("supply", "leave") if self.side > 0 else ("demand", "enter")
        if not len(self.arcs):
            return f"{who} a net {kind} of {net:.12g}, and no arc crosses their border: balance the supplies."
        arcs = listed([network.arc_label(arc) for arc in self.arcs])
        return (
            f"{who} a net {kind} of {net:.12g}, but at most {net - self.shortfall:.12g} can {verb}, which is "
            f"{self.shortfall:.6g} short: lower that {kind}, or widen the bounds of arcs {arcs}."
        )
