"""What the message of an infeasible network tells the user to change."""

import re
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from reference.large_checker import excess_of

from pwlnet import Model, Network, solve


def message(*arguments, **others):
    return str(solve(Network.linear(*arguments, **others)).infeasibility)


def undelivered(network):
    proof = solve(network).infeasibility
    return np.abs(excess_of(network, proof.flow)).sum() if proof else 0


@pytest.mark.parametrize(
    ("supply", "words"),
    [
        ([5, 2, -20], "supplies add up to 7 and the demands to 20, so 13 is missing"),
        ([5, 2.5, -1], "supplies add up to 7.5 and the demands to 1, so 6.5 is left over"),
        ([2.0**52, 0, 1 - 2.0**52], "so 1 is left over"),
    ],
)
def test_totals_that_differ_are_both_given_and_no_arc_is_blamed(supply, words):
    said = message([0, 1], [2, 2], supply, capacity=1)
    assert words in said
    assert "arc" not in said


def test_totals_that_differ_by_rounding_are_not_mentioned():
    assert "add up" not in message([0, 1], [2, 2], [0.1, 0.2, -0.3], capacity=0.15)


def test_a_part_that_is_cut_off_is_named():
    assert "node 2 has a net demand of 4, and no arc crosses" in message([0], [1], [5, -1, -4])
    assert "so 3 is missing; node 2 has a net demand of 3" in message([0], [1], [1, -1, -3])


def test_an_arc_to_a_dead_end_is_not_advised():
    said = message([0, 0, 2], [1, 2, 3], [9, -9, 0, 0], capacity=[5, 0, inf], arc_names=["main", "spur", "track"])
    assert "'main'" in said
    assert "'spur'" not in said


def test_a_one_way_arc_is_not_to_be_reversed_but_a_minimum_may_be_lowered():
    names = ["out", "back", "forced"]
    said = message([0, 1, 1], [1, 0, 0], [4, -4], capacity=[5, 9, 9], lower=[0, 0, 2], arc_names=names)
    assert said.endswith("raise the upper bound of arc 'out', or reduce the lower bound of arc 'forced'.")


def test_bounds_in_series_are_advised_together():
    said = message([0, 1, 2], [1, 2, 3], [9, 0, 0, -9], capacity=[5, 20, 5], arc_names=["a", "b", "c"])
    assert said.endswith("raise the upper bounds of arcs 'a', 'c' together.")


def test_no_bound_is_advised_if_all_arcs_point_the_wrong_way():
    assert message([1], [0], [3, -3]).endswith("no wider bound would help.")


def test_no_bound_is_judged_without_the_flow():
    proof = solve(Network.linear([0], [1], [3, -3], capacity=1)).infeasibility
    assert str(replace(proof, flow=np.full(1, np.nan))).endswith("lower that supply, or let more cross.")


def test_a_model_is_told_which_source_is_too_small():
    model = Model()
    model.add_source("well", capacity=3, name="pump")
    model.add_arc("well", "town", capacity=10, name="pipe")
    model.add_demand("town", 5)
    assert str(model.solve()).endswith("raise the upper bound of arc 'pump'.")


def test_following_the_advice_delivers_more():
    kinds = set()
    for seed in range(400):
        rng = np.random.default_rng(seed)
        tail, head = rng.integers(7, size=(2, 13))
        lower = rng.choice([0, 0, 0, 1, -2], 13)
        supply = rng.integers(-4, 5, 7)
        supply[0] -= supply.sum()
        names = [f"a{j}" for j in range(13)]
        network = Network.linear(tail, head, supply, 1, lower + rng.integers(5, size=13), lower, arc_names=names)
        said = str(solve(network))
        upward, _, downward = said.partition("reduce the lower")
        changes = [(int(j), way) for way, text in ((1, upward), (-1, downward)) for j in re.findall(r"'a(\d+)'", text)]
        for chosen in [changes] if "together" in said else [[change] for change in changes]:
            ends, lower = network.ends.copy(), network.lower.copy()
            for arc, way in chosen:
                (ends if way > 0 else lower)[arc] += way
            assert undelivered(network.replace(ends=ends, lower=lower)) < undelivered(network), said
            kinds.add(("together" in said, chosen[0][1]))
    assert len(kinds) == 4
