"""Whole solves of medium networks against HiGHS."""

import random
from itertools import pairwise

import pytest
from reference.checker import check_chain
from reference.drawing import STYLES, TAME_STYLES, draw_chain
from reference.highs import solve_with_highs
from reference.problem import Arc, Problem

import pwlnet


@pytest.mark.parametrize("style", TAME_STYLES)
@pytest.mark.parametrize("seed", range(3))
def test_awkward_networks(style, seed):
    check_chain(draw_chain(random.Random(seed), STYLES[style], 2, most_nodes=80), judge=solve_with_highs)


@pytest.mark.parametrize("method", ["ipm", "paper"])
@pytest.mark.parametrize("seed", range(3))
def test_interior_point_alone_with_and_without_expansion(method, seed):
    network = pwlnet.generate.random(200, 700, 4, seed=seed)
    arcs = (
        Arc(tail, head, (lower, *network.ends[first:last]), tuple(network.slopes[first:last]))
        for tail, head, lower, (first, last) in zip(
            network.tail, network.head, network.lower, pairwise(network.offsets), strict=True
        )
    )
    optimum = solve_with_highs(Problem(tuple(network.supply), tuple(arcs))).objective
    for version in (network, network.expanded()):
        solution = pwlnet.solve(version, method=method, crossover=False)
        assert solution.pivots == 0
        assert solution.objective == pytest.approx(optimum, rel=1e-6)
