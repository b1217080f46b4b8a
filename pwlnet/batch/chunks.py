"""Cuts a batch into chunks, the units of work that one worker solves in order."""

from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InvalidNetwork
from ..network import Network
from ..solution import Solution, Status
from ..solving import solve

LONGEST_CHUNK = 32  # scenarios; a longer chunk saves cold starts, but holds more solutions in memory
CHUNKS_PER_WORKER = 2  # at least, so that a slow chunk does not leave the other workers idle

Rows = dict[str, NDArray[Any]]  # an argument of Network.replace, with a row for each scenario
# What a scenario can change: the argument of Network.replace, and the size of a row.
VARIED = {
    "supplies": ("supply", "num_nodes"),
    "slopes": ("slopes", "num_intervals"),
    "gains": ("gain", "num_arcs"),
    "supply_max": ("supply_max", "num_nodes"),
}


@dataclass
class Chunk:
    networks: list[Network]
    rows: Rows  # how the networks differ from the batch's base; empty if there is none


def vary(base: Network, rows: Rows, first: int = 0) -> list[Network]:
    networks = []
    for index, values in enumerate(zip(*rows.values(), strict=True), first):
        try:
            networks.append(base.replace(**dict(zip(rows, values, strict=True))))
        except InvalidNetwork as error:
            raise InvalidNetwork(f"scenario {index}: {error}", error.arc, error.node) from None
    return networks


def solve_chunk(networks: list[Network], warm: bool, options: dict[str, Any]) -> list[Solution]:
    solutions = []
    for network in networks:
        solutions.append(solve(network, **options))
        if warm and solutions[-1].status is Status.OPTIMAL:
            options = options | {"warm_start": solutions[-1]}
    return solutions


class Networks:
    """A batch of unrelated networks, drawn from their iterable only as they are needed."""

    base = None

    def __init__(self, networks: Iterable[Network]) -> None:
        self.networks = networks
        self.count = len(networks) if isinstance(networks, Sized) else None

    def chunks(self, size: int | None, workers: int) -> Iterator[Chunk]:
        remaining = enumerate(self.networks)
        while taken := dict(islice(remaining, size or 1)):
            for index, network in taken.items():
                if not isinstance(network, Network):
                    raise TypeError(f"item {index} of the batch is a {type(network).__name__}, not a Network")
            yield Chunk(list(taken.values()), {})


class Scenarios:
    """A batch of one network under several scenarios, given as tables by the names in VARIED."""

    def __init__(self, base: Network, tables: dict[str, ArrayLike]) -> None:
        self.base = base
        self.rows: Rows = {}
        if not tables:
            raise TypeError(
                "with a single Network, give supplies or slopes, or gains or supply_max, with a row for each scenario"
            )
        for name, given in tables.items():
            field, size = VARIED[name]
            table, width = np.asanyarray(given), getattr(base, size)
            if table.ndim != 2 or table.shape[1] != width:
                raise InvalidNetwork(f"{name} has shape {table.shape} but needs (scenarios, {width})")
            if not self.rows:
                first, self.count = name, len(table)
            elif len(table) != self.count:
                raise InvalidNetwork(f"{first} has {self.count} scenarios but {name} has {len(table)}")
            self.rows[field] = table

    def chunks(self, size: int | None, workers: int) -> Iterator[Chunk]:
        size = size or min(LONGEST_CHUNK, max(1, -(-self.count // (CHUNKS_PER_WORKER * workers))))
        for first in range(0, self.count, size):
            rows = {field: table[first : first + size] for field, table in self.rows.items()}
            yield Chunk(vary(self.base, rows, first), rows)
