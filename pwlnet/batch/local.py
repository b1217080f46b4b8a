"""Runs chunks on threads of this process, which share the networks."""

import threading
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from ..progress import Progress
from ..solution import Solution
from .chunks import Chunk, solve_chunk


class Local:
    def __init__(self, pool: ThreadPoolExecutor, warm: bool, options: dict[str, Any]) -> None:
        self.pool, self.warm = pool, warm
        self.callback = options.get("callback")
        self.options = options | {"callback": self.listen}
        self.cancelled = threading.Event()
        self.pending: deque[Future[list[Solution]]] = deque()

    def listen(self, progress: Progress) -> object:
        """Only the main thread sees Ctrl-C, so the others learn of it here."""
        if self.cancelled.is_set():
            raise InterruptedError("the batch was abandoned")
        return self.callback is not None and self.callback(progress)

    def submit(self, chunk: Chunk) -> None:
        self.pending.append(self.pool.submit(solve_chunk, chunk.networks, self.warm, self.options))

    def collect(self) -> list[Solution]:
        """The solutions of the oldest pending chunk."""
        return self.pending.popleft().result()

    def cancel(self) -> None:
        self.cancelled.set()
        for future in self.pending:
            future.cancel()
