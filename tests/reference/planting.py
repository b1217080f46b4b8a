"""Large problems that are built round their answer, so that no other solver has to find it.

A flow and potentials are drawn first. Each arc then gets a curve on which that flow is the cheapest at that tension,
and the supplies are the flow's own. All of it is done in whole numbers, which are then given a unit.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import pwlnet

from .topologies import TOPOLOGIES

LEAST_NODES = 600
MOST_INTERVALS = 1_500_000
PENALTY = 10**9


class Numbers(NamedTuple):
    """How the numbers of a problem are drawn."""

    span: int = 50  # the largest step between ends, or between slopes
    flow_divisor: float = 1
    slope_divisor: float = 1
    decades: int = 0  # over which the arcs' widths and jumps spread
    no_limit: float = np.inf
    penalties: float = 0  # the share of the nodes that are dear to reach
    dtype: str = "float64"


NUMBERS = {
    "integers": Numbers(),
    "ties": Numbers(span=1),
    "cents": Numbers(span=5000, flow_divisor=100, slope_divisor=100),
    "thirds": Numbers(flow_divisor=3e9, slope_divisor=7e-6),
    "wide": Numbers(flow_divisor=1000, slope_divisor=10, decades=4),
    "huge-bounds": Numbers(flow_divisor=10, no_limit=1e20),
    "penalties": Numbers(penalties=0.05),
    "float32": Numbers(flow_divisor=10, slope_divisor=10, dtype="float32"),
}


class Recipe(NamedTuple):
    seed: int
    nodes: int
    topology: str
    numbers: str
    status: str = "optimal"
    pieces: int = 3  # at most
    busy: float = 1  # the share of the arcs that carry flow
    two_way: bool = False
    endless: float = 0  # shares of the arcs
    fixed: float = 0
    is_tight: bool = False  # some cut is exactly full


# Beyond the largest sizes at which the solver changes its ways: 32,768 nodes for the order of the arcs, 65,536 between
# polls, and 200,000 nodes and arcs in the conjugate gradients.
GIANTS = (
    Recipe(0, 210_000, "mesh", "cents", fixed=0.1),
    Recipe(0, 70_000, "scattered", "integers", "infeasible", two_way=True, endless=0.05),
    Recipe(0, 70_000, "schedule", "thirds", "unbounded", endless=0.7),
)


def draw_recipe(seed, most_nodes):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    return Recipe(
        seed,
        nodes=int(LEAST_NODES * (most_nodes / LEAST_NODES) ** rng.random()),
        topology=pick(*TOPOLOGIES),
        numbers=pick(*NUMBERS),
        status=pick("optimal", "optimal", "optimal", "infeasible", "unbounded"),
        pieces=pick(1, 1, 3, 8, 30),
        busy=pick(1, 1, 0.3, 0.01, 0),
        two_way=pick(False, True),
        endless=pick(0, 0.05, 0.7),
        fixed=pick(0, 0, 0.1),
        is_tight=pick(False, False, True),
    )


@dataclass(frozen=True)
class Curves:
    """Whole numbers; each arc uses the first `count` of its row's intervals."""

    count: np.ndarray  # [arcs]
    points: np.ndarray  # [arcs, pieces + 1]
    slopes: np.ndarray  # [arcs, pieces]
    flow: np.ndarray  # [arcs]

    @property
    def used(self):
        return np.arange(self.slopes.shape[1]) < self.count[:, None]

    @property
    def upper(self):
        return self.points[np.arange(len(self.count)), self.count]

    @property
    def last_slope(self):
        return self.slopes[np.arange(len(self.count)), self.count - 1]

    def cost(self):
        """Of the flow, with the outer slopes extended to 0."""
        start, end = self.points[:, :-1].astype(float), self.points[:, 1:].astype(float)
        start[:, 0] = -np.inf
        end[np.arange(len(self.count)), self.count - 1] = np.inf
        share = (np.clip(self.flow[:, None], start, end) - np.clip(0, start, end)).astype(np.int64) * self.used
        return sum(map(int.__mul__, share[share != 0].tolist(), self.slopes[share != 0].tolist()))


def draw_curves(rng, recipe, tension):
    numbers, arcs = NUMBERS[recipe.numbers], len(tension)
    pieces = max(1, min(recipe.pieces, MOST_INTERVALS // arcs))
    count = rng.integers((pieces + 1) // 2, pieces + 1, arcs)

    def rising(columns):
        scale = 10 ** rng.integers(numbers.decades + 1, size=(arcs, 1))
        return np.cumsum(rng.integers(numbers.span + 1, size=(arcs, columns)) * scale, axis=1)

    # Row j of `levels` holds the slopes of arc j, between one for its lower and one for its upper bound.
    row, points, levels = np.arange(arcs), rising(pieces + 1), rising(pieces + 2)
    zero = rng.integers(count + 1) * recipe.two_way
    points -= points[row, zero][:, None]
    is_busy = rng.random(arcs) < recipe.busy
    corner = np.where(is_busy, rng.integers(count + 1), zero)
    is_inside = is_busy & (corner < count) & (rng.random(arcs) < 0.4)
    flow = rng.integers(points[row, corner], points[row, corner + is_inside] + 1)
    planted = rng.integers(levels[row, corner + is_inside], levels[row, corner + 1] + 1)
    return Curves(count, points, levels[:, 1:-1] + (tension - planted)[:, None], flow)


def redrawn(rng, curves, others):
    """Some arcs, or all, get the other curves and flows."""
    is_new = rng.random(len(curves.count)) < rng.choice((0.002, 0.1, 1))
    return Curves(**{name: np.where(is_new, vars(others)[name].T, old.T).T for name, old in vars(curves).items()})


class Planted(NamedTuple):
    network: pwlnet.Network
    status: str
    objective: float  # if optimal
    shortfall: float  # if infeasible: all that cannot be delivered


def plant(recipe, change=0):
    """With `change`, a problem on the same arcs with other data."""
    rng, numbers = np.random.default_rng([recipe.seed, 1]), NUMBERS[recipe.numbers]
    tail, head = TOPOLOGIES[recipe.topology](rng, recipe.nodes)
    nodes = max(tail.max(), head.max()) + 1
    ring = rng.choice(nodes, rng.choice((1, 2, 40)), replace=False)  # the last arcs, which may gain for ever
    tail, head = np.r_[tail, ring], np.r_[head, np.roll(ring, -1)]
    potential = rng.integers(numbers.span + 1, size=nodes) + PENALTY * (rng.random(nodes) < numbers.penalties)
    tension, is_ring = potential[head] - potential[tail], np.arange(len(tail)) >= len(tail) - len(ring)
    inside = np.arange(nodes) < rng.integers(1, nodes)
    outward = (inside[tail].astype(int) - inside[head]) * (recipe.is_tight or recipe.status == "infeasible")
    shares = recipe.fixed, recipe.endless, recipe.endless / 4
    is_fixed, is_endless, is_free = (rng.random(len(tail)) < share for share in shares)

    curves = draw_curves(rng, recipe, tension)
    if change:
        other = np.random.default_rng([recipe.seed, 2, change])
        curves = redrawn(other, curves, draw_curves(other, recipe, tension))
    flow = curves.flow[:, None]
    points = np.where((is_fixed | (outward > 0))[:, None], np.minimum(curves.points, flow), curves.points)
    curves = replace(curves, points=np.where((is_fixed | (outward < 0))[:, None], np.maximum(points, flow), points))
    is_endless &= (curves.last_slope >= tension) & (outward <= 0)
    is_free &= (curves.slopes[:, 0] <= tension) & (outward >= 0)

    supply = np.zeros(nodes, np.int64)
    np.add.at(supply, tail, curves.flow)
    np.subtract.at(supply, head, curves.flow)
    shortfall = 0
    if recipe.status == "infeasible":
        shortfall = 1 + int(100 * np.finfo(numbers.dtype).eps * (np.abs(supply).sum() + np.abs(curves.flow).sum()))
        supply[rng.choice(np.flatnonzero(inside))] += shortfall
        supply[rng.choice(np.flatnonzero(~inside))] -= shortfall
    no_limit = np.full(len(tail), numbers.no_limit)
    if recipe.status == "unbounded":
        gain = np.arange(len(tail)) == len(tail) - 1
        curves = replace(curves, slopes=curves.slopes + (is_ring * (tension - gain - curves.last_slope))[:, None])
        is_endless |= is_ring
        no_limit[is_ring] = np.inf

    offsets = np.r_[0, np.cumsum(curves.count)]
    ends = curves.points[:, 1:][curves.used] / numbers.flow_divisor
    ends[offsets[1:][is_endless] - 1] = no_limit[is_endless]
    lower = np.where(is_free, -numbers.no_limit, curves.points[:, 0] / numbers.flow_divisor)
    label = rng.permutation(nodes) if rng.integers(2) else np.arange(nodes)
    supply = supply[np.argsort(label)] / numbers.flow_divisor
    slopes = curves.slopes[curves.used] / numbers.slope_divisor
    supply, slopes, ends, lower = (values.astype(numbers.dtype) for values in (supply, slopes, ends, lower))
    network = pwlnet.Network(label[tail], label[head], supply, offsets, slopes, ends, lower)
    objective = curves.cost() / Fraction(numbers.flow_divisor) / Fraction(numbers.slope_divisor)
    return Planted(network, recipe.status, float(objective), shortfall / numbers.flow_divisor)
