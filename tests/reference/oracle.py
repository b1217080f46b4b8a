"""An exact solver for small problems: successive shortest paths in rational arithmetic."""

from fractions import Fraction
from math import inf, lcm
from typing import NamedTuple


class Answer(NamedTuple):
    status: str
    objective: Fraction | None = None
    size: Fraction | None = None  # of the objective's terms, which may cancel
    unmet: Fraction | None = None  # the least sum of |excess| that a flow within bounds can leave
    flow: list | None = None
    potential: list | None = None  # what a unit at each node adds to the objective, or if infeasible to `unmet`


def shortest_paths(distance, moves):
    """Lower `distance` by Bellman-Ford. Return each node's last move, or None on a negative cycle."""
    last = {}
    for _ in range(len(distance) + 1):
        settled = True
        for move in moves:
            _, _, source, target, cost, _ = move
            if distance[source] is not None and (
                distance[target] is None or distance[source] + cost < distance[target]
            ):
                distance[target], last[target], settled = distance[source] + cost, move, False
        if settled:
            return last
    return None


def bounding_potential(problem):
    """Potentials under which no endless interval gains, or None if a cycle of them does."""
    moves = []
    for j, arc in enumerate(problem.arcs):
        if arc.points[-1] == inf:
            moves.append((j, 1, arc.tail, arc.head, arc.slopes[-1], inf))
        if arc.points[0] == -inf:
            moves.append((j, -1, arc.head, arc.tail, -arc.slopes[0], inf))
    potential = [0] * len(problem.supply)
    return None if shortest_paths(potential, moves) is None else potential


def best_response(arc, tension):
    """The flow nearest zero that minimises cost - tension * flow."""
    low = arc.points[sum(slope < tension for slope in arc.slopes)]
    high = arc.points[sum(slope <= tension for slope in arc.slopes)]
    return min(max(0, low), high)


def augment(problem, flow):
    """Send flow along a cheapest path from an excess to a deficit. Return whether there was one."""
    excess = problem.excess(flow)
    moves = [(j, *move) for j, arc in enumerate(problem.arcs) for move in arc.moves(flow[j])]
    distance = [0 if amount > 0 else None for amount in excess]
    last = shortest_paths(distance, moves)
    sinks = [node for node in last if excess[node] < 0]
    if not sinks:
        return False
    node = sink = min(sinks, key=distance.__getitem__)
    path = []
    while node in last:
        path.append(last[node])
        node = last[node][2]
    amount = min(excess[node], -excess[sink], *(room for *_, room in path))
    for j, direction, *_ in path:
        flow[j] += direction * amount
    return True


def solve_exactly(problem):
    numbers = [*problem.supply, *(number for arc in problem.arcs for number in arc.points + arc.slopes)]
    scale = lcm(*(number.denominator for number in numbers if not isinstance(number, float)))

    def whole(number):  # integers are as exact as fractions, and much faster
        return number if isinstance(number, float) else int(number * scale)

    problem = problem.converted(whole, whole)
    potential = bounding_potential(problem)
    if unbounded := potential is None:  # only feasibility is left to decide
        problem, potential = problem.converted(lambda flow: flow, lambda _: 0), [0] * len(problem.supply)
    flow = [best_response(arc, potential[arc.head] - potential[arc.tail]) for arc in problem.arcs]
    while augment(problem, flow):
        pass
    if unmet := sum(map(abs, problem.excess(flow))):
        return Answer("infeasible", unmet=Fraction(unmet, scale))
    if unbounded:
        return Answer("unbounded")
    costs = problem.costs(flow)
    return Answer("optimal", Fraction(sum(costs), scale**2), Fraction(sum(map(abs, costs)), scale**2))
