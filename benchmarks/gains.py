"""Time pwlnet beside HiGHS on networks with gains, check that the objectives agree, and lengthen a basin's horizon."""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from compare import LOADING_SECONDS, THREADS
from measuring import fastest, in_fresh_process, print_header, print_row, time_solve
from peers import HIGHS_INFEASIBLE, Timing
from scaling import growth

import pwlnet
from pwlnet import Network, generate

HIGHS_METHODS = {"HiGHS simplex": "highs-ds", "HiGHS interior point": "highs-ipm"}
AGREEMENT = 1e-7  # relative to the objective
RESERVOIRS, MONTHS, PIECES = 60, 96, 4
HORIZONS = 1, 4, 16


def scaled(count: int, scale: float) -> int:
    return math.ceil(scale * count)


def problems(scale: float, seed: int, files: list[Path]) -> Iterator[tuple[str, Network]]:
    yield "basin", generate.basin(RESERVOIRS, scaled(MONTHS, scale), PIECES, seed)
    yield "power", generate.power(200, scaled(72, scale), PIECES, seed)
    yield "loading", generate.loading(200, scaled(4_000, scale), 5, PIECES, seed)
    for path in files:
        yield path.name, pwlnet.read(path)


def highs(network: Network, method: str) -> Timing:
    """A range's supply is a column, and a free node has no row. Without a verdict, the objective is NaN."""
    from scipy.optimize import linprog
    from scipy.sparse import diags_array, eye_array, hstack

    linear = network.expanded()
    least = linear.supply
    most = least if linear.supply_max is None else linear.supply_max
    has_row = np.isfinite(least) | np.isfinite(most)
    has_column = has_row & (least < most)
    nodes = eye_array(linear.num_nodes, format="csr")[has_row].tocsc()
    arcs = nodes[:, linear.tail] - nodes[:, linear.head] @ diags_array(linear.arrival(np.ones(linear.num_arcs)))
    constraints = {
        "A_eq": hstack([arcs, -nodes[:, has_column]], format="csc"),
        "b_eq": np.where(has_column, 0, least)[has_row],
        "bounds": np.r_[np.c_[linear.lower, linear.ends], np.c_[least, most][has_column]],
    }
    cost = np.r_[linear.slopes, np.zeros(has_column.sum())]
    seconds, result = fastest(lambda: linprog(cost, method=method, **constraints))
    if result.success:
        return seconds, linear.cost(result.x[: linear.num_arcs])
    return seconds, math.inf if result.status == HIGHS_INFEASIBLE else math.nan


def measure(network: Network, limit: float) -> list[float | str]:
    """Return the cells of a row: each solver's seconds, and the ratio."""
    cells: list[float | str] = []
    for threads in THREADS.values():
        ours, solution = time_solve(network, threads=threads)
        cells.append(ours)
    solution.verify()
    objective = solution.objective if solution.status == "optimal" else math.inf
    best = math.inf
    for name, method in HIGHS_METHODS.items():
        result = in_fresh_process(highs, network, method, limit=limit + LOADING_SECONDS)
        if result is None or math.isnan(result[1]):
            cells.append("failed" if result else f"over {limit:g}")
            continue
        if not math.isclose(result[1], objective, rel_tol=AGREEMENT):
            raise SystemExit(f"{name} found {result[1]}, and pwlnet {objective}")
        cells.append(result[0])
        best = min(best, result[0])
    if best < math.inf:
        return [*cells, best / ours]
    return [*cells, "" if "failed" in cells else f"over {limit / ours:.3g}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="more networks to time beside HiGHS")
    parser.add_argument("--only", choices=("growth", "highs"))
    parser.add_argument("--scale", type=float, default=1, help="of the generated horizons and jobs")
    parser.add_argument("--limit", type=float, default=60, help="seconds for HiGHS (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=1, help="of the problems beside HiGHS")
    options = parser.parse_args()
    if missing := [str(path) for path in options.files if not path.exists()]:
        parser.error(f"no file named {', '.join(missing)}")
    if options.only != "highs":  # first, while this process is small
        months = scaled(MONTHS, options.scale)
        growth((generate.basin, [(RESERVOIRS, times * months, PIECES) for times in HORIZONS]))
    if options.only != "growth":
        print_header("Problem", "Intervals", *THREADS, *HIGHS_METHODS, "Faster HiGHS / pwlnet, 2 threads")
        for name, network in problems(options.scale, options.seed, options.files):
            print_row(name, f"{network.num_intervals:,}", *measure(network, options.limit))


if __name__ == "__main__":
    main()
