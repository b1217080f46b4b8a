"""Checks a solution's proof, and its verdict against a judge's."""

from math import fsum, inf
from statistics import median_low

import pwlnet

from .oracle import solve_exactly

METHODS = ("auto", "ipm", "simplex", "paper")
ROUNDINGS = 64  # errors allowed, in units of the data's epsilon times the size of what is compared
LARGEST_PRICE = 1e12  # a dearer slope forbids an arc, and excuses no error in the objective
HANG_SECONDS = 20


def flow_slack(problem, flow):
    return ROUNDINGS * problem.epsilon * max(map(abs, [0, *flow, *problem.supply]))


def check_bounds(problem, flow):
    for j, (arc, amount) in enumerate(zip(problem.arcs, flow, strict=True)):
        assert arc.points[0] <= amount <= arc.points[-1], f"arc {j} is out of bounds"


def check_balance(problem, flow):
    slack = flow_slack(problem, flow)
    for node, excess in enumerate(problem.excess(flow)):
        assert abs(excess) <= slack, f"node {node} is out of balance by {excess}"


def check_potential(problem, flow, potential):
    slack, rounding = flow_slack(problem, flow), ROUNDINGS * problem.epsilon
    # A potential near 0 may be what rounding left of larger slopes.
    floor = median_low([abs(slope) for arc in problem.arcs for slope in arc.slopes if slope] or [0])
    for j, arc in enumerate(problem.arcs):
        at_head, at_tail = potential[arc.head], potential[arc.tail]
        for slope, (start, end) in arc.intervals():
            gain = at_head - at_tail - slope
            margin = rounding * (abs(at_head) + abs(at_tail) + abs(slope) + floor)
            assert gain <= margin or end - max(start, flow[j]) <= slack, f"arc {j} gains from more flow"
            assert gain >= -margin or min(end, flow[j]) - start <= slack, f"arc {j} gains from less flow"


def check_cut(problem, nodes, side, shortfall):
    terms = [side * problem.supply[node] for node in nodes]
    for arc in problem.arcs:
        if outward := side * ((arc.tail in nodes) - (arc.head in nodes)):
            terms.append(-arc.points[-1] if outward > 0 else arc.points[0])
    assert fsum(terms) > 0, "the cut can carry its supply"
    margin = ROUNDINGS * problem.epsilon * sum(map(abs, terms))
    assert abs(fsum(terms) - shortfall) <= margin, "the shortfall is not the cut's"


def check_cycle(problem, cycle):
    sources, targets, costs = [], [], []
    for j, direction in cycle:
        arc = problem.arcs[j]
        outer = -1 if direction > 0 else 0
        assert arc.points[outer] == direction * inf, f"arc {j} of the cycle has a bound"
        source, target = (arc.tail, arc.head)[::direction]
        sources.append(source)
        targets.append(target)
        costs.append(direction * arc.slopes[outer])
    assert targets == sources[1:] + sources[:1], "the cycle does not close"
    assert fsum(costs) < 0, "the cycle does not gain"


def check_solution(problem, solution, answer):
    assert solution.status == answer.status, f"{solution.status} in place of {answer.status}"
    if answer.status == "unbounded":
        check_cycle(problem, solution.cycle)
        check_bounds(problem, solution.feasible_flow.tolist())
        check_balance(problem, solution.feasible_flow.tolist())
    elif answer.status == "infeasible":
        proof = solution.infeasibility
        check_cut(problem, set(map(int, solution.cut)), proof.side, proof.shortfall)
        flow = proof.flow.tolist()
        check_bounds(problem, flow)
        if answer.unmet is not None:
            unmet = sum(map(abs, problem.excess(flow)))
            assert abs(unmet - answer.unmet) <= flow_slack(problem, flow), "another flow delivers more"
    else:
        flow = solution.flow.tolist()
        check_bounds(problem, flow)
        check_balance(problem, flow)
        potential = solution.potential.tolist()
        check_potential(problem, flow, potential)
        costs = problem.costs(flow)
        margin = ROUNDINGS**2 * problem.epsilon * max(answer.size, sum(map(abs, costs)))
        objective = solution.objective
        assert abs(objective - sum(costs)) <= margin, "the objective is not the flow's cost"
        # Rounding the data moves the optimum by each flow's rounding at its price.
        tensions = sum(abs(potential[arc.head] - potential[arc.tail]) for arc in problem.arcs)
        margin += flow_slack(problem, flow) * min(tensions, LARGEST_PRICE)
        assert abs(objective - answer.objective) <= margin, (
            f"objective {solution.objective} in place of {float(answer.objective)}"
        )
    solution.verify()


def check_chain(chain, methods=METHODS, judge=solve_exactly):
    """Solve the problems in turn by each method, each one starting from the solution before it."""
    steps = [(problem.rounded(), problem.network(), judge(problem)) for problem in chain]
    for method in methods:
        previous = None
        for problem, network, answer in steps:
            solution = pwlnet.solve(network, method=method, warm_start=previous, time_limit=HANG_SECONDS)
            check_solution(problem, solution, answer)
            if solution.status == "optimal":
                previous = solution
