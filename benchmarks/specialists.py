"""Time pwlnet beside codes that solve one kind of problem only, each from the input that suits it."""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np
import shapes
from measuring import fastest, print_header, print_row, time_solve
from peers import Timing

from pwlnet import Network


def matrix_of(network: Network) -> np.ndarray:
    return np.array(network.slopes).reshape(network.num_nodes // 2, -1)


def lapjv(network: Network) -> Timing:
    import lap

    seconds, (cost, *_) = fastest(partial(lap.lapjv, matrix_of(network)))
    return seconds, cost


def scipy_assignment(network: Network) -> Timing:
    from scipy.optimize import linear_sum_assignment

    cost = matrix_of(network)
    seconds, pairs = fastest(partial(linear_sum_assignment, cost))
    return seconds, cost[pairs].sum()


def or_tools_assignment(network: Network) -> Timing:
    from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

    model = SimpleLinearSumAssignment()
    model.add_arcs_with_cost(network.tail, network.head - network.num_nodes // 2, network.slopes.astype(np.int64))
    seconds, _ = fastest(model.solve)
    return seconds, model.optimal_cost()


def or_tools_maximum_flow(network: Network) -> Timing:
    from ortools.graph.python.max_flow import SimpleMaxFlow

    model = SimpleMaxFlow()
    model.add_arcs_with_capacity(network.tail[:-1], network.head[:-1], network.ends[:-1].astype(np.int64))
    seconds, _ = fastest(partial(model.solve, network.head[-1], network.tail[-1]))
    return seconds, -model.optimal_flow()


CONTESTS: list[tuple[str, Callable[..., Network], str, Callable[[Network], Timing]]] = [
    ("dense-assignment", partial(shapes.dense_assignment, 1_500), "lap's lapjv", lapjv),
    ("dense-assignment", partial(shapes.dense_assignment, 1_500), "SciPy's linear_sum_assignment", scipy_assignment),
    ("sparse-assignment", partial(shapes.sparse_assignment, 40_000, 8), "OR-Tools' assignment", or_tools_assignment),
    ("maximum-flow", partial(shapes.maximum_flow, 250), "OR-Tools' maximum flow", or_tools_maximum_flow),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print_header("Problem", "pwlnet, 2 threads", "Specialist", "Its seconds", "Specialist / pwlnet")
    for problem, make, specialist, run in CONTESTS:
        network = make(seed=options.seed)
        ours, solution = time_solve(network, threads=2)
        theirs, objective = run(network)
        if objective != solution.objective:
            raise SystemExit(f"{specialist} found {objective}, and pwlnet {solution.objective}")
        print_row(problem, ours, specialist, theirs, theirs / ours)


if __name__ == "__main__":
    main()
