"""Time pwlnet beside LEMON, OR-Tools and HiGHS, check that the objectives agree, and draw a chart."""

import argparse
import math
from functools import partial
from pathlib import Path

import shapes
from matplotlib.figure import Figure
from measuring import FIGURES, in_fresh_process, print_header, print_row, save_figure, time_solve
from peers import PEERS, for_peers

from pwlnet import Network, generate

PROBLEMS = {
    "random-1k": partial(generate.random, 1_000, 3_500, 5),
    "random-8k": partial(generate.random, 8_000, 28_000, 8),
    "random-10k": partial(generate.random, 10_000, 50_000, 2),
    "random-64-pieces": partial(generate.random, 10_000, 35_000, 64),
    "random-100k": partial(generate.random, 100_000, 350_000, 8),
    "depots": partial(generate.depots, 65_536, 524_288, 4),
    "linear": partial(generate.depots, 65_536, 524_288, 1),
    "grid": partial(generate.grid, 256, 16),
    "hydro": partial(generate.hydro, 100, 1_000, 8),
    "transport": partial(shapes.transport, 600, 1_500),
    "few-depots": partial(shapes.transport, 40, 15_000),
    "dense-assignment": partial(shapes.dense_assignment, 1_500),
    "sparse-assignment": partial(shapes.sparse_assignment, 40_000, 8),
    "rotations": partial(shapes.rotations, 8_000, 30),
    "rota": partial(shapes.rota, 8_760, 100_000),
    "warehouse": partial(shapes.warehouse, 30_000, 6),
    "maximum-flow": partial(shapes.maximum_flow, 250),
    "infeasible": partial(shapes.short_region, 250, 4),
}
QUICK_PROBLEMS = {
    "random": PROBLEMS["random-1k"],
    "depots": partial(generate.depots, 2_048, 16_384, 4),
    "grid": partial(generate.grid, 32, 8),
    "hydro": partial(generate.hydro, 10, 200, 8),
    "transport": partial(shapes.transport, 100, 300),
    "rotations": partial(shapes.rotations, 1_000, 10),
    "infeasible": partial(shapes.short_region, 32, 4),
}
THREADS = {"pwlnet, 1 thread": 1, "pwlnet, 2 threads": 2}
AGREEMENT = 1e-9  # relative to the objective
LOADING_SECONDS = 3  # added to a peer's limit, to start its process


def measure(network: Network, peers: list[str], limit: float) -> dict[str, float]:
    """Return each solver's seconds, infinite for a peer that passed the limit."""
    results = {}
    for name, threads in THREADS.items():
        seconds, solution = time_solve(network, threads=threads)
        results[name] = seconds, solution.objective if solution.status == "optimal" else math.inf
    solution.verify()
    linear = for_peers(network)
    for name in peers:
        results[name] = in_fresh_process(PEERS[name], linear, limit=limit + LOADING_SECONDS)
    objective = results["pwlnet, 2 threads"][1]
    for name, result in results.items():
        if result and not math.isclose(result[1], objective, rel_tol=AGREEMENT):
            raise SystemExit(f"{name} found {result[1]}, and pwlnet {objective}")
    return {name: result[0] if result else math.inf for name, result in results.items()}


def draw(rows: dict[str, dict[str, float]], limit: float) -> Figure:
    figure = Figure(figsize=(8, 1.5 + 0.45 * len(rows)))
    axes = figure.subplots()
    for solver, marker in zip(next(iter(rows.values())), "oosD^v", strict=False):
        times = [min(row[solver], limit) for row in rows.values()]
        fill = "full" if solver in THREADS else "none"
        axes.plot(times, list(rows), marker, label=solver, fillstyle=fill, markersize=8)
    if any(seconds > limit for row in rows.values() for seconds in row.values()):
        axes.axvline(limit, color="grey", linestyle=":", label=f"{limit:g} s or more")
    axes.set(xscale="log", xlabel="seconds to the answer")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"some of {', '.join(PROBLEMS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="a few small problems")
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--limit", type=float, default=60, help="seconds for a peer (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--chart", type=Path, default=FIGURES / "peers.png")
    options = parser.parse_args()
    problems = QUICK_PROBLEMS if options.quick else PROBLEMS
    if unknown := set(options.problems) - set(problems):
        parser.error(f"no problem named {', '.join(sorted(unknown))}; there are {', '.join(problems)}")
    print_header("Problem", "Intervals", *THREADS, *options.peers, "Fastest peer / pwlnet, 2 threads")
    rows = {}
    for name in options.problems or problems:
        network = problems[name](seed=options.seed)
        row = rows[name] = measure(network, options.peers, options.limit)
        best, ours = min(row[peer] for peer in options.peers), row["pwlnet, 2 threads"]
        cells = (seconds if seconds < math.inf else f"over {options.limit:g}" for seconds in row.values())
        ratio = best / ours if best < math.inf else f"over {options.limit / ours:.3g}"
        print_row(name, f"{network.num_intervals:,}", *cells, ratio)
    save_figure(draw(rows, options.limit), options.chart)


if __name__ == "__main__":
    main()
