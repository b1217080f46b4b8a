"""Random problems with gains and ranges. Each is a choice of gains, of ranges, of a shape and of other numbers."""

from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from ..drawing import HUGE_BOUND, STYLES, TENTH, draw_arc, draw_flow, draw_slope
from ..problem import Problem

PENALTIES = (2 * 10**6, 10**9)
NUMBERS = ("integers", "ties", "decimals", "cents", "tiny-flows", "wide-flows", "wide-slopes", "huge-bounds", "float32")
RANGES = ("fixed", "free", "ranged")
SHAPES = ("any", "any", "ring", "apart")


def hundredths(low, high):
    return lambda rng, _: Fraction(rng.randint(low, high), 100)


def sometimes(draw):
    return lambda rng, ratio: draw(rng, ratio) if rng.random() < 0.4 else 1


def nearly(rng, ratio):
    return ratio * (1 + rng.choice((0, 0, 1, -1)) * TENTH ** rng.randint(3, 9))


def mostly(rng, ratio):
    return ratio * rng.choice((1, 1, 1, 1, Fraction(1, 2), 2))


# A gain may be drawn from the ratio of the units of its two nodes; ratios multiply to 1 round every cycle.
GAINS = {  # name: (the base of the units, the draw)
    "none": (1, lambda *_: 1),
    "losses": (1, hundredths(50, 100)),
    "few-losses": (1, sometimes(hundredths(85, 99))),
    "evaporation": (1, sometimes(lambda rng, _: 1 - rng.randint(1, 9) * TENTH**4)),
    "both-ways": (1, hundredths(50, 200)),
    "halves": (1, lambda rng, _: Fraction(2) ** rng.randint(-1, 1)),
    "wide": (1, sometimes(lambda rng, _: rng.randint(1, 10) * TENTH ** rng.randint(-3, 5))),
    "binary-units": (2, lambda _, ratio: ratio),
    "decimal-units": (10, lambda _, ratio: ratio),
    "mostly-units": (Fraction(10, 3), mostly),
    "nearly-one": (1, nearly),
    "nearly-units": (10, nearly),
}
# Within the tolerances of HiGHS.
TAME_GAINS = ("none", "losses", "few-losses", "both-ways", "halves", "binary-units")


class Kind(NamedTuple):
    gains: str
    ranges: str
    shape: str
    numbers: str
    has_penalties: bool = False
    is_tight: bool = True  # the supplies come from a flow that rests mostly on breakpoints

    def __str__(self):
        return " ".join(self[:4]) + " penalties" * self.has_penalties + " tight" * self.is_tight


def draw_kind(rng, is_tame=False):
    gains = rng.choice(TAME_GAINS if is_tame else list(GAINS))
    ranges = rng.choice(RANGES[gains == "none" :])
    numbers = rng.choice(NUMBERS[:3] if is_tame else NUMBERS)
    if numbers == "float32" and gains.startswith("nearly"):  # most would round to 1
        numbers = "decimals"
    return Kind(gains, ranges, rng.choice(SHAPES), numbers, not is_tame and rng.random() < 0.2, rng.random() < 0.5)


class Drawer:
    """Draws the parts of the problems of one chain."""

    def __init__(self, rng, kind, nodes):
        self.rng = rng
        self.kind = kind
        self.style = STYLES[kind.numbers]
        self.units = [Fraction(GAINS[kind.gains][0]) ** rng.randint(-1, 1) for _ in range(nodes)]
        self.may_be_unbounded = rng.random() < 0.3

    def ends(self):
        rng, nodes = self.rng, len(self.units)
        is_ring = self.kind.shape == "ring"
        pairs = [(node, (node + 1) % nodes)[:: rng.choice((1, 1, 1, -1))] for node in range(nodes * is_ring)]
        for _ in range(rng.randint(0, 1 + nodes // 3) if is_ring else rng.randint(nodes // 2, 3 * nodes)):
            tail, head = rng.randrange(nodes), rng.randrange(nodes)
            if pairs and rng.random() < 0.15:
                tail, head = rng.choice(pairs)[:: rng.choice((1, -1))]
            elif self.kind.shape == "apart":
                head = rng.randrange(tail % 2, nodes, 2)
            pairs.append((tail, head))
        return pairs

    def gain(self, tail, head):
        return GAINS[self.kind.gains][1](self.rng, self.units[head] / self.units[tail])

    def arc(self, tail, head):
        """An arc and a flow that it can carry."""
        rng = self.rng
        arc, flow = draw_arc(rng, self.style, tail, head)
        points, slopes = list(arc.points), list(arc.slopes)
        if not self.may_be_unbounded and slopes[-1] < 0 and points[-1] == inf:
            points[-1] = max(flow, points[-2]) + draw_flow(rng, self.style)
        if not self.may_be_unbounded and points[0] == -inf:
            points[0] = min(flow, points[1]) - draw_flow(rng, self.style)
        if self.kind.has_penalties and rng.random() < 0.3:
            slopes[-1] = max(slopes[-1], rng.choice(PENALTIES) * self.style.slope_unit)
        if not self.kind.is_tight:
            reach = self.style.span * self.style.flow_unit
            flow = (max(points[0], flow - reach) + min(points[-1], flow + reach)) / 2
        return arc._replace(points=tuple(points), slopes=tuple(slopes), gain=self.gain(tail, head)), flow

    def supply_range(self, outflow):
        rng = self.rng
        if self.kind.ranges == "fixed" or rng.random() < 0.65:
            return outflow, outflow
        if self.kind.ranges == "free":
            return -inf, inf
        far = HUGE_BOUND if self.style.huge_bounds else inf
        below, above = (rng.choice((0, far, draw_flow(rng, self.style))) for _ in range(2))
        return outflow - below, outflow + above

    def problem(self):
        drawn = [self.arc(*pair) for pair in self.ends()]
        problem = Problem((0,) * len(self.units), tuple(arc for arc, _ in drawn), self.style.dtype)
        ranges = [self.supply_range(-excess) for excess in problem.excess([flow for _, flow in drawn])]
        low, high = zip(*ranges, strict=True)
        problem = replace(problem, supply=low, supply_max=None if self.kind.ranges == "fixed" else high)
        return self.with_other_supply(problem) if self.rng.random() < 0.3 else problem

    def with_other_supply(self, problem):
        """Shift a node's range, at times by so little that a tight problem becomes barely infeasible."""
        rng = self.rng
        node = rng.randrange(len(self.units))
        least = self.style.flow_unit * (TENTH ** rng.randint(0, 7) if self.style.dtype == "float64" else 1)
        amount = rng.choice((1, -1)) * rng.choice((least, draw_flow(rng, self.style)))

        def shifted(values):
            return values and (*values[:node], values[node] + amount, *values[node + 1 :])

        return replace(problem, supply=shifted(problem.supply), supply_max=shifted(problem.supply_max))

    def other_arc(self, arc):
        """With another gain, other slopes or another curve."""
        change = self.rng.randrange(3)
        if change == 0:
            return arc._replace(gain=self.gain(*arc[:2]))
        if change == 1:
            shift = self.rng.choice((1, -1)) * draw_slope(self.rng, self.style)
            return arc._replace(slopes=tuple(slope + shift for slope in arc.slopes))
        return self.arc(*arc[:2])[0]._replace(gain=arc.gain)

    def changed(self, problem):
        if not problem.arcs or self.rng.random() < 0.3:
            return self.with_other_supply(problem)
        arcs = list(problem.arcs)
        for j in self.rng.choices(range(len(arcs)), k=self.rng.choice((1, 1, 4))):
            arcs[j] = self.other_arc(arcs[j])
        return replace(problem, arcs=tuple(arcs))


def draw_chain(rng, kind, length, most_nodes=7):
    """Problems on one topology, each with changed supplies, slopes, bounds or gains."""
    drawer = Drawer(rng, kind, rng.randint(1, most_nodes * (2 if kind.shape == "ring" else 1)))
    chain = [drawer.problem()]
    while len(chain) < length:
        chain.append(drawer.changed(rng.choice((chain[0], chain[-1]))))
    return chain
