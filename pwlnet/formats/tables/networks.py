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
from . import bulk, calvin, gains, sheets
from .columns import ARCS, GAINS, LINKS, NODES
from .names import NodeIndex, arc_columns, node_columns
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


def _arc_gains(arcs: Table, order: Rows, offsets: Rows) -> Floats | None:
    """An arc's gain is that of its first row, which later rows may repeat."""
    given = gains.row_gains(arcs)[order]
    gain, first = np.nan_to_num(given, nan=1.0), np.repeat(offsets[:-1], np.diff(offsets))
    for at in np.flatnonzero(gains.differ(gain[first], given))[:1]:
        column = next(name for name in GAINS if name in arcs.cells and arcs.cells[name][order[at]] != "")
        arcs.refuse(
            order[at],
            f"{column}: the gain is {gain[at]:.15g}, but {gain[first[at]]:.15g} on {arcs.at(order[first[at]])}, "
            "the arc's first. An arc has one gain; if these are parallel arcs, tell them apart in an 'arc' column",
        )
    return None if np.isnan(given).all() else gain[offsets[:-1]]


def _supplies(nodes: Table, count: int) -> tuple[Floats, Floats | None]:
    """The supply and supply_max of the listed nodes, and of the others up to `count`."""
    demand, most = nodes.numbers("demand", 0.0), nodes.numbers("supply_max", math.nan)
    supply, is_fixed, others = nodes.numbers("supply", 0.0) - demand, np.isnan(most), (0, count - len(most))
    for row in np.flatnonzero(~is_fixed & (demand != 0))[:1]:
        nodes.refuse(
            row, "supply_max may count before or after this row's demand; give the net range in supply and supply_max"
        )
    for row in np.flatnonzero(is_fixed & np.isinf(supply))[:1]:
        nodes.refuse(
            row, f"the supply is {supply[row]}; give a range in supply and supply_max, such as -inf to 0 or 0 to inf"
        )
    return np.pad(supply, others), None if is_fixed.all() else np.pad(np.where(is_fixed, supply, most), others)


def _build(arcs: Table, nodes: Table) -> Network:
    index = NodeIndex(nodes)
    (tail, head), labels = index.ends(arcs), arcs.names("arc", required=False)
    order, offsets = _group(arcs, list(zip(tail.tolist(), head.tolist(), labels, strict=True)))
    first = order[offsets[:-1]]
    ends = arcs.numbers("up_to" if "up_to" in arcs.cells else "capacity", math.inf)[order]
    slopes, lower = arcs.numbers("slope")[order], arcs.numbers("lower", math.nan)
    _check_curves(arcs, order, offsets, ends, lower[order])
    gain, names = _arc_gains(arcs, order, offsets), [labels[row] for row in first]
    with np.errstate(all="ignore"):  # Network refuses what is not finite
        supply, supply_max = _supplies(nodes, len(index.names))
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
            gain=gain,
            supply_max=supply_max,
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
    content = sheets.load(path)
    has_nodes = nodes_path is not None or sheets.companion(path).exists()
    if isinstance(content, str) and not has_nodes and decimal != "," and (links := bulk.read(content, LINKS, ignore)):
        del content  # hundreds of megabytes for the statewide model
        return calvin.to_network(links, str(path), "line")
    arcs, nodes = sheets.find_tables(path, content, nodes_path, ARCS, NODES)
    del content
    if calvin.holds_links(arcs, ignore):
        if nodes is not None:
            raise FormatError(f"{arcs.place}: CALVIN's links hold the whole model, and take no nodes from {nodes.place}")
        return calvin.to_network(calvin.columns_of(arcs, ignore, decimal), arcs.place, arcs.unit)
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
    nodes = node_columns(network)
    # Readers from before ranges refuse an unknown column only if it has digits, but always refuse one of gains.
    if network.has_gains or set(nodes.get("supply_max", ())) == {"inf"}:
        arcs["gain"] = plain(network.arrival(np.ones(network.num_arcs))[arc])
    if network.constant:
        if not network.num_nodes:
            raise FormatError(f"{path}: a table without nodes has no room for the constant")
        nodes["constant"] = [network.constant] + [""] * (network.num_nodes - 1)
    sheets.write(path, nodes_path, {ARCS.title: arcs, NODES.title: nodes})
