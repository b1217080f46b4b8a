"""A network in rational numbers: the data as a user would write it, before any rounding."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

import pwlnet


class Arc(NamedTuple):
    tail: int
    head: int
    points: tuple  # the lower bound, then each end; the outer two may be infinite floats
    slopes: tuple
    gain: Fraction = 1

    def column(self):
        """What a unit of flow takes from each node."""
        if self.tail != self.head:
            return {self.tail: 1, self.head: -self.gain}
        return {} if self.gain == 1 else {self.tail: 1 - self.gain}

    def intervals(self):
        return zip(self.slopes, pairwise(self.points), strict=True)

    def interval_costs(self, flow):
        """The cost of each interval's part of the way from 0 to the flow, with the outer slopes extended."""
        low, high, sign = (flow, 0, -1) if flow < 0 else (0, flow, 1)
        inner = self.points[1:-1]
        first, last = bisect_right(inner, low), bisect_left(inner, high)
        parts = zip(self.slopes[first:], pairwise((low, *inner[first:last], high)), strict=False)
        return [sign * slope * (end - start) for slope, (start, end) in parts]

    def cost(self, flow):
        return sum(self.interval_costs(flow)) if flow else 0

    def moves(self, flow):
        """Yield (direction, from, to, cost of a unit, room) for each way that the flow can change."""
        for slope, (start, end) in self.intervals():
            if start <= flow < end:
                yield 1, self.tail, self.head, slope, end - flow
            if start < flow <= end:
                yield -1, self.head, self.tail, -slope, flow - start


@dataclass(frozen=True)
class Problem:
    supply: tuple
    arcs: tuple
    dtype: str = "float64"
    supply_max: tuple | None = None

    @property
    def most_supply(self):
        return self.supply_max or self.supply

    @property
    def has_gains(self):
        return any(arc.gain != 1 for arc in self.arcs)

    def ranges(self):
        """The node, the least supply and the most, wherever those differ."""
        pairs = enumerate(zip(self.supply, self.most_supply, strict=True))
        return [(node, low, high) for node, (low, high) in pairs if low != high]

    @property
    def epsilon(self):
        return float(np.finfo(self.dtype).eps)

    def excess(self, flow):
        """What each node has left once `flow` has gone."""
        excess = list(self.supply)
        for arc, amount in zip(self.arcs, flow, strict=True):
            excess[arc.tail] -= amount
            excess[arc.head] += arc.gain * amount
        return excess

    def costs(self, flow):
        return [arc.cost(amount) for arc, amount in zip(self.arcs, flow, strict=True)]

    def converted(self, flow, slope, gain=lambda gain: gain):
        """The problem with a function applied to each flow, another to each slope, and a third to each gain."""
        arcs = (Arc(*a[:2], tuple(map(flow, a.points)), tuple(map(slope, a.slopes)), gain(a.gain)) for a in self.arcs)
        supply_max = self.supply_max and tuple(map(flow, self.supply_max))
        return Problem(tuple(map(flow, self.supply)), tuple(arcs), self.dtype, supply_max)

    def rounded(self):
        """The problem that the solver is given."""
        kind = np.dtype(self.dtype).type
        return self.converted(*[lambda value: float(kind(value))] * 3)

    def network(self):
        arcs = self.arcs
        return pwlnet.Network(
            tail=np.array([arc.tail for arc in arcs], int),
            head=np.array([arc.head for arc in arcs], int),
            supply=np.array(self.supply, self.dtype),
            offsets=[0, *accumulate(len(arc.slopes) for arc in arcs)],
            slopes=np.array([slope for arc in arcs for slope in arc.slopes], self.dtype),
            ends=np.array([end for arc in arcs for end in arc.points[1:]], self.dtype),
            lower=np.array([arc.points[0] for arc in arcs], self.dtype),
            gain=np.array([arc.gain for arc in arcs], self.dtype) if self.has_gains else None,
            supply_max=self.supply_max and np.array(self.supply_max, self.dtype),
        )

    def __repr__(self):
        def word(value):
            decimal = str(float(value)).removesuffix(".0")
            return decimal if isinstance(value, float) or Fraction(decimal) == value else str(value)

        def text(values):
            return f'"{" ".join(map(word, values))}"'

        def row(arc):
            parts = arc.points, arc.slopes, *([[arc.gain]] if arc.gain != 1 else [])
            return f"({arc.tail}, {arc.head}, {', '.join(map(text, parts))})"

        lines = [text(self.supply), *map(row, self.arcs), f'dtype="{self.dtype}"']
        lines += [f"supply_max={text(self.supply_max)}"] if self.supply_max else []
        return "written(\n" + "".join(f"    {line},\n" for line in lines) + ")"


def written(supply, *arcs, dtype="float64", supply_max=None):
    """Build a problem from text: the supplies, then (tail, head, points, slopes) and any gain for each arc."""

    def numbers(text):
        return tuple(float(word) if "inf" in word else Fraction(word) for word in text.split())

    rows = (Arc(*arc[:2], numbers(arc[2]), numbers(arc[3]), *map(Fraction, arc[4:])) for arc in arcs)
    return Problem(numbers(supply), tuple(rows), dtype, supply_max and numbers(supply_max))
