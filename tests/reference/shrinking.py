"""Cuts a failing chain of problems down to one that a person can read."""

from dataclasses import replace
from functools import partial
from itertools import combinations
from math import isinf

from .problem import Problem


def without(items, index):
    return items[:index] + items[index + 1 :]


def drop_arc(j, point, problem):
    """Remove arc j, leaving in the supplies a flow at one of its points, or none."""
    arc, supply = problem.arcs[j], list(problem.supply)
    if point is not None and point < len(arc.points) and not isinf(arc.points[point]):
        supply[arc.tail] -= arc.points[point]
        supply[arc.head] += arc.points[point]
    return Problem(tuple(supply), without(problem.arcs, j), problem.dtype)


def drop_interval(j, k, problem):
    arcs = list(problem.arcs)
    arc = arcs[j]
    if len(arc.slopes) > max(k, 1):
        arcs[j] = arc._replace(points=without(arc.points, max(k, 1)), slopes=without(arc.slopes, k))
    return replace(problem, arcs=tuple(arcs))


def merge_nodes(kept, gone, problem):
    supply = list(problem.supply)
    supply[kept] += supply[gone]
    label = [kept if node == gone else node - (node > gone) for node in range(len(supply))]
    arcs = (arc._replace(tail=label[arc.tail], head=label[arc.head]) for arc in problem.arcs)
    return Problem(without(tuple(supply), gone), tuple(arcs), problem.dtype)


def smaller_chains(chain):
    if len(chain) > 1:
        yield from (without(chain, step) for step in range(len(chain)))
    last = chain[-1]
    arcs = list(enumerate(last.arcs))
    edits = [partial(drop_arc, j, point) for j, arc in arcs for point in (None, *range(len(arc.points)))]
    edits += [partial(merge_nodes, *pair) for pair in combinations(range(len(last.supply)), 2)]
    edits += [partial(drop_interval, j, k) for j, arc in arcs for k in range(len(arc.slopes))]
    yield from (list(map(edit, chain)) for edit in edits)


def shrink(chain, fails):
    while smaller := next((other for other in smaller_chains(chain) if other != chain and fails(other)), None):
        chain = smaller
    return chain
