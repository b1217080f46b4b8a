"""Every method against the exact oracle, with each proof checked."""

from dataclasses import replace
from fractions import Fraction
from math import isinf

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from reference.checker import check_chain
from reference.drawing import STYLES, draw_chain, draw_problem
from reference.oracle import solve_exactly
from reference.problem import Arc

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
randoms = st.randoms(use_true_random=True)


@pytest.mark.parametrize("style", STYLES)
@seeded
@given(rng=randoms)
def test_every_method_proves_the_oracles_verdict(style, rng):
    check_chain([draw_problem(rng, STYLES[style])])


@seeded
@given(style=st.sampled_from(list(STYLES.values())), rng=randoms)
def test_warm_starts_reach_the_oracles_verdict(style, rng):
    check_chain(draw_chain(rng, style, length=6))


def mirrored(values):
    return tuple(-value for value in reversed(values))


def rescale(rng, problem):
    """Count flow in another unit, at the same cost."""
    factor = Fraction(10) ** rng.randint(-9, 9)
    return problem.converted(lambda flow: flow * factor, lambda slope: slope / factor)


def relabel(rng, problem):
    order = rng.sample(range(len(problem.supply)), len(problem.supply))
    arcs = [arc._replace(tail=order.index(arc.tail), head=order.index(arc.head)) for arc in problem.arcs]
    rng.shuffle(arcs)
    return replace(problem, supply=tuple(problem.supply[node] for node in order), arcs=tuple(arcs))


def reverse_arcs(rng, problem):
    def reverse(arc):
        return Arc(arc.head, arc.tail, mirrored(arc.points), mirrored(arc.slopes))

    return replace(problem, arcs=tuple(rng.choice((reverse(arc), arc)) for arc in problem.arcs))


def split_intervals(rng, problem):
    def split(arc):
        k = rng.randrange(len(arc.slopes))
        start, end = arc.points[k : k + 2]
        inside = min(max(1, start), end) if isinf(end - start) else (start + end) / 2
        points = (*arc.points[: k + 1], inside, *arc.points[k + 1 :])
        return arc._replace(points=points, slopes=arc.slopes[: k + 1] + arc.slopes[k:])

    return replace(problem, arcs=tuple(map(split, problem.arcs)))


@pytest.mark.parametrize("change", [rescale, relabel, reverse_arcs, split_intervals])
@seeded
@given(rng=randoms)
def test_optimum_is_invariant(change, rng):
    problem = draw_problem(rng, STYLES["integers"])
    answer = solve_exactly(problem)._replace(unmet=None)
    check_chain([change(rng, problem)], judge=lambda _: answer)
