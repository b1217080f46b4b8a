"""Curves, the builder and DataFrames."""

import math
import sys

import numpy as np
import pytest

import pwlnet
from pwlnet import Curve, InvalidNetwork, Model


@pytest.mark.parametrize("shift", [-50, -3, 0, 7])
def test_points_keep_their_constant(shift):
    points = [(shift, 100), (shift + 2, 96), (shift + 5, 99), (shift + 6, 110)]
    for flow, cost in points:
        model = Model()
        model.add_arc("a", "b", Curve.points(points))
        model.add_node("a", supply=flow)
        model.add_node("b", demand=flow)
        assert model.solve().objective == pytest.approx(cost)


def test_points_in_line_but_for_rounding_are_convex():
    curve = Curve.points([(0.1 * k, 1e6 + 0.03 * k) for k in range(50)])
    assert curve(2) == pytest.approx(1e6 + 0.6, abs=1e-8)


@pytest.mark.parametrize("function", [math.exp, lambda x: abs(x - 0.3), lambda x: x**4, lambda x: 2 * x])
def test_a_sampled_curve_keeps_to_its_error(function):
    curve = Curve.sample(function, -1, 2, error=1e-2)
    gaps = [curve(x) - function(x) for x in np.linspace(-1, 2, 500)]
    assert -1e-12 <= min(gaps) <= max(gaps) <= 1e-2


def test_envelopes():
    assert Curve.points([(0, 1), (1, 6), (2, 5), (3, 10)], envelope=True) == Curve((2, 5), (2, 3), 0, 1)
    assert Curve.tiers([(1, 1), (2, 9), (math.inf, 3)], envelope=True) == Curve((1, 3), (1, math.inf))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Curve.points([(0, 0), (4, 8), (5, 9)]), "not convex at flow 4"),
        (lambda: Curve.points([(0, 0), (0, 1)]), "point 1"),
        (lambda: Curve.sample(math.sin, 0, 2 * math.pi, 0.01), "not convex near"),
        (lambda: Curve.sample(abs, 0, 1, 0), "positive error"),
        (lambda: Curve.tiers([(5, 1), (3, 2)]), "start at 5 and end at 3"),
        (lambda: Model().add_arc("a", "b", [(2, 5), (4, 1)]), r"arc \('a', 'b'\).*not convex at flow 2"),
        (lambda: Model().add_arc("a", "b", 1, math.nan), r"arc \('a', 'b'\)"),
        (lambda: Model().add_arc("a", "b", [(2, 5)], math.nan), r"arc \('a', 'b'\)"),
        (lambda: Model().add_two_way("a", "b", -1), "not convex at flow 0"),
        (lambda: Model().add_demand("a", -1), "node 'a'"),
    ],
)
def test_bad_input_is_refused_with_its_place(build, message):
    with pytest.raises(InvalidNetwork, match=message):
        build()


def test_a_two_way_curve_has_a_cost_for_each_direction():
    curve = Curve.tiers([(1, 1), (3, 2)]).two_way(Curve.tiers([(2, 5), (4, 7)]))
    assert (curve.lower, curve(-3), curve(2)) == (-4, 17, 3)


def market():
    model = Model()
    model.add_source("plant", [(10, 2), (30, 5)])
    model.add_two_way(("bus", 1), "plant", 1)
    model.add_sink(("bus", 1), [(15, -9), (40, -4)])
    return model


def test_a_market_clears_where_the_bids_cross():
    result = market().solve()
    assert result.flow[("bus", 1), "plant"] == -15
    assert result.price == {"plant": 5, ("bus", 1): 6}
    assert market().solve(warm_start=result).objective == result.objective == -75


def test_proofs_use_names():
    model = market()
    model.add_demand("island", 3)
    result = model.solve()
    assert "island" in result.cut and pwlnet.OUTSIDE not in result.cut
    assert result.solution.verify()
    model = Model()
    model.add_source("a", 1)
    model.add_sink("a", -2)
    assert set(model.solve().cycle) == {(("source", "a"), 1), (("sink", "a"), 1)}


def test_arc_names_are_distinct():
    model = Model()
    assert [model.add_arc(0, 1), model.add_arc(0, 1)] == [(0, 1), (0, 1, 2)]
    with pytest.raises(InvalidNetwork, match="already"):
        model.add_arc(1, 2, name=(0, 1))


@pytest.mark.parametrize("model", [market(), Model()])
def test_frames_round_trip(model):
    pytest.importorskip("pandas")
    network = model.network().replace(constant=4)
    back = pwlnet.from_frames(*pwlnet.to_frames(network))
    for name in ("tail", "head", "supply", "offsets", "slopes", "ends", "lower", "constant"):
        np.testing.assert_array_equal(getattr(back, name), getattr(network, name))
    assert (back.node_names, back.arc_names) == (network.node_names, network.arc_names)
    solution = pwlnet.solve(back)
    assert pwlnet.to_frames(solution)[0]["cost"].sum() + 4 == solution.objective


def test_frames_as_people_write_them():
    pd = pytest.importorskip("pandas")
    arcs = pd.DataFrame(
        {"Source": ["a", "a", "m"], "Target": ["m", "m", "b"], "capacity": [2, 2, None], "cost": [3, 1, 0]}
    )
    nodes = pd.DataFrame({"node": ["a", "b"], "demand": [-3, 3]})
    assert pwlnet.solve(pwlnet.from_frames(arcs, nodes)).flow.tolist() == [1, 2, 3]
    for change, message in (
        ({"gain": 0.9}, "'gain'"),
        ({"cost": [1, "x", 2]}, "row 1"),
        ({"cost": None}, "blank"),
    ):
        with pytest.raises(InvalidNetwork, match=message):
            pwlnet.from_frames(arcs.assign(**change), nodes)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pip install 'pwlnet\[pandas\]'"):
        pwlnet.to_frames(market().network())
