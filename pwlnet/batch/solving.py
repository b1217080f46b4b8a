"""The calls that solve a batch."""

import os
from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import islice
from typing import Any

from numpy.typing import ArrayLike

from ..network import Network
from ..solution import Solution
from ..solving import count_option
from .bar import Bar
from .chunks import Networks, Scenarios
from .local import Local
from .remote import Remote, is_dask

PENDING_PER_WORKER = 3  # chunks; results come in order, so workers need some to run ahead on


def _capacity(executor: Any) -> int:
    """How many solves can run at once."""
    if is_dask(executor):
        return max(1, sum(executor.nthreads().values()))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return getattr(executor, "_max_workers", cores)


def _stream(
    batch: Networks | Scenarios, executor: Any, workers: int, size: int, bar: Bar, options: dict[str, Any]
) -> Generator[Solution, None, None]:
    with ExitStack() as cleanup:
        workers = workers or _capacity(executor)
        threads = 1
        if executor is None:
            executor = cleanup.enter_context(ThreadPoolExecutor(workers, "pwlnet"))
            threads = max(1, workers // (batch.count or workers))  # a short batch leaves cores to spare
        options = options | {"threads": options.get("threads") or threads}
        runner = (
            Local(executor, batch.base is not None, options)
            if isinstance(executor, ThreadPoolExecutor)
            else Remote(executor, batch.base, workers, options)
        )
        cleanup.callback(runner.cancel)
        cleanup.callback(bar.draw, "\n")
        bar.draw()
        chunks = batch.chunks(size, workers)
        while True:
            for chunk in islice(chunks, PENDING_PER_WORKER * workers - len(runner.pending)):
                runner.submit(chunk)
            if not runner.pending:
                return
            solutions = runner.collect()
            bar.advance(len(solutions))
            yield from solutions


def solve_each(
    networks: Network | Iterable[Network],
    executor: Any = None,
    *,
    supplies: ArrayLike | None = None,
    slopes: ArrayLike | None = None,
    gains: ArrayLike | None = None,
    supply_max: ArrayLike | None = None,
    workers: int | None = None,
    chunk_size: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Generator[Solution, None, None]:
    """Yield solutions in order, holding only a few chunks in memory. See docs/guide/batches.md.

    Give several networks, or one with `supplies`, `slopes`, `gains` or `supply_max` that have a row for each scenario.
    `executor` is a `concurrent.futures` executor or a Dask client; by default, local threads.
    Other options go to `solve`.
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client, not {type(executor).__name__};"
            " supplies and other scenarios go by keyword"
        )
    given = {"supplies": supplies, "slopes": slopes, "gains": gains, "supply_max": supply_max}
    tables = {name: table for name, table in given.items() if table is not None}
    batch: Networks | Scenarios
    if isinstance(networks, Network):
        batch = Scenarios(networks, tables)
    elif not tables:
        batch = Networks(networks)
    else:
        raise TypeError(f"{' and '.join(tables)} can vary a single Network, not several")
    workers, chunk_size = count_option("workers", workers, 1, 0), count_option("chunk_size", chunk_size, 1, 0)
    return _stream(batch, executor, workers, chunk_size, Bar(batch.count, progress), options)


def solve_many(networks: Network | Iterable[Network], executor: Any = None, **options: Any) -> list[Solution]:
    """The solutions of `solve_each`, which takes the same arguments, as a list."""
    return list(solve_each(networks, executor, **options))
