"""Networks and solutions as NetworkX graphs."""

import math
import warnings
from collections.abc import Hashable, Iterable
from numbers import Real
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


def _warn_of_unread(
    kind: str, items: Iterable[tuple[Hashable, dict[Hashable, Any]]], arguments: dict[str, str], in_use: tuple[str, ...]
) -> None:
    """Of the first attribute that looks like part of the model, with the argument that would read it."""
    for name, data in items:
        for attribute, argument in arguments.items():
            if attribute in data and attribute not in in_use:
                warnings.warn(
                    f"{kind} {name!r}: the attribute {attribute!r} was left out; "
                    f"pass {argument}={attribute!r} to read it, or {argument}='' to leave it out in silence",
                    stacklevel=3,
                )
                return


def _add_node(model: Model, node: Hashable, demand: float, supply_max: float | None) -> None:
    if supply_max is None:
        model.add_node(node, demand=demand)
    else:
        model.add_node(node, supply=0 - demand, supply_max=supply_max)


def _gain(edge: Hashable, gain: Any, loss: Any) -> Any:
    if loss is None:
        return 1.0 if gain is None else gain
    if gain is not None:
        raise InvalidNetwork(f"arc {edge!r}: it has both a gain and a loss")
    if not (isinstance(loss, Real) and 0 <= float(loss) < 1):
        raise InvalidNetwork(f"arc {edge!r}: the loss is {loss!r}; it must be at least 0 and below 1")
    return 1 - loss


def from_networkx(
    graph: Graph,
    demand: str = "demand",
    capacity: str = "capacity",
    weight: str = "weight",
    lower: str = "lower",
    curve: str = "curve",
    *,
    gain: str | None = None,
    loss: str | None = None,
    supply_max: str | None = None,
) -> Network:
    """An arc for each edge, named as the edge is, and two-way if the graph is undirected.

    The arguments name attributes. An edge costs its `curve`, a Curve or (up_to, slope) tiers, or else
    its `weight`. Graphs use words such as "gain" for other things too, so gains, losses and ranges are read only
    from attributes that are named here, or by `to_networkx` in the graph's own.
    """
    edges = edges_of(graph)
    if gain is None and loss is None:
        gain = graph.graph.get("gain_attribute")
        if gain is None:
            unread = {"gain": "gain", "efficiency": "gain", "loss": "loss"}
            _warn_of_unread("arc", edges, unread, in_use=(capacity, weight, lower, curve))
    if supply_max is None:
        supply_max = graph.graph.get("supply_max_attribute")
        if supply_max is None:
            _warn_of_unread("node", graph.nodes(data=True), {"supply_max": "supply_max"}, in_use=(demand,))
    model = Model()
    for node, data in graph.nodes(data=True):
        _add_node(model, node, data.get(demand, 0), data.get(supply_max))
    for name, data in edges:
        factor = _gain(name, data.get(gain), data.get(loss))
        cost, limit = data.get(curve, data.get(weight, 0)), data.get(capacity, math.inf)
        if graph.is_directed():
            model.add_arc(name[0], name[1], cost, limit, data.get(lower, 0), name, gain=factor)
        elif data.get(lower, 0):
            raise InvalidNetwork(f"arc {name!r}: an undirected edge cannot have a lower bound")
        elif not (isinstance(factor, Real) and 0 < float(factor) <= 1):
            raise InvalidNetwork(f"arc {name!r}: the gain is {factor!r}; an undirected edge needs one in (0, 1]")
        else:
            model.add_two_way(name[0], name[1], cost, limit, name=name, loss=1 - float(factor) or None)
    network = model.network()
    return network.replace(constant=network.constant + graph.graph.get("constant", 0.0))


def to_networkx(item: Network | Solution) -> Graph:
    """A MultiDiGraph, keyed by arc index, that `from_networkx` reads back. A solution adds its answer."""
    network = item.network if isinstance(item, Solution) else item
    graph = require("networkx", "networkx").MultiDiGraph(constant=network.constant)
    names = network.node_names or range(network.num_nodes)
    of_nodes, of_arcs = {"demand": 0 - network.supply}, {}
    if network.gain is not None and network.has_gains:
        graph.graph["gain_attribute"] = "gain"
        of_arcs["gain"] = network.gain
    if isinstance(item, Solution):
        of_nodes["potential"] = item.potential
        of_nodes |= {"net_outflow": item.net_outflow} if network.has_supply_ranges else {}
        of_arcs["flow"] = item.flow
        of_arcs |= {"arrival": item.arrival} if network.has_gains else {}
    for node, name in enumerate(names):
        graph.add_node(name, **{key: values.item(node) for key, values in of_nodes.items()})
        if network.supply_max is not None and network.supply_max[node] > network.supply[node]:
            graph.graph["supply_max_attribute"] = "supply_max"
            graph.nodes[name]["supply_max"] = network.supply_max.item(node)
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
        data |= {key: values.item(arc) for key, values in of_arcs.items()}
        graph.add_edge(names[network.tail[arc]], names[network.head[arc]], arc, **data)
    return graph
