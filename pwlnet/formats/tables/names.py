"""The names of nodes and arcs in tables."""

import warnings
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..._arrays import Indices
from ...errors import FormatError
from ...network import Network
from ..sink import plain
from ..source import quoted
from .table import Table, tidy


def _letters(name: str) -> str:
    return name.casefold().rstrip(".")


class NodeIndex:
    """Numbers nodes by name: those of the table of nodes first, then others as arcs mention them."""

    def __init__(self, nodes: Table) -> None:
        self.names = nodes.names("node")
        self.listed = len(self.names)
        self.numbers: dict[str, int] = {}
        self.by_letters: dict[str, list[int]] = {}
        for row, name in enumerate(self.names):
            if self.numbers.setdefault(name, row) != row:
                nodes.refuse(row, f"the node {quoted(name)} is already on {nodes.at(self.numbers[name])}")
            self.by_letters.setdefault(_letters(name), []).append(row)

    def _add(self, name: str, arcs: Table, row: int) -> None:
        alike = self.by_letters.setdefault(_letters(name), [])
        if not alike:
            alike.append(len(self.names))
            self.names.append(name)
        elif len(alike) > 1 or alike[0] >= self.listed:
            other = quoted(self.names[alike[0]])
            arcs.refuse(row, f"is {quoted(name)} the node {other}? Spell them alike, or list both as nodes")
        self.numbers[name] = alike[0]

    def ends(self, arcs: Table) -> tuple[Indices, Indices]:
        """The tail and head of each row. Letter case and a full stop may differ from that of a listed node."""
        tails, heads = arcs.names("from"), arcs.names("to")
        for row, pair in enumerate(zip(tails, heads, strict=True)):
            for name in pair:
                if name not in self.numbers:
                    self._add(name, arcs, row)
            if pair[0] != pair[1] and self.numbers[pair[0]] == self.numbers[pair[1]]:
                arcs.refuse(row, f"to keep {quoted(pair[0])} and {quoted(pair[1])} apart, list both as nodes")
        tail, head = (np.array([self.numbers[name] for name in names], np.int32) for names in (tails, heads))
        for node in np.setxor1d(tail, head):
            if node >= self.listed:
                name = quoted(self.names[node])
                warnings.warn(f"{arcs.place}: {name} is an unlisted dead end; is it misspelt?", stacklevel=2)
                break
        return tail, head


def _texts(names: Sequence[Hashable] | None, count: int) -> list[str]:
    return [tidy(str(name)) for name in (range(count) if names is None else names)]


def node_texts(network: Network) -> list[str]:
    texts = _texts(network.node_names, network.num_nodes)
    for text, count in Counter(texts).items():
        if count > 1 or not text:
            raise FormatError(f"a table cannot tell which node {quoted(text)} is; rename it, or use .json")
    return texts


def node_columns(network: Network) -> dict[str, Sequence[Any]]:
    """The nodes and their supplies, with which the tables of a network and of a solution both start."""
    columns: dict[str, Sequence[Any]] = {"node": node_texts(network), "supply": plain(network.supply)}
    if network.supply_max is not None and network.has_supply_ranges:
        columns["supply_max"] = plain(network.supply_max)
    return columns


def arc_columns(network: Network, arcs: Sequence[int]) -> dict[str, Sequence[str]]:
    """The columns that identify these arcs; by number, unless all have names of their own."""
    nodes, labels = node_texts(network), _texts(network.arc_names, network.num_arcs)
    if len(set(labels) - {""}) < len(labels):
        labels = _texts(None, network.num_arcs)
    return {
        "arc": [labels[arc] for arc in arcs],
        "from": [nodes[node] for node in network.tail[list(arcs)].tolist()],
        "to": [nodes[node] for node in network.head[list(arcs)].tolist()],
    }
