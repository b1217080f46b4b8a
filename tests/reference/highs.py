"""HiGHS as the judge of problems too large for the exact oracle."""

from math import inf

import numpy as np
from scipy import optimize, sparse

from .oracle import Answer

INFEASIBLE, UNBOUNDED = 2, 3  # statuses of linprog


def solve_with_highs(problem):
    """An arc's first variable ranges over its first interval; the others add their widths to it."""
    columns, constant = [(0, 0, 0, 0, 0)], 0  # linprog wants at least one variable
    for arc in problem.arcs:
        for k, (slope, (start, end)) in enumerate(arc.intervals()):
            columns.append((arc.tail, arc.head, slope, *((0, end - start) if k else (start, end))))
        if arc.points[1] < inf:
            constant += arc.cost(arc.points[1]) - arc.slopes[0] * arc.points[1]
    tail, head, cost, low, high = np.array(columns, float).T
    count = len(columns)
    entries = np.repeat([1.0, -1.0], count), (np.r_[tail, head].astype(int), np.tile(np.arange(count), 2))
    constraints = {
        "A_eq": sparse.csr_array(entries, shape=(len(problem.supply), count)),
        "b_eq": np.array(problem.supply, float),
        "bounds": np.c_[low, high],
    }
    result = optimize.linprog(cost, **constraints)
    if result.success:
        return Answer("optimal", result.fun + constant, np.abs(cost * result.x).sum() + abs(constant))
    # Its presolve does not always tell unbounded from infeasible.
    if optimize.linprog(0 * cost, **constraints).status == INFEASIBLE:
        return Answer("infeasible")
    assert result.status in (INFEASIBLE, UNBOUNDED), result.message
    return Answer("unbounded")
