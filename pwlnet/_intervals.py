"""Arithmetic on all the intervals of a network at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pwlnet._arrays import Floats

if TYPE_CHECKING:
    from pwlnet.network import Network


class Intervals:
    """Each array has one entry for each interval, but `first` and `last` one for each arc."""

    def __init__(self, network: Network) -> None:
        self.first, self.last = network.offsets[:-1], network.offsets[1:] - 1
        self.arc = np.repeat(np.arange(network.num_arcs), np.diff(network.offsets))
        self.slopes = network.slopes
        self.starts = np.roll(network.ends, 1)
        self.starts[self.first] = network.lower
        self.ends = np.maximum(network.ends, self.starts)  # an end may fall by rounding

    def clip(self, flow: Floats | float) -> Floats:
        """Return each interval's point nearest to `flow`, the outer intervals being extended for ever."""
        starts, ends = self.starts.copy(), self.ends.copy()
        starts[self.first], ends[self.last] = -np.inf, np.inf
        return np.clip(flow, starts, ends)

    def cost_terms(self, flow: Floats) -> Floats:
        """Return each interval's share of the cost of `flow`."""
        return self.slopes * (self.clip(flow[self.arc]) - self.clip(0.0))

    def slopes_beside(self, flow: Floats, slack: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """Return each arc's slope left of `flow - slack` and right of `flow + slack`, infinite at a bound."""
        wide = self.ends > self.starts
        left = np.where(wide & (self.starts < (flow - slack)[self.arc]), self.slopes, -np.inf)
        right = np.where(wide & (self.ends > (flow + slack)[self.arc]), self.slopes, np.inf)
        return np.maximum.reduceat(left, self.first), np.minimum.reduceat(right, self.first)
