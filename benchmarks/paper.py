"""Rerun the experiment of Perin, Mello and Marins (1999) and draw its five figures.

"Uma Implementação de Pontos Interiores para Fluxo em Redes Lineares por Partes" times one method on
the expanded linear network (L) and on the piecewise network (P), over three instances of each size.
"""

import argparse
import math
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from matplotlib.figure import Figure
from measuring import FIGURES, print_header, print_row, save_figure

import pwlnet

# The 38 sizes of the paper's tables 1 to 5, as {nodes: {arcs: intervals an arc}}.
SIZES = {
    1000: {2000: (2, 5, 8), 3500: (2, 5, 8), 5000: (2, 5, 8)},
    2000: {4000: (2, 5, 8), 7000: (2, 5, 8), 10000: (2, 5, 8)},
    4000: {8000: (2, 5, 8), 14000: (2, 5, 8), 20000: (2, 5, 8)},
    8000: {16000: (8,), 28000: (2, 5, 8), 40000: (2, 5)},
    10000: {20000: (5, 8), 35000: (2, 5), 50000: (2,)},
}
PUBLISHED_RATIO = {2: 1.26, 5: 1.50, 8: 1.67, "all": 1.47}  # mean cpuL/cpuP in those tables
PUBLISHED_ITERATIONS = {2: "45 to 92", 5: "39 to 80", 8: "38 to 69", "all": "38 to 92"}
AGREEMENT = 1e-6  # relative to the objective


class Row(NamedTuple):
    nodes: int
    arcs: int
    pieces: int
    seconds: dict[str, float]  # by version, the mean over the seeds
    iterations: dict[str, float]


def measure(nodes: int, arcs: int, pieces: int, seeds: int) -> Row:
    runs: dict[str, list[pwlnet.Solution]] = {"L": [], "P": [], "tuned": []}
    for seed in range(seeds):
        network = pwlnet.generate.random(nodes, arcs, pieces, seed=seed)
        optimum = pwlnet.solve(network).objective
        versions = {"L": (network.expanded(), "paper"), "P": (network, "paper"), "tuned": (network, "ipm")}
        for name, (version, method) in versions.items():
            solution = pwlnet.solve(version, method=method, crossover=name == "tuned", threads=1)
            if not math.isclose(solution.objective, optimum, rel_tol=AGREEMENT):
                raise SystemExit(f"{name} missed {optimum} on {network} with seed {seed}: {solution}")
            runs[name].append(solution)
    seconds = {name: mean(run.seconds for run in runs[name]) for name in runs}
    iterations = {name: mean(run.iterations for run in runs[name]) for name in runs}
    return Row(nodes, arcs, pieces, seconds, iterations)


def summarise(rows: list[Row]) -> None:
    titles = "cpuL/cpuP", "Published", "cpuP/cpu tuned", "itrL", "itrP", "Published", "itr tuned"
    print_header("Intervals an arc", *titles)
    for pieces, published in PUBLISHED_RATIO.items():
        chosen = [row for row in rows if pieces in (row.pieces, "all")]
        counts = ([row.iterations[name] for row in chosen] for name in ("L", "P", "tuned"))
        linear, piecewise, tuned = (f"{min(count):.0f} to {max(count):.0f}" for count in counts)
        ratio = mean(row.seconds["L"] / row.seconds["P"] for row in chosen)
        gain = mean(row.seconds["P"] / row.seconds["tuned"] for row in chosen)
        print_row(pieces, ratio, published, gain, linear, piecewise, PUBLISHED_ITERATIONS[pieces], tuned)


def draw(rows: list[Row]) -> Figure:
    figure = Figure(figsize=(8, 4))
    axes = figure.subplots()
    sizes = [f"{row.arcs}\n{row.arcs * row.pieces}" for row in rows]
    for name, marker in (("L", "D"), ("P", "o"), ("tuned", "x")):
        axes.plot(sizes, [row.seconds[name] for row in rows], marker, label=name)
    axes.set(title=f"{rows[0].nodes} nodes", xlabel="arcs and intervals", ylabel="seconds", ylim=0)
    axes.legend()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--figures", type=Path, default=FIGURES, help="the folder to draw in")
    options = parser.parse_args()
    print_header("Nodes", "Arcs", "Intervals", "cpuL", "cpuP", "cpu tuned", "itrL", "itrP", "itr tuned")
    rows = []
    for nodes in options.nodes:
        for arcs, counts in SIZES[nodes].items():
            for pieces in counts:
                row = measure(nodes, arcs, pieces, options.seeds)
                print_row(nodes, arcs, arcs * pieces, *row.seconds.values(), *row.iterations.values())
                rows.append(row)
    summarise(rows)
    for nodes in options.nodes:
        figure = draw([row for row in rows if row.nodes == nodes])
        save_figure(figure, options.figures / f"paper-{nodes}.png")


if __name__ == "__main__":
    main()
