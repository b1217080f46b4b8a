"""Runs chunks in other processes, without sending the same network back and forth.

Workers keep a batch's base network under a key, and tasks carry only the key and their rows. A worker
that lacks the network, being new or restarted, says so, and the task is sent again along with it.
"""

import dataclasses
import sys
import threading
import uuid
from collections import deque
from typing import Any

from ..network import Network
from ..solution import Solution
from .chunks import Chunk, Rows, solve_chunk, vary

KEPT_NETWORKS = 4  # by each worker, for batches that run side by side
_kept: dict[str, Network] = {}  # oldest first
_keeping = threading.Lock()


def is_dask(executor: object) -> bool:
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


def _keep(key: str, base: Network) -> None:
    with _keeping:
        _kept[key] = base
        if len(_kept) > KEPT_NETWORKS:
            del _kept[next(iter(_kept))]


def _attach(solution: Solution, network: Any) -> Solution:
    """Point a solution at its network, or at None for the journey."""
    solution.network = network
    if solution.infeasibility is not None:
        solution.infeasibility = dataclasses.replace(solution.infeasibility, network=network)
    return solution


@dataclasses.dataclass
class Task:
    """Opaque to Dask, which would search plain lists and dictionaries for its own keys."""

    options: dict[str, Any]
    networks: list[Network] | None = None
    key: str = ""
    rows: Rows = dataclasses.field(default_factory=dict)
    base: Network | None = None


def solve_task(task: Task) -> list[Solution] | None:
    """Runs on a worker. None means that it lacks the base network."""
    networks = task.networks
    if networks is None:
        if task.base is not None:
            _keep(task.key, task.base)
        base = task.base or _kept.get(task.key)
        if base is None:
            return None
        networks = vary(base, task.rows)
    return [_attach(solution, None) for solution in solve_chunk(networks, bool(task.rows), task.options)]


class Remote:
    def __init__(self, executor: Any, base: Network | None, workers: int, options: dict[str, Any]) -> None:
        self.executor, self.base, self.options = executor, base, options
        self.key = uuid.uuid4().hex
        self.pending: deque[tuple[Chunk, Any]] = deque()
        self.unserved = workers  # how many of the next tasks carry the base network unasked
        self.submit_options = {"pure": False} if is_dask(executor) else {}
        if base is not None and is_dask(executor):
            executor.run(_keep, self.key, base, on_error="ignore")
            self.unserved = 0

    def send(self, chunk: Chunk, with_base: bool) -> tuple[Chunk, Any]:
        if self.base is None:
            task = Task(self.options, chunk.networks)
        else:
            task = Task(self.options, None, self.key, chunk.rows, self.base if with_base else None)
        return chunk, self.executor.submit(solve_task, task, **self.submit_options)

    def submit(self, chunk: Chunk) -> None:
        self.pending.append(self.send(chunk, self.unserved > 0))
        self.unserved -= 1

    def collect(self) -> list[Solution]:
        """The solutions of the oldest pending chunk."""
        while (solutions := self.pending[0][1].result()) is None:
            self.pending = deque(
                self.send(chunk, True) if future.done() and future.result() is None else (chunk, future)
                for chunk, future in self.pending
            )
        chunk, _ = self.pending.popleft()
        return list(map(_attach, solutions, chunk.networks))

    def cancel(self) -> None:
        for _, future in self.pending:
            future.cancel()
