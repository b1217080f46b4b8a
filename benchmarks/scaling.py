"""Measure how time and memory grow with size, in solving and reading; warm starts; and tiny solves."""

import argparse
import itertools
import math
import resource
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from measuring import arrays_of, fastest, in_fresh_process, print_header, print_row, time_solve

import pwlnet
from pwlnet import generate

Family = Callable[..., pwlnet.Network]
Size = tuple[int, ...]  # its arguments
RSS_BYTES = 1 if sys.platform == "darwin" else 1024  # the unit of ru_maxrss
TINY_SOLVES = 2000


def solve_generated(family: Family, arguments: Size) -> tuple[int, int, float, int]:
    network = family(*arguments, seed=1)
    seconds, solution = time_solve(network)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RSS_BYTES
    solution.verify()
    return network.num_nodes, network.num_intervals, seconds, peak


def growth(*series: tuple[Family, list[Size]]) -> None:
    """The peak is the whole process's, so it counts Python and the generator too. It starts from this process's."""
    print_header("Family", "Nodes", "Intervals", "Seconds", "Times the row above", "Peak MB")
    for family, steps in series:
        before = None
        for arguments in steps:
            nodes, intervals, seconds, peak = in_fresh_process(solve_generated, family, arguments)
            ratio = seconds / before if before else ""
            print_row(family.__name__, f"{nodes:,}", f"{intervals:,}", seconds, ratio, round(peak / 1e6))
            before = seconds


def size(nodes: int) -> None:
    steps = nodes // 10, nodes
    growth(
        (generate.random, [(count, 4 * count, 8) for count in steps]),
        (generate.grid, [(math.isqrt(count), 16) for count in steps]),
    )


def intervals(nodes: int) -> None:
    count = nodes // 100
    growth((generate.random, [(count, 7 * count // 2, pieces) for pieces in (8, 64)]))


def shift_supplies(rng: np.random.Generator, solution: pwlnet.Solution, count: int) -> pwlnet.Network:
    """Take flow off some arcs in use, which changes the supplies at their ends and stays feasible."""
    network = solution.network
    spare = solution.flow - network.lower
    arcs = rng.choice(np.flatnonzero(spare > 0), count // 2, replace=False)
    amount, supply = np.ceil(spare[arcs] / 10), network.supply.copy()
    np.subtract.at(supply, network.tail[arcs], amount)
    np.add.at(supply, network.head[arcs], amount)
    return network.replace(supply=supply)


def warm(nodes: int) -> None:
    network = generate.hydro(100, nodes // 1000, 8, seed=1)
    previous, rng = pwlnet.solve(network), np.random.default_rng(1)
    factor = np.where(rng.random(network.num_arcs) < 0.01, 1.1, 1.0).repeat(np.diff(network.offsets))
    changes = {
        "10 supplies": shift_supplies(rng, previous, 10),
        "1% of supplies": shift_supplies(rng, previous, network.num_nodes // 100),
        "1% of slopes": network.replace(slopes=factor * network.slopes),
    }
    print_header(f"Change to hydro, {network.num_nodes:,} nodes", "Cold seconds", "Warm seconds", "Cold / warm")
    for name, changed in changes.items():
        cold_seconds, _ = time_solve(changed)
        warm_seconds, solution = time_solve(changed, warm_start=previous)
        solution.verify()
        print_row(name, cold_seconds, warm_seconds, cold_seconds / warm_seconds)


def reading(nodes: int) -> None:
    counts = nodes // 10, nodes
    print_header("Step", *(f"Seconds for {count:,} arcs" for count in counts), "Ratio")
    networks = [generate.random(count // 4, count, 1, seed=1) for count in counts]
    times = {"Validation": [fastest(partial(pwlnet.Network, **arrays_of(network)))[0] for network in networks]}
    with tempfile.TemporaryDirectory() as folder:
        for suffix, network in itertools.product((".min", ".npz", ".json", ".csv"), networks):
            path = Path(folder, "network" + suffix)
            pwlnet.write(network, path)
            times.setdefault(f"Reading {suffix}", []).append(fastest(partial(pwlnet.read, path))[0])
    for name, (small, large) in times.items():
        print_row(name, small, large, large / small)


def tiny(_nodes: int) -> None:
    arrays = arrays_of(generate.random(5, 10, 3, seed=1))
    runs = timeit.repeat(lambda: pwlnet.solve(pwlnet.Network(**arrays)), number=TINY_SOLVES)
    print_header("Problem", "Microseconds from arrays to answer")
    print_row("10 arcs, 30 intervals", 1e6 * min(runs) / TINY_SOLVES)


def main() -> None:
    parts = {part.__name__: part for part in (intervals, size, warm, reading, tiny)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--nodes", type=int, default=1_000_000, help="of the largest network")
    options = parser.parse_args()
    for name in options.only:
        parts[name](options.nodes)


if __name__ == "__main__":
    main()
