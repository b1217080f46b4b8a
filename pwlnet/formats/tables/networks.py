"""Networks as a table of intervals or arcs, and a table of nodes."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats
from ...errors import FormatError, InvalidNetwork
from ...network import Network
from ..sink import plain
from . import sheets
from .columns import ARCS, NODES
from .names import NodeIndex, arc_columns, node_texts
from .table import Table

Rows = NDArray[np.intp]


def _group(arcs: Table, keys: Sequence[tuple[int, int, str]]) -> tuple[Rows, Rows]:
    """The rows sorted by arc, and each arc's offset among them. Only up_to rows join into curves."""
    if "up_to" not in arcs.cells:
        if "capacity" not in arcs.cells and len(set(keys)) < len(keys):
            raise FormatError(f"{arcs.place}: several rows join the same nodes, so up_to or capacity is missing")
        return np.arange(len(keys)), np.arange(len(keys) + 1)
    if "capacity" in arcs.cells:
        raise FormatError(f"{arcs.place}: give either up_to (a row per interval) or capacity (a row per arc)")
    numbers: dict[tuple[int, int, str], int] = {}
    arc = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)
    return np.argsort(arc, kind="stable"), np.concatenate([[0], np.cumsum(np.bincount(arc))])


def _check_curves(arcs: Table, order: Rows, offsets: Rows, ends: Floats, lower: Floats) -> None:
    """Refuse what would have more than one meaning; `ends` and `lower` are sorted by arc."""
    first = np.repeat(offsets[:-1], np.diff(offsets))
    later, before = first != np.arange(len(order)), np.roll(ends, 1)
    falling = later & (ends < before if "arc" in arcs.cells else ends <= before)
    for at in np.flatnonzero(falling | (later & np.isposinf(before)))[:1]:
        arcs.refuse(
            order[at],
            f"up_to is {ends[at]:.12g}, after {before[at]:.12g} on {arcs.at(order[at - 1])}. It is a position "
            "and must rise along an arc; if these are parallel arcs, tell them apart in an 'arc' column",
        )
    differing = later & ~np.isnan(lower) & (lower != np.where(np.isnan(lower), 0, lower)[first]) & (lower != before)
    for at in np.flatnonzero(differing)[:1]:
        arcs.refuse(order[at], f"lower differs from that on {arcs.at(order[first[at]])}, the arc's first")


def _check_slopes(arcs: Table, order: Rows, slopes: Floats) -> None:
    """Blame the row where an arc that Network refused stops being convex, if it does."""
    for at in np.flatnonzero(slopes[1:] < slopes[:-1])[:1]:
        arcs.refuse(order[at + 1], f"the cost is not convex: the slope falls from {slopes[at]} to {slopes[at + 1]}")


def _build(arcs: Table, nodes: Table) -> Network:
    index = NodeIndex(nodes)
    (tail, head), labels = index.ends(arcs), arcs.names("arc", required=False)
    order, offsets = _group(arcs, list(zip(tail.tolist(), head.tolist(), labels, strict=True)))
    first = order[offsets[:-1]]
    ends = arcs.numbers("up_to" if "up_to" in arcs.cells else "capacity", math.inf)[order]
    slopes, lower = arcs.numbers("slope")[order], arcs.numbers("lower", math.nan)
    _check_curves(arcs, order, offsets, ends, lower[order])
    supply, names = np.zeros(len(index.names)), [labels[row] for row in first]
    with np.errstate(all="ignore"):  # Network refuses what is not finite
        supply[: index.listed] = nodes.numbers("supply", 0.0) - nodes.numbers("demand", 0.0)
        constant = nodes.numbers("constant", 0.0).sum()
    try:
        return Network(
            tail[first],
            head[first],
            supply,
            offsets,
            slopes,
            ends,
            np.where(np.isnan(lower), 0, lower)[first],
            node_names=index.names,
            arc_names=names if names and len(set(names) - {""}) == len(names) else None,
            constant=constant,
        )
    except InvalidNetwork as error:
        if error.arc is not None:
            own = slice(offsets[error.arc], offsets[error.arc + 1])
            _check_slopes(arcs, order[own], slopes[own])
            arcs.refuse(first[error.arc], str(error))
        if error.node is not None:
            nodes.refuse(error.node, str(error))
        raise FormatError(f"{nodes.place}: {error}") from None


def read(path: Path, nodes_path: Path | None, decimal: str | None, ignore: Sequence[str]) -> Network:
    arcs, nodes = sheets.read(path, nodes_path, ARCS, NODES)
    arcs.select(ignore)
    if nodes is None:
        raise FormatError(
            f"{path}: the supplies are missing; give a table with the columns node and supply "
            "in --nodes (nodes= in Python)"
        )
    nodes.select(ignore)
    for table, other in ((arcs, nodes), (nodes, arcs)):  # tables saved alike write their numbers alike
        table.mark = decimal or table.mark or (other.mark if other.delimiter == table.delimiter else None)
    return _build(arcs, nodes)


def write(network: Network, path: Path, nodes_path: Path | None) -> None:
    arc, _ = network.intervals()
    arcs: dict[str, Sequence[Any]] = {**arc_columns(network, arc.tolist())}
    if network.lower.any():
        arcs["lower"] = plain(network.lower[arc])
    arcs["up_to"] = ["" if end == "inf" else end for end in plain(network.ends)]
    arcs["slope"] = plain(network.slopes)
    nodes = {"node": node_texts(network), "supply": plain(network.supply)}
    if network.constant:
        if not network.num_nodes:
            raise FormatError(f"{path}: a table without nodes has no room for the constant")
        nodes["constant"] = [network.constant] + [""] * (network.num_nodes - 1)
    sheets.write(path, nodes_path, {ARCS.title: arcs, NODES.title: nodes})
