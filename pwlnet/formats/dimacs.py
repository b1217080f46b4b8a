"""DIMACS minimum-cost flow problems."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats
from ..errors import FormatError
from ..network import Network
from . import limits
from .records import Block, Records, read_blocks, write_records
from .sink import replacing
from .source import quoted

_FORMS = {"p": "", "n": "NODE SUPPLY", "a": "TAIL HEAD LOWER CAPACITY COST"}
_PROBLEM = re.compile(r"p\s+min\s+(\d{1,30})\s+(\d{1,30})", re.IGNORECASE | re.ASCII)
_CONSTANT = re.compile(rb"c pwlnet constant (-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)\s")


def _counts(block: Block, known: tuple[int, int] | None) -> tuple[int, int] | None:
    """The nodes and arcs that the problem line declares, once it has been seen."""
    for line in block.records("p").lines:
        if known is not None:
            raise FormatError(f"line {line}: a second problem line")
        if not (match := _PROBLEM.fullmatch(block.line(line))):
            raise FormatError(f"line {line}: expected 'p min NODES ARCS', not {quoted(block.line(line))}")
        known = int(match[1]), int(match[2])
        if max(known) > limits.MAX_COUNT:
            raise FormatError(f"line {line}: the limit is {limits.MAX_COUNT:,} nodes and as many arcs")
    return known


def _arc_columns(arcs: Records, nodes: int) -> tuple[NDArray[Any], ...]:
    lower, capacity, cost = arcs.fields[2:]
    arcs.refuse(capacity < lower, "the capacity {3} is below the lower bound {2}; write inf for no limit")
    arcs.refuse(np.isinf(cost), "the cost is {4}")
    return arcs.nodes(0, nodes), arcs.nodes(1, nodes), lower.copy(), capacity.copy(), cost.copy()


def _supply(parts: list[Records], nodes: int, arcs: int) -> Floats:
    given = Records.joined(parts)
    if nodes > 2 * arcs + len(given.lines) + limits.MAX_UNUSED_NODES:
        raise FormatError(
            f"the problem line declares {nodes:,} nodes, of which the file leaves "
            f"more than {limits.MAX_UNUSED_NODES:,} unused, the limit"
        )
    node, supply = given.nodes(0, nodes), np.zeros(nodes)
    repeated = np.ones(len(node), bool)
    repeated[np.unique(node, return_index=True)[1]] = False
    given.refuse(repeated, "node {0} already has a supply")
    supply[node] = given.fields[1]
    return supply


def read_network(path: Path) -> Network:
    """Memory follows the lines that are there, never the counts that the problem line claims."""
    counts, constant, found = None, 0.0, 0
    supplies, parts = [], []
    for block in read_blocks(path, _FORMS):
        counts = _counts(block, counts)
        arcs, nodes = block.records("a"), block.records("n")
        if len(arcs.lines) < len(block.tags) and (match := _CONSTANT.search(block.text)):
            constant = float(match[1])
        if counts is None:
            for early in (nodes, arcs):
                early.refuse(early.lines > 0, "the line 'p min NODES ARCS' must come first")
            continue
        found += len(arcs.lines)
        if found > counts[1]:
            line = arcs.lines[counts[1] - found]
            raise FormatError(f"line {line}: more arcs than the {counts[1]:,} of the problem line")
        supplies.append(Records(nodes.lines, nodes.fields[:2].copy()))
        parts.append(_arc_columns(arcs, counts[0]))
    if counts is None:
        raise FormatError("there is no line 'p min NODES ARCS'")
    if found < counts[1]:
        raise FormatError(f"it has {found:,} arcs but declares {counts[1]:,}; is it truncated?")
    supply = _supply(supplies, *counts)
    tail, head, lower, capacity, cost = map(np.concatenate, zip(*parts, strict=True))
    parts.clear()
    names = range(1, len(supply) + 1)
    return Network.linear(tail, head, supply, cost, capacity, lower, node_names=names, constant=constant)


def write_network(network: Network, path: Path) -> None:
    """An arc for each interval, since DIMACS costs are linear."""
    if network.has_gains or network.has_supply_ranges:
        what = "gains" if network.has_gains else "supply ranges"
        raise FormatError(f"{path}: DIMACS cannot hold {what}; write .npz, .json, .csv, .tsv or .xlsx")
    if network.num_intervals > network.num_arcs:
        network = network.expanded()
    with replacing(path) as file:
        if network.constant:
            file.write(f"c pwlnet constant {network.constant!r}\n".encode())
        file.write(f"p min {network.num_nodes} {network.num_arcs}\n".encode())
        nodes = np.flatnonzero(network.supply)
        write_records(file, "n", nodes + 1, network.supply[nodes])
        write_records(file, "a", network.tail + 1, network.head + 1, network.lower, network.ends, network.slopes)
