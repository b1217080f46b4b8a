"""Times inflow scenarios of a river system: a cold serial loop against solve_each, cold and warm."""

import argparse
import time

import numpy as np

import pwlnet


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=1000)
    parser.add_argument("--reservoirs", type=int, default=30)
    parser.add_argument("--periods", type=int, default=104)
    arguments = parser.parse_args()
    network = pwlnet.generate.hydro(arguments.reservoirs, arguments.periods, pieces=8)
    inflows = np.random.default_rng(0).poisson(network.supply[:-1], (arguments.scenarios, network.num_nodes - 1))
    supplies = np.c_[inflows, -inflows.sum(axis=1)]
    runs = {
        "cold serial loop": (pwlnet.solve(network.replace(supply=row), threads=1) for row in supplies),
        "cold, every core": pwlnet.solve_each(network, supplies=supplies, chunk_size=1),
        "warm, one core": pwlnet.solve_each(network, supplies=supplies, workers=1),
        "warm, every core": pwlnet.solve_each(network, supplies=supplies),
    }
    print(network)
    costs = []
    for name, solutions in runs.items():
        wall, processor = time.perf_counter(), time.process_time()
        costs.append([solution.objective for solution in solutions])
        print(f"{name}: {time.perf_counter() - wall:.2f} s, {time.process_time() - processor:.2f} s of processor time")
        np.testing.assert_allclose(costs[-1], costs[0], rtol=1e-9)


if __name__ == "__main__":
    main()
