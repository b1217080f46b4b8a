"""Cuts a failing chain of problems down to one that a person can read."""

from dataclasses import replace
from functools import partial
from itertools import combinations
from math import isinf


def without(items, index):
    return items[:index] + items[index + 1 :]


def with_supplies(problem, change):
    """Apply a change, in place, to a list of each end of the ranges."""
    low, high = list(problem.supply), list(problem.most_supply)
    change(low)
    change(high)
    return replace(problem, supply=tuple(low), supply_max=problem.supply_max and tuple(high))


def drop_arc(j, point, problem):
    """Remove arc j, leaving in the supplies a flow at one of its points, or none."""
    arc = problem.arcs[j]

    def leave_flow(supply):
        if point is not None and point < len(arc.points) and not isinf(arc.points[point]):
            for node, entry in arc.column().items():
                supply[node] -= entry * arc.points[point]

    return replace(with_supplies(problem, leave_flow), arcs=without(problem.arcs, j))


def drop_gain(j, problem):
    return replace(problem, arcs=(*problem.arcs[:j], problem.arcs[j]._replace(gain=1), *problem.arcs[j + 1 :]))


def drop_interval(j, k, problem):
    arcs = list(problem.arcs)
    arc = arcs[j]
    if len(arc.slopes) > max(k, 1):
        arcs[j] = arc._replace(points=without(arc.points, max(k, 1)), slopes=without(arc.slopes, k))
    return replace(problem, arcs=tuple(arcs))


def merge_nodes(kept, gone, problem):
    def merge(supply):
        supply[kept] += supply.pop(gone)

    label = [kept if node == gone else node - (node > gone) for node in range(len(problem.supply))]
    arcs = (arc._replace(tail=label[arc.tail], head=label[arc.head]) for arc in problem.arcs)
    return replace(with_supplies(problem, merge), arcs=tuple(arcs))


def smaller_chains(chain):
    if len(chain) > 1:
        yield from (without(chain, step) for step in range(len(chain)))
    last = chain[-1]
    arcs = list(enumerate(last.arcs))
    edits = [partial(drop_arc, j, point) for j, arc in arcs for point in (None, *range(len(arc.points)))]
    edits += [partial(merge_nodes, *pair) for pair in combinations(range(len(last.supply)), 2)]
    edits += [partial(drop_interval, j, k) for j, arc in arcs for k in range(len(arc.slopes))]
    edits += [partial(drop_gain, j) for j, _ in arcs]
    yield from (list(map(edit, chain)) for edit in edits)


def shrink(chain, fails):
    while smaller := next((other for other in smaller_chains(chain) if other != chain and fails(other)), None):
        chain = smaller
    return chain
