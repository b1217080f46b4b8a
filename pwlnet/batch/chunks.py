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
    """A batch of one network under several supplies, slopes or both."""

    def __init__(self, base: Network, supplies: ArrayLike | None, slopes: ArrayLike | None) -> None:
        self.base = base
        self.rows: Rows = {}
        for name, field, given in (("supplies", "supply", supplies), ("slopes", "slopes", slopes)):
            if given is not None:
                table, width = np.asanyarray(given), len(getattr(base, field))
                if table.ndim != 2 or table.shape[1] != width:
                    raise InvalidNetwork(f"{name} has shape {table.shape} but needs (scenarios, {width})")
                self.rows[field] = table
        counts = [len(table) for table in self.rows.values()]
        if not counts:
            raise TypeError("with a single Network, give supplies or slopes with a row for each scenario")
        if counts[0] != counts[-1]:
            raise InvalidNetwork(f"supplies has {counts[0]} scenarios but slopes has {counts[-1]}")
        self.count = counts[0]

    def chunks(self, size: int | None, workers: int) -> Iterator[Chunk]:
        size = size or min(LONGEST_CHUNK, max(1, -(-self.count // (CHUNKS_PER_WORKER * workers))))
        for first in range(0, self.count, size):
            rows = {field: table[first : first + size] for field, table in self.rows.items()}
            yield Chunk(vary(self.base, rows, first), rows)
