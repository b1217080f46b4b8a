"""Checks the proof of each verdict, and that an optimum is a vertex, on the rounded problem."""

from fractions import Fraction
from math import fsum, inf, isfinite

from ..checker import ROUNDINGS, check_bounds

BALANCE = 1e-10  # of a node's own flows and supply
REDUCED_COST = 2e-13  # of a slope and its potentials
GAIN_TIE = 1e-12  # of two terms that a gain makes equal


def terms_at_nodes(problem, flow):
    """What each arc takes from each node."""
    terms = [[] for _ in problem.supply]
    for arc, amount in zip(problem.arcs, flow, strict=True):
        if amount:
            for node, entry in arc.column().items():
                terms[node].append(float(entry) * float(amount))
    return terms


def outflows_and_masses(problem, flow):
    """Each node's net outflow, and the sum of the sizes of its flows and of the supply that it uses."""
    for terms, low, high in zip(terms_at_nodes(problem, flow), problem.supply, problem.most_supply, strict=True):
        outflow = fsum(terms)
        yield outflow, sum(map(abs, terms)) + abs(float(min(max(outflow, low), high)))


def check_flow(problem, flow, leeway=0):
    """Returns each node's net outflow, and what it may be off by."""
    if not leeway:
        check_bounds(problem, flow)
    rounding = ROUNDINGS * problem.epsilon
    nodes = list(outflows_and_masses(problem, flow))
    has_gains = problem.has_gains
    largest = max((mass for _, mass in nodes), default=0)
    leeway += rounding**2 * largest if has_gains else rounding * largest
    outflows = [(outflow, max(BALANCE * has_gains, rounding) * mass + leeway) for outflow, mass in nodes]
    for arc, amount in zip(problem.arcs, flow, strict=True):
        if arc.tail == arc.head and arc.gain != 1:  # the rounding of its gain acts on all of its flow
            outflow, slack = outflows[arc.tail]
            outflows[arc.tail] = outflow, slack + rounding * abs(amount)
    for node, (outflow, slack) in enumerate(outflows):
        off = max(problem.supply[node] - outflow, outflow - problem.most_supply[node])
        assert off <= slack, f"node {node} is out of balance by {off}"
    return outflows


def check_potential(problem, flow, potential, outflows):
    assert all(map(isfinite, potential)), "a potential is not finite"
    rounding = max(REDUCED_COST, ROUNDINGS * problem.epsilon)
    # A potential near 0 may be what rounding left of the slopes.
    floor = rounding * min((abs(slope) for arc in problem.arcs for slope in arc.slopes if slope), default=0)
    for j, arc in enumerate(problem.arcs):
        column = arc.column()
        terms = [-entry * potential[node] for node, entry in column.items()]
        slack = min((outflows[node][1] / abs(entry) for node, entry in column.items()), default=0)
        for slope, (start, end) in arc.intervals():
            saving = sum(terms) - slope
            margin = rounding * (sum(map(abs, terms)) + abs(slope)) + floor
            assert saving <= margin or end - max(start, flow[j]) <= slack, f"arc {j} gains from more flow"
            assert saving >= -margin or min(end, flow[j]) - start <= slack, f"arc {j} gains from less flow"
    for node, low, high in problem.ranges():
        outflow, slack = outflows[node]
        assert potential[node] <= floor or high - outflow <= slack, f"node {node} gains from more supply"
        assert potential[node] >= -floor or outflow - low <= slack, f"node {node} gains from less supply"


def may_rest(problem, arc):
    """An arc without bounds, or one that changes no node but free ones, may stay at a flow of 0."""
    ranges = ((problem.supply[node], problem.most_supply[node]) for node in arc.column())
    return (arc.points[0], arc.points[-1]) == (-inf, inf) or all(ends == (-inf, inf) for ends in ranges)


def check_vertex(problem, flow, outflows):
    """The columns that are free to move both ways are independent."""
    columns = [
        arc.column()
        for arc, amount in zip(problem.arcs, flow, strict=True)
        if amount not in arc.points and (amount or not may_rest(problem, arc))
    ]
    for node, low, high in problem.ranges():
        outflow, slack = outflows[node]
        if low + slack < outflow < high - slack:
            columns.append({node: 1})
    pivots = {}
    for column in columns:
        column = {node: Fraction(entry) for node, entry in column.items()}
        while column and (node := max(column)) in pivots:
            factor = column[node] / pivots[node][node]
            for other, entry in pivots[node].items():
                if left := column.pop(other, 0) - factor * entry:
                    column[other] = left
        assert column, "the flow is not a vertex"
        pivots[node] = column


def check_weights(problem, proof):
    nodes = proof.nodes.tolist()
    weights = [1.0] * len(nodes) if proof.weights is None else proof.weights.tolist()
    assert (proof.weights is None) != problem.has_gains, "weights go with gains"
    assert min(weights) > 0 and 0.5 < max(weights) <= 1, "the weights are not scaled"
    weight = {node: proof.side * value for node, value in zip(nodes, weights, strict=True)}
    terms = [value * (problem.supply if value > 0 else problem.most_supply)[node] for node, value in weight.items()]
    for arc in problem.arcs:
        ends = [entry * weight.get(node, 0) for node, entry in arc.column().items()]
        if abs(drop := sum(ends)) > GAIN_TIE * sum(map(abs, ends)):
            terms.append(-drop * arc.points[-1 if drop > 0 else 0])
    assert fsum(terms) > 0, "the weighted nodes can be balanced"
    margin = ROUNDINGS * problem.epsilon * sum(map(abs, terms))
    assert abs(fsum(terms) - proof.shortfall) <= margin, "the shortfall is not that of the weights"
    check_bounds(problem, proof.flow.tolist())


def check_direction(problem, direction):
    costs = []
    for j, (arc, amount) in enumerate(zip(problem.arcs, direction, strict=True)):
        outer = -1 if amount > 0 else 0
        assert not amount or abs(arc.points[outer]) == inf, f"the direction meets a bound of arc {j}"
        costs.append(amount * arc.slopes[outer])
    for node, terms in enumerate(terms_at_nodes(problem, direction)):
        end = (problem.most_supply if fsum(terms) > 0 else problem.supply)[node]
        slack = max(GAIN_TIE, ROUNDINGS * problem.epsilon) * sum(map(abs, terms))
        assert abs(end) == inf or abs(fsum(terms)) <= slack, f"the direction unbalances node {node}"
    assert fsum(costs) < 0, "the direction does not earn"
