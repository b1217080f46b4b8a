"""The NetworkX backend, as in nx.min_cost_flow(G, backend="pwlnet").

NetworkX takes every public name here for a function that the backend provides.
"""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from .._extras import require
from ..graphs import Graph, edges_of
from ..solution import Status
from ._whole import LinearProblem, python_number

nx = require("networkx", "networkx")
Flows = dict[Hashable, Any]  # flows[u][v], or flows[u][v][key] in a multigraph


def convert_from_nx(graph: Graph, *_args: object, **_kwargs: object) -> Graph:
    """NetworkX caches what this returns, so a copy would miss later changes in place."""
    return graph


def convert_to_nx(result: object, **_kwargs: object) -> object:
    return result


def _read(graph: Graph, demand: str, capacity: str, weight: str) -> LinearProblem:
    # Left in the cache, the graph would earn the next call a needless warning of stale data.
    (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("pwlnet", None)
    index = {node: i for i, node in enumerate(graph)}
    problem = LinearProblem([], [], [], [], [])
    for node, amount in graph.nodes(data=demand, default=0):
        if abs(amount) == math.inf:
            raise nx.NetworkXError(f"node {node!r} has infinite demand")
        problem.demand.append(python_number(amount))
    for edge, data in edges_of(graph):
        cost, limit = python_number(data.get(weight, 0)), python_number(data.get(capacity, math.inf))
        if abs(cost) == math.inf:
            raise nx.NetworkXError(f"edge {edge!r} has infinite weight")
        if limit < 0:
            raise nx.NetworkXUnfeasible(f"edge {edge!r} has negative capacity")
        if cost != cost or limit != limit:  # noqa: PLR0124 (math.isnan overflows on huge ints)
            raise nx.NetworkXError(f"edge {edge!r} has a weight or capacity that is not a number")
        problem.tail.append(index[edge[0]])
        problem.head.append(index[edge[1]])
        problem.cost.append(cost)
        problem.capacity.append(limit)
    return problem


def _optimum(problem: LinearProblem, unbounded: str = "negative cycle with infinite capacity found") -> list[Any]:
    status, flow = problem.solve()
    if status == Status.INFEASIBLE:
        balanced = math.isclose(sum(d for d in problem.demand if d > 0), -sum(d for d in problem.demand if d < 0))
        raise nx.NetworkXUnfeasible(
            "no flow satisfies all node demands" if balanced else "total node demand is not zero"
        )
    if status == Status.UNBOUNDED:
        raise nx.NetworkXUnbounded(unbounded)
    if status != Status.OPTIMAL:
        raise nx.NetworkXAlgorithmError(f"pwlnet ended with status {status}")
    return flow


def _nested(graph: Graph, flow: list[Any]) -> Flows:
    flows: Flows = {node: {} for node in graph}
    for (edge, _), amount in zip(edges_of(graph), flow, strict=True):
        level = flows
        for key in edge[:-1]:
            level = level.setdefault(key, {})
        level[edge[-1]] = amount
    return flows


def network_simplex(
    G: Graph, demand: str = "demand", capacity: str = "capacity", weight: str = "weight"
) -> tuple[Any, Flows]:
    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if not len(G):
        raise nx.NetworkXError("graph has no nodes")
    problem = _read(G, demand, capacity, weight)
    flow = _optimum(problem)
    return sum(cost * amount for cost, amount in zip(problem.cost, flow, strict=True)), _nested(G, flow)


def capacity_scaling(
    G: Graph, demand: str = "demand", capacity: str = "capacity", weight: str = "weight", heap: object = None
) -> tuple[Any, Flows]:
    """The same optimum, with the exceptions of NetworkX's capacity_scaling. `heap` has no bearing on it."""
    if G.is_directed() and not len(G):
        return 0, {}
    try:
        return network_simplex(G, demand, capacity, weight)
    except nx.NetworkXError as error:
        raise nx.NetworkXUnfeasible(*error.args) from None
    except nx.NetworkXUnfeasible:
        problem = _read(G, demand, capacity, weight)
        if not sum(problem.demand):  # here a cycle without limit wins over unmet demand
            _optimum(replace(problem, demand=[0] * len(G)))
        raise


def min_cost_flow(G: Graph, *attributes: str, **named: str) -> Flows:
    return network_simplex(G, *attributes, **named)[1]


def min_cost_flow_cost(G: Graph, *attributes: str, **named: str) -> Any:
    return network_simplex(G, *attributes, **named)[0]


def max_flow_min_cost(G: Graph, s: Hashable, t: Hashable, capacity: str = "capacity", weight: str = "weight") -> Flows:
    if G.is_multigraph():
        raise nx.NetworkXError("MultiGraph and MultiDiGraph not supported (yet).")
    for node in (s, t):
        if node not in G:
            raise nx.NetworkXError(f"node {node} not in graph")
    if s == t:
        raise nx.NetworkXError("source and sink are the same node")
    graph = G if G.is_directed() else G.to_directed(as_view=True)
    problem = _read(graph, "demand", capacity, weight)
    source, sink = (list(graph).index(node) for node in (s, t))
    circulation = replace(  # the greatest flow is the cheapest circulation when only its return pays
        problem,
        tail=[*problem.tail, sink],
        head=[*problem.head, source],
        demand=[0] * len(graph),
        cost=[0] * len(problem.cost) + [-1],
        capacity=[*problem.capacity, math.inf],
    )
    value = _optimum(circulation, "Infinite capacity path, flow unbounded above.")[-1]
    problem.demand[source], problem.demand[sink] = -value, value
    return _nested(graph, _optimum(problem))
