"""A network in rational numbers: the data as a user would write it, before any rounding."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

import pwlnet


class Arc(NamedTuple):
    tail: int
    head: int
    points: tuple  # the lower bound, then each end; the outer two may be infinite floats
    slopes: tuple

    def intervals(self):
        return zip(self.slopes, pairwise(self.points), strict=True)

    def cost(self, flow):
        stretched = self._replace(points=(-inf, *self.points[1:-1], inf))
        return sum(
            slope * (min(max(flow, start), end) - min(max(0, start), end))
            for slope, (start, end) in stretched.intervals()
        )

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

    @property
    def epsilon(self):
        return float(np.finfo(self.dtype).eps)

    def excess(self, flow):
        """What each node has left once `flow` has gone."""
        excess = list(self.supply)
        for arc, amount in zip(self.arcs, flow, strict=True):
            excess[arc.tail] -= amount
            excess[arc.head] += amount
        return excess

    def costs(self, flow):
        return [arc.cost(amount) for arc, amount in zip(self.arcs, flow, strict=True)]

    def converted(self, flow, slope):
        """The problem with a function applied to each flow, and another to each slope."""
        arcs = (Arc(*arc[:2], tuple(map(flow, arc.points)), tuple(map(slope, arc.slopes))) for arc in self.arcs)
        return Problem(tuple(map(flow, self.supply)), tuple(arcs), self.dtype)

    def rounded(self):
        """The problem that the solver is given."""
        kind = np.dtype(self.dtype).type
        return self.converted(*[lambda value: float(kind(value))] * 2)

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
        )

    def __repr__(self):
        def text(values):
            return " ".join(str(float(value)).removesuffix(".0") for value in values)

        rows = (f'    ({a.tail}, {a.head}, "{text(a.points)}", "{text(a.slopes)}"),\n' for a in self.arcs)
        return f'written(\n    "{text(self.supply)}",\n{"".join(rows)}    dtype="{self.dtype}",\n)'


def written(supply, *arcs, dtype="float64"):
    """Build a problem from decimal text: the supplies, then (tail, head, points, slopes) for each arc."""

    def numbers(text):
        return tuple(float(word) if "inf" in word else Fraction(word) for word in text.split())

    rows = (Arc(tail, head, numbers(points), numbers(slopes)) for tail, head, points, slopes in arcs)
    return Problem(numbers(supply), tuple(rows), dtype)
