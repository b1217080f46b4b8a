"""Other solvers, on the linear network with one arc for each interval. Expansion is not timed."""

import math
from typing import NamedTuple

import numpy as np
from measuring import fastest

from pwlnet import Network

Timing = tuple[float, float]  # seconds and objective, which is infinite if there is no feasible flow
HIGHS_INFEASIBLE = 2


class IntegerNetwork(NamedTuple):
    """The form that all the peers take: bounds from 0 to a finite capacity, and no negative cost."""

    supply: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    capacity: np.ndarray
    cost: np.ndarray
    constant: float


def for_peers(network: Network) -> IntegerNetwork:
    """Each expanded arc starts at its cheaper bound; one that starts full is turned round."""
    linear = network.expanded()
    full = linear.slopes < 0
    start = np.where(full, linear.ends, linear.lower)
    supply = linear.supply.copy()
    np.subtract.at(supply, linear.tail, start)
    np.add.at(supply, linear.head, start)
    tail, head = np.where(full, linear.head, linear.tail), np.where(full, linear.tail, linear.head)
    capacity = np.minimum(linear.ends - linear.lower, supply[supply > 0].sum())
    order = np.lexsort((head, tail))
    columns = supply, tail[order], head[order], capacity[order], np.abs(linear.slopes)[order]
    if not all(np.isfinite(column).all() and (column == np.round(column)).all() for column in columns):
        raise ValueError("the peers need whole numbers, and a finite bound on each arc's cheaper side")
    return IntegerNetwork(*(column.astype(np.int64) for column in columns), linear.cost(start))


def time_lemon(algorithm: str, network: IntegerNetwork) -> Timing:
    from pylmcf import pylmcf_cpp

    def run() -> np.ndarray | None:
        try:
            return getattr(pylmcf_cpp, algorithm)(*network[:5])
        except RuntimeError as error:
            if "INFEASIBLE" not in str(error).upper():
                raise
            return None

    seconds, flow = fastest(run)
    return seconds, math.inf if flow is None else flow @ network.cost + network.constant


def lemon_simplex(network: IntegerNetwork) -> Timing:
    return time_lemon("lmcf", network)


def lemon_scaling(network: IntegerNetwork) -> Timing:
    return time_lemon("lmcf_cost_scaling", network)


def or_tools(network: IntegerNetwork) -> Timing:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    model = SimpleMinCostFlow()
    model.set_nodes_supplies(np.arange(len(network.supply)), network.supply)
    model.add_arcs_with_capacity_and_unit_cost(*network[1:5])
    seconds, status = fastest(model.solve)
    return seconds, math.inf if status == model.INFEASIBLE else model.optimal_cost() + network.constant


def highs(network: IntegerNetwork) -> Timing:
    from scipy.optimize import linprog
    from scipy.sparse import eye_array

    nodes = eye_array(len(network.supply), format="csc")
    rows = (nodes[:, network.tail] - nodes[:, network.head])[1:]  # a redundant row slows HiGHS down
    bounds = np.column_stack([0 * network.capacity, network.capacity])
    seconds, result = fastest(lambda: linprog(network.cost, A_eq=rows, b_eq=network.supply[1:], bounds=bounds))
    return seconds, math.inf if result.status == HIGHS_INFEASIBLE else result.fun + network.constant


PEERS = {"LEMON simplex": lemon_simplex, "LEMON scaling": lemon_scaling, "OR-Tools": or_tools, "HiGHS": highs}
