"""Random problems made to be awkward: ties, tight cuts, free arcs, parallel arcs and wide scales.

Flows and slopes are whole multiples of a decimal unit, so a problem either is feasible and bounded as
written or misses by far more than its rounding.
"""

from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from .problem import Arc, Problem

TENTH = Fraction(1, 10)
HUGE_BOUND, HUGE_SLOPE = Fraction(10**12), Fraction(10**30)


class Style(NamedTuple):
    """How the numbers of a problem are drawn."""

    flow_unit: Fraction = Fraction(1)
    slope_unit: Fraction = Fraction(1)
    flow_decades: int = 0  # over which the sizes of flows spread
    slope_decades: int = 0
    span: int = 9  # the largest multiple within a decade; a small one makes ties
    huge_bounds: bool = False
    huge_slopes: bool = False
    dtype: str = "float64"


STYLES = {
    "integers": Style(),
    "ties": Style(span=1),
    "decimals": Style(TENTH, TENTH),
    "cents": Style(TENTH**2, TENTH**2, span=999),
    "tiny-flows": Style(TENTH**12, TENTH**-9),
    "tiny-slopes": Style(TENTH**-9, TENTH**12),
    "wide-flows": Style(TENTH**4, flow_decades=9),
    "wide-slopes": Style(slope_unit=TENTH**4, slope_decades=9),
    "huge-bounds": Style(TENTH, huge_bounds=True),
    "huge-slopes": Style(slope_unit=TENTH, huge_slopes=True),
    "float32": Style(TENTH, TENTH, dtype="float32"),
}
TAME_STYLES = ("integers", "ties", "decimals", "cents")  # within the tolerances of HiGHS


def draw_flow(rng, style):
    return rng.randint(0, style.span) * 10 ** rng.randint(0, style.flow_decades) * style.flow_unit


def draw_slope(rng, style):
    return rng.randint(0, style.span) * 10 ** rng.randint(0, style.slope_decades) * style.slope_unit


def draw_arc(rng, style, tail, head):
    """Return an arc and a flow that it can carry, often at a breakpoint so that cuts are tight."""
    points = [rng.choice((0, 0, 0, 1, -1)) * draw_flow(rng, style)]
    slopes = [rng.choice((1, 1, 1, -1)) * draw_slope(rng, style)]
    for _ in range(rng.randint(0, 3)):
        points.append(points[-1] + draw_flow(rng, style))
        slopes.append(slopes[-1] + draw_slope(rng, style))
    flow = rng.choice(points)
    points.append(points[-1] + draw_flow(rng, style))
    flow = rng.choice((flow, points[-1], min(flow + style.flow_unit, points[-1])))
    far = rng.choice((inf, HUGE_BOUND)) if style.huge_bounds else inf
    if rng.randint(0, 3) == 3:
        points[-1] = far
    if rng.randint(0, 9) == 9:
        points[0] = -far
    if style.huge_slopes and points[-2] >= 0 and rng.randint(0, 2) == 2:
        slopes[-1] = HUGE_SLOPE
    return Arc(tail, head, tuple(points), tuple(slopes)), flow


def move_supply(rng, style, problem):
    """Move some supply between two nodes or, rarely, lose it."""
    supply = list(problem.supply)
    amount = rng.choice((style.flow_unit, draw_flow(rng, style)))
    supply[rng.randrange(len(supply))] += amount
    if rng.randint(0, 7) < 7:
        supply[rng.randrange(len(supply))] -= amount
    return replace(problem, supply=tuple(supply))


def draw_problem(rng, style, most_nodes=7):
    nodes = rng.randint(1, most_nodes)
    arcs, flow = [], []
    may_be_unbounded = rng.randint(0, 3) == 3
    for _ in range(rng.randint(0, 3 * nodes)):
        ends = rng.randrange(nodes), rng.randrange(nodes)
        if arcs and rng.randint(0, 5) == 5:
            ends = rng.choice(arcs)[:2][:: rng.choice((1, -1))]
        arc, amount = draw_arc(rng, style, *ends)
        gains_for_ever = (arc.points[-1] == inf and arc.slopes[-1] < 0) or (arc.points[0] == -inf and arc.slopes[0] > 0)
        if may_be_unbounded or not gains_for_ever:
            arcs.append(arc)
            flow.append(amount)
    problem = Problem((0,) * nodes, tuple(arcs), style.dtype)
    problem = replace(problem, supply=tuple(-excess for excess in problem.excess(flow)))
    return move_supply(rng, style, problem) if rng.randint(0, 2) == 2 else problem


def draw_chain(rng, style, length, most_nodes=7):
    """Problems on one topology, each with a changed supply or arc."""
    chain = [draw_problem(rng, style, most_nodes)]
    while len(chain) < length:
        problem = rng.choice((chain[0], chain[-1]))
        arcs = list(problem.arcs)
        if arcs and rng.randint(0, 1):
            j = rng.randrange(len(arcs))
            arcs[j], _ = draw_arc(rng, style, *arcs[j][:2])
            chain.append(replace(problem, arcs=tuple(arcs)))
        else:
            chain.append(move_supply(rng, style, problem))
    return chain
