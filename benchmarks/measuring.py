"""What the benchmarks share: a clock, a time limit, and Markdown tables."""

import multiprocessing
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.figure import Figure

import pwlnet
from pwlnet.network import ARRAYS, OPTIONAL_ARRAYS

Result = TypeVar("Result")
FIGURES = Path("build/benchmarks")
REPEAT_SECONDS = 1.0  # a run is repeated until this is spent
MOST_REPEATS = 5


def fastest(run: Callable[[], Result]) -> tuple[float, Result]:
    """Return the least time that `run` took, and its result."""
    times: list[float] = []
    while len(times) < MOST_REPEATS and sum(times) < REPEAT_SECONDS:
        start = time.perf_counter()
        result = run()
        times.append(time.perf_counter() - start)
    return min(times), result


def arrays_of(network: pwlnet.Network) -> dict[str, Any]:
    return {name: getattr(network, name) for name in (*ARRAYS, *OPTIONAL_ARRAYS, "constant")}


def time_solve(network: pwlnet.Network, **options: Any) -> tuple[float, pwlnet.Solution]:
    """Time pwlnet from arrays to an answer, validation included."""
    arrays = arrays_of(network)
    seconds, solution = fastest(lambda: pwlnet.solve(pwlnet.Network(**arrays), **options))
    if solution.status not in ("optimal", "infeasible"):
        raise RuntimeError(f"pwlnet ended with {solution}")
    return seconds, solution


def in_fresh_process(function: Callable[..., Any], *arguments: object, limit: float | None = None) -> Any:
    """Return the function's result, or None if it takes more than `limit` seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(function, arguments).get(limit)
        except multiprocessing.TimeoutError:
            return None


def print_row(*cells: object) -> None:
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---|" + "--:|" * (len(titles) - 1))


def save_figure(figure: Figure, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110, bbox_inches="tight")
    print(f"\nDrew {path}")
