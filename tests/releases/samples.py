"""What the recorded files hold. Add to it, but change nothing that a release has saved."""

from math import inf

import numpy as np

import pwlnet

NETWORK_FORMATS = (".npz", ".json", ".json.gz", ".csv", ".csv.gz", ".tsv", ".txt", ".xlsx", ".min", ".min.gz")
SOLUTION_FORMATS = (".npz", ".json", ".csv", ".tsv", ".xlsx", ".sol")
VERDICTS = ("optimal", "infeasible", "unbounded")
OPTIMUM, OPTIMAL_FLOW = 134.5, [5.5, 5, 5, 0]


def networks():
    roads = pwlnet.Network(
        tail=[0, 0, 1, 2],
        head=[2, 1, 2, 0],
        supply=[10.5, 0, -10.5],
        offsets=[0, 2, 4, 6, 8],
        slopes=[2, 7, 1, 2, 2, 3, -20, 0.25],
        ends=[4, 9, 3, 5, 4, 8, 0, inf],
        lower=[0, 1, 0, -1.5],
        node_names=["plant", "dépôt", "=city"],
        arc_names=["road", "siding", "rail", "ferry"],
        constant=98,
    )
    return {
        "optimal": roads,
        "infeasible": roads.replace(supply=[16, 0, -16]),
        "unbounded": pwlnet.Network.linear([0, 0], [1, 1], [1, -1], cost=[1, 2], lower=[0, -inf]),
        "float32": pwlnet.Network.linear(
            [0, 1], [2, 2], np.float32([0.1, 0.7, -0.8]), np.float32([1.1, 2.2]), node_names=[("a", 1), 7, "c"]
        ),
    }


def model():
    """Its optimum is 26."""
    built = pwlnet.Model()
    built.add_source("dam", [(4, 1), (9, 3)])
    built.add_two_way("dam", ("town", 1), cost=1, capacity=6)
    built.add_demand(("town", 1), 7, shortage=10)
    return built
