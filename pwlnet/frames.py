"""Networks and solutions as pandas DataFrames."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats
from ._extras import require
from .errors import InvalidNetwork
from .formats.tables.columns import ARCS, NODES, Layout
from .network import Network
from .solution import Solution

Frame = Any  # a pandas.DataFrame; pandas is optional


def _labels(names: tuple[Hashable, ...] | None, count: int) -> NDArray[Any]:
    return np.arange(count) if names is None else np.fromiter(names, object, count)


def to_frames(item: Network | Solution) -> tuple[Frame, Frame]:
    """The tables (arcs, nodes): of a network, with a row for each interval; of a solution, for each arc."""
    pandas = require("pandas", "pandas")
    network = item.network if isinstance(item, Solution) else item
    names = _labels(network.node_names, network.num_nodes)
    nodes = {"node": names, "supply": network.supply}
    arcs = {
        "arc": _labels(network.arc_names, network.num_arcs),
        "from": names[network.tail],
        "to": names[network.head],
    }
    if isinstance(item, Solution):
        nodes["potential"] = item.potential
        arcs |= {"flow": item.flow, "cost": network.arc_costs(item.flow)}
        arcs |= {"marginal_cost": item.marginal_cost, "shadow_price": item.shadow_price}
    else:
        arc, _ = network.intervals()
        arcs = {name: column[arc] for name, column in arcs.items()}
        arcs |= {"lower": network.lower[arc], "up_to": network.ends, "slope": network.slopes}
    arc_frame = pandas.DataFrame(arcs)
    arc_frame.attrs["constant"] = network.constant
    return arc_frame, pandas.DataFrame(nodes)


def _columns(frame: Frame, layout: Layout, *needed: str) -> dict[str, Any]:
    table = layout.title
    found: dict[str, Any] = {}
    for label, column in frame.items():
        name = layout.meaning(label)
        if name is None:
            known = ", ".join(layout.synonyms)
            raise InvalidNetwork(f"{table}: column {label!r} is none of {known}; rename or drop it")
        if name in found:
            raise InvalidNetwork(f"{table}: columns {found[name].name!r} and {label!r} mean the same")
        if name in (*needed, "arc"):
            _refuse(column.isna(), table, column, "is blank")
        found[name] = column
    if missing := [name for name in needed if name not in found]:
        raise InvalidNetwork(f"{table}: there is no column {missing[0]!r}")
    return found


def _refuse(wrong: Any, table: str, column: Any, fault: str) -> None:
    if wrong.any():
        raise InvalidNetwork(f"{table}, row {column.index[np.argmax(wrong)]}: {column.name!r} {fault}")


def _numbers(column: Any, table: str, blank: float) -> Floats:
    numeric = require("pandas", "pandas").to_numeric(column, errors="coerce")
    _refuse(numeric.isna() & column.notna(), table, column, "is not a number")
    values: Floats = numeric.to_numpy(np.float32 if numeric.dtype == np.float32 else float, na_value=np.nan)
    return np.where(np.isnan(values), blank, values).astype(values.dtype)


def from_frames(arcs: Frame, nodes: Frame) -> Network:
    """From the tables of `to_frames`. Rows with the same from, to and arc are one curve, in their order."""
    pandas = require("pandas", "pandas")
    arc = _columns(arcs, ARCS, "from", "to", "slope")
    node = _columns(nodes, NODES, "node")
    if "up_to" in arc and "capacity" in arc:
        raise InvalidNetwork("arcs: give either up_to (a row per interval) or capacity (a row per arc)")
    if "supply" not in node and "demand" not in node:
        raise InvalidNetwork("nodes: there is no column 'supply' or 'demand'")
    _refuse(node["node"].duplicated(), "nodes", node["node"], "repeats an earlier row")
    mentions = [column.to_numpy(object) for column in (node["node"], arc["from"], arc["to"])]
    codes, names = pandas.factorize(np.concatenate(mentions))
    tail, head = codes[len(nodes) :].reshape(2, -1)
    net = _numbers(node["supply"], "nodes", 0) if "supply" in node else 0
    net = net - (_numbers(node["demand"], "nodes", 0) if "demand" in node else 0)

    curve = pandas.factorize(tail.astype(np.int64) * len(names) + head)[0]
    if "arc" in arc and "capacity" not in arc:
        curve = pandas.factorize(curve * len(arcs) + pandas.factorize(arc["arc"])[0])[0]
    elif "up_to" not in arc:
        curve = np.arange(len(arcs))  # capacities are not cumulative, so each row is an arc
    order = np.argsort(curve, kind="stable")
    offsets = np.concatenate([[0], np.cumsum(np.bincount(curve))])
    first = order[offsets[:-1]]
    lower = None
    if "lower" in arc:
        given = _numbers(arc["lower"], "arcs", np.nan)
        lower = np.where(np.isnan(given), 0, given)[first]
        _refuse(~np.isnan(given) & (given != lower[curve]), "arcs", arc["lower"], "differs within its arc")
    limit = arc.get("up_to", arc.get("capacity"))
    ends = np.full(len(arcs), np.inf) if limit is None else _numbers(limit, "arcs", np.inf)
    constant = _numbers(node["constant"], "nodes", 0).sum() if "constant" in node else arcs.attrs.get("constant", 0.0)
    labels = arc["arc"].iloc[first] if "arc" in arc else None
    return Network(
        tail[first],
        head[first],
        np.pad(np.asarray(net), (0, len(names) - len(nodes))),
        offsets,
        _numbers(arc["slope"], "arcs", np.nan)[order],
        ends[order],
        lower,
        node_names=names,
        arc_names=labels if labels is not None and labels.is_unique else None,
        constant=constant,
    )
