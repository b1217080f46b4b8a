"""HiGHS as the judge of problems too large for the exact oracle."""

from math import inf

import numpy as np
from scipy import optimize, sparse

from .oracle import Answer

INFEASIBLE, UNBOUNDED = 2, 3  # statuses of linprog


def solve_with_highs(problem):
    """An arc's first variable ranges over its first interval; the others add their widths to it."""
    columns, constant = [(0, 0, 1, 0, 0, 0)], 0  # linprog wants at least one variable
    owners = []
    for j, arc in enumerate(problem.arcs):
        for k, (slope, (start, end)) in enumerate(arc.intervals()):
            columns.append((arc.tail, arc.head, arc.gain, slope, *((0, end - start) if k else (start, end))))
            owners.append(j)
        if arc.points[1] < inf:
            constant += arc.cost(arc.points[1]) - arc.slopes[0] * arc.points[1]
    supply = np.array(problem.supply, float)
    for node, low, high in problem.ranges():
        columns.append((node, node, 2, 0, low, high))  # a self-loop that gives the node its flow
        supply[node] = 0
    tail, head, gain, cost, low, high = np.array(columns, float).T
    count = len(columns)
    entries = np.r_[np.ones(count), -gain], (np.r_[tail, head].astype(int), np.tile(np.arange(count), 2))
    constraints = {
        "A_eq": sparse.csr_array(entries, shape=(len(supply), count)),
        "b_eq": supply,
        "bounds": np.c_[low, high],
    }
    result = optimize.linprog(cost, **constraints)
    if result.success:
        flow = np.bincount(np.array(owners, int), result.x[1 : 1 + len(owners)], len(problem.arcs))
        size = np.abs(cost * result.x).sum() + abs(constant)
        return Answer("optimal", result.fun + constant, size, flow=flow.tolist(), potential=-result.eqlin.marginals)
    # Its presolve does not always tell unbounded from infeasible.
    if optimize.linprog(0 * cost, **constraints).status == INFEASIBLE:
        return Answer("infeasible")
    assert result.status in (INFEASIBLE, UNBOUNDED), result.message
    return Answer("unbounded")
