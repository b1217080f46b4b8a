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


def test_a_shortfall_with_gains_is_measured_at_the_node_that_needs_most():
    names = {"node_names": ["river", "works", "town"], "arc_names": ["intake", "main"]}
    said = message([0, 1], [1, 2], [-inf, 0, -3], capacity=[40, inf], gain=[0.5, 0.1], supply_max=[inf, 0, -3], **names)
    assert said == (
        "nodes 'town', 'works' must obtain 3, but can obtain at most 2, which is 1 short as measured at node 'town': "
        "lower that demand, or raise the upper bound of arc 'intake'."
    )


def test_supplies_that_add_up_are_not_to_be_balanced_if_flow_is_lost():
    said = message([0], [1], [4, -4], gain=0.75)
    assert "which is 1 short" in said
    assert said.endswith("lower that demand, or add an arc; no wider bound would help.")


@pytest.mark.parametrize("gain", [None, 0.9])
def test_the_end_of_a_range_is_blamed_like_a_bound(gain):
    said = message([0, 1], [2, 2], [0, 0, -9], supply_max=[4, 4, -9], gain=gain)
    assert said.endswith("lower that demand, or raise the supply_max of nodes 0, 1.")
    said = message([0], [1], [9, -4], supply_max=[9, 0], gain=gain)
    assert said.endswith("lower that supply, or reduce the least supply of node 1.")


def test_a_plant_is_not_advised_to_consume():
    assert message([0], [1], [9, 0], supply_max=[9, 5]).endswith("no wider bound would help.")


def test_a_range_and_a_bound_in_series_are_advised_together():
    said = message([0], [1], [0, -9], capacity=4, supply_max=[4, -9], arc_names=["line"])
    assert said.endswith("raise the upper bound of arc 'line' and raise the supply_max of node 0 together.")


def test_a_full_arc_is_blamed_if_it_would_spare_a_loss():
    network = Network.linear([0, 0], [1, 1], [10, -8], 0, [2, inf], gain=[0.9, 0.5], arc_names=["pipe", "ditch"])
    proof = solve(network).infeasibility
    assert proof.arcs.tolist() == [0]
    assert str(proof).endswith("raise the upper bound of arc 'pipe'.")


def test_a_least_flow_is_blamed_where_there_is_no_demand():
    said = message([0, 1], [1, 0], [-inf, 0], 0, [10, inf], [0, 10], gain=[0.99, 1], supply_max=[inf, 0])
    assert "node 1 must obtain 10, counting what bounds force out, but can obtain at most 9.9" in said
    assert "add supply there, or raise the upper bound of arc 0 (0 -> 1), or reduce the lower bound of arc 1" in said


def test_bounds_that_are_not_sure_to_help_are_only_called_necessary():
    said = message([0, 1, 2], [1, 2, 1], [5, 0, 0], capacity=[2, 4, inf], gain=[1, 0.5, 1], arc_names="abc")
    assert "any remedy must lower that supply, add an arc, change a gain, or raise the upper bound" in said


def widened(network, changes):
    arrays = {name: getattr(network, name).copy() for name in ("ends", "lower", "supply_max", "supply")}
    for name, place in changes:
        arrays[name][place] += 1 if name in ("ends", "supply_max") else -1
    return network.replace(**arrays)


def least_missed(network, missed):
    """The least by which the nodes can miss their ranges in all, if none may miss by more than it does."""
    nodes = np.arange(network.num_nodes)
    relaxed = Network.linear(
        np.r_[network.tail, nodes],
        np.r_[network.head, nodes],
        network.supply,
        np.r_[np.zeros(network.num_arcs), np.sign(missed)],
        np.r_[network.upper, np.maximum(missed, 0)],
        np.r_[network.lower, np.minimum(missed, 0)],
        gain=np.r_[network.gain, np.full(len(nodes), 2)],
        supply_max=network.supply_max,
    )
    return solve(relaxed, "simplex").objective


@pytest.mark.parametrize("gains", [[1], [0.5, 0.9, 1, 1.25]])
def test_following_the_advice_delivers_more_with_gains_and_ranges(gains):
    words = {"upper bound": "ends", "lower bound": "lower", "supply_max": "supply_max", "least supply": "supply"}
    followed = set()
    for seed in range(50):
        rng = np.random.default_rng(seed)
        lower, supply = rng.choice([0, 0, 0, 1, -2], 13), rng.integers(-4, 4, 6)
        names = {"arc_names": [f"a{j}" for j in range(13)], "node_names": [f"n{v}" for v in range(6)]}
        others = {"gain": rng.choice(gains, 13), "supply_max": supply + rng.choice([0, 2, 5], 6), **names}
        tail, head = rng.integers(6, size=(2, 13))
        network = Network.linear(tail, head, supply, 1, lower + rng.integers(5, size=13), lower, **others)
        proof = solve(network).infeasibility
        said = str(proof)
        if proof is None or "any remedy" in said:
            continue
        outflow = network.net_outflow(proof.flow)
        missed = outflow - np.clip(outflow, network.supply, network.supply_max)
        steps = re.findall(f"({'|'.join(words)})s? of \\w+ ((?:'\\w+',? ?)+)", said)
        changes = [(words[what], int(place)) for what, places in steps for place in re.findall(r"\d+", places)]
        before = least_missed(network, missed)
        for chosen in [changes] if "together" in said else [[change] for change in changes]:
            assert least_missed(widened(network, chosen), missed) < before - 1e-9, said
            followed.add(chosen[0][0])
    assert followed == set(words.values())
