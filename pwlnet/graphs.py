"""Networks and solutions as NetworkX graphs."""

import math
from collections.abc import Hashable
from typing import Any

from ._extras import require
from .errors import InvalidNetwork
from .model import Model
from .network import Network
from .solution import Solution

Graph = Any  # a networkx.Graph; NetworkX is optional


def edges_of(graph: Graph) -> list[tuple[tuple[Hashable, ...], dict[Hashable, Any]]]:
    """Each edge's name, (u, v) or in a multigraph (u, v, key), and its attributes."""
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    return [(edge[:-1], edge[-1]) for edge in edges]


def from_networkx(
    graph: Graph,
    demand: str = "demand",
    capacity: str = "capacity",
    weight: str = "weight",
    lower: str = "lower",
    curve: str = "curve",
) -> Network:
    """An arc for each edge, named as the edge is, and two-way if the graph is undirected.

    The arguments name attributes. An edge costs its `curve`, a Curve or (up_to, slope) tiers, or else
    its `weight`.
    """
    model = Model()
    for node, amount in graph.nodes(data=demand, default=0):
        model.add_node(node, demand=amount)
    for name, data in edges_of(graph):
        cost, limit = data.get(curve, data.get(weight, 0)), data.get(capacity, math.inf)
        if graph.is_directed():
            model.add_arc(name[0], name[1], cost, limit, data.get(lower, 0), name)
        elif data.get(lower, 0):
            raise InvalidNetwork(f"arc {name!r}: an undirected edge cannot have a lower bound")
        else:
            model.add_two_way(name[0], name[1], cost, limit, name=name)
    network = model.network()
    return network.replace(constant=network.constant + graph.graph.get("constant", 0.0))


def to_networkx(item: Network | Solution) -> Graph:
    """A MultiDiGraph, keyed by arc index, that `from_networkx` reads back. A solution adds its answer."""
    network = item.network if isinstance(item, Solution) else item
    graph = require("networkx", "networkx").MultiDiGraph(constant=network.constant)
    names = network.node_names or range(network.num_nodes)
    for node, name in enumerate(names):
        graph.add_node(name, demand=0 - network.supply.item(node))
        if isinstance(item, Solution):
            graph.nodes[name]["potential"] = item.potential.item(node)
    tiers = list(zip(network.ends.tolist(), network.slopes.tolist(), strict=True))
    for arc in range(network.num_arcs):
        curve = tiers[network.offsets[arc] : network.offsets[arc + 1]]
        data: dict[str, Any] = {"weight": curve[0][1]} if len(curve) == 1 else {"curve": curve}
        if curve[-1][0] < math.inf:
            data["capacity"] = curve[-1][0]
        if network.lower[arc]:
            data["lower"] = network.lower.item(arc)
        if network.arc_names is not None:
            data["name"] = network.arc_names[arc]
        if isinstance(item, Solution):
            data["flow"] = item.flow.item(arc)
        graph.add_edge(names[network.tail[arc]], names[network.head[arc]], arc, **data)
    return graph
