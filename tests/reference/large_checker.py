"""Checks solutions of planted problems, with arrays where checker.py has loops."""

import math

import numpy as np

import pwlnet

from .checker import ROUNDINGS
from .planting import plant

INEXACT = 1e-6  # what an interior point without crossover may be off by
HANG_SECONDS = 300
# Each problem is solved by `auto`, and with some of these.
OPTIONS = (
    {"method": "simplex"},
    {"method": "ipm"},
    {"method": "ipm", "threads": 1, "preconditioner": "cholesky"},
    {"method": "ipm", "crossover": False},
    {"method": "paper"},
)


def excess_of(network, flow):
    nodes = network.num_nodes
    flow = flow * (network.tail != network.head)
    return network.supply - np.bincount(network.tail, flow, nodes) + np.bincount(network.head, flow, nodes)


def flow_size(network, flow):
    return max(np.abs(network.supply).max(), np.abs(flow).max())


def check_flow(network, flow, tol):
    """Returns how far a node may be out of balance."""
    slack = max(tol, ROUNDINGS * network.flow_epsilon) * flow_size(network, flow)
    leeway = slack if tol else 0
    assert np.all((network.lower - leeway <= flow) & (flow <= network.upper + leeway)), "a flow is out of bounds"
    data = np.r_[network.supply, network.lower, network.ends]
    if not tol and np.array_equal(data, np.rint(data)):
        assert not np.any(flow % 1), "whole data has fractional flows"
        slack = 0
    return slack


def check_solution(planted, solution):
    network, tol = planted.network, INEXACT if solution.tol else 0
    assert solution.status == planted.status, f"{solution.status} in place of {planted.status}"
    if planted.status == "infeasible":
        proof = solution.infeasibility
        excess = excess_of(network, proof.flow)
        left = excess[excess > check_flow(network, proof.flow, 0)].sum()
        assert math.isclose(left, planted.shortfall, rel_tol=0.05), f"{left} is undelivered, not {planted.shortfall}"
    else:
        flow = solution.flow if planted.status == "optimal" else solution.feasible_flow
        tol *= planted.status == "optimal"
        assert np.abs(excess_of(network, flow)).max() <= check_flow(network, flow, tol), "a node is out of balance"
    if planted.status == "optimal":
        margin = max(tol, ROUNDINGS * network.flow_epsilon) * np.abs(network.interval_costs(solution.flow)).sum()
        assert abs(solution.objective - planted.objective) <= margin, f"{solution.objective} for {planted.objective}"
    solution.verify()


def check_planted(recipe, options=(), changes=0):
    """Solve by `auto` and with each of the options, and then each changed problem from the solution before it."""
    planted, previous = plant(recipe), None
    for chosen in (*options, {}):
        previous = pwlnet.solve(planted.network, time_limit=HANG_SECONDS, **chosen)
        check_solution(planted, previous)
    for change in range(1, changes + 1):
        planted = plant(recipe, change)
        previous = pwlnet.solve(planted.network, time_limit=HANG_SECONDS, warm_start=previous)
        check_solution(planted, previous)
