"""The plots show the numbers of the solution."""

import io

import numpy as np
import pytest

import pwlnet
from pwlnet import plot

Figure = pytest.importorskip("matplotlib.figure").Figure


def solved(demand=5, loop=1, **options):
    model = pwlnet.Model()
    model.add_source("$a^$", 1)
    model.add_arc("$a^$", "b", [(2, 1), (8, 3)], name="pipe")
    model.add_arc("b", "b", loop)
    model.add_demand("b", demand)
    return model.solve(**options).solution


def test_a_curve_marks_its_optimum():
    line, optimum, _ = plot.curve(solved(), "pipe", Figure().subplots()).lines
    assert line.get_xydata().tolist() == [[0, 0], [2, 2], [8, 20]]
    assert optimum.get_xydata().tolist() == [[5, 11]]
    with pytest.raises(ValueError, match="no arc 'hose'"):
        plot.curve(solved(), "hose")


def test_a_network_shows_prices_at_the_given_places():
    ax = plot.network(solved(), Figure().subplots(), {"$a^$": (0, 0), "b": (1, 2)})
    assert ax.collections[0].get_offsets().tolist() == [[0, 0], [1, 2]]
    assert "b\nprice 4\ndemand 5" in [text.get_text() for text in ax.texts]


def lossy_texts(demand, price=0):
    model = pwlnet.Model()
    model.add_node("wind", supply_max=10)
    model.add_two_way("wind", "town", 1, loss=0.5)
    model.add_demand("town", demand)
    model.add_source("quay", 1)
    model.add_arc("quay", "market", gain=0.25)
    model.add_sink("market", -price)
    positions = {"wind": (1, 0), "town": (0, 0), "quay": (0, 1), "market": (1, 1)}
    ax = plot.network(model.solve().solution, Figure().subplots(), positions)
    return ax.get_title(), [text.get_text() for text in ax.texts]


def test_a_network_shows_what_arrives_and_what_a_range_gives():
    _, texts = lossy_texts(3)
    assert {"3 ← 6", "gain 0.25", "wind\nprice 0\nsupply 0 to 10\ngives 6"} <= set(texts)


def test_a_network_shows_weights_and_directions():
    title, texts = lossy_texts(6)
    assert "weights, are 1 short" in title
    assert {"wind\nsupply 0 to 10\nweight 0.5", "town\ndemand 6\nweight 1"} <= set(texts)
    title, texts = lossy_texts(3, price=5)
    ((leaves, arrives),) = (map(float, text.split("→")) for text in texts if "→" in text)
    assert title.startswith("Unbounded")
    assert arrives == leaves / 4


def test_convergence_has_a_point_for_each_iteration():
    solution = solved(method="ipm")
    assert len(plot.convergence(solution, Figure().subplots()).lines[0].get_xdata()) == len(solution.history)
    with pytest.raises(ValueError, match="no interior-point"):
        plot.convergence(solved(method="simplex"))


@pytest.mark.parametrize(
    ("solve", "title"),
    [
        (lambda: solved(method="ipm"), "Optimal cost 16"),
        (lambda: solved(demand=9), "cut is 1 short"),
        (lambda: solved(loop=-1), "Unbounded"),
        (lambda: pwlnet.Model().solve().solution, "Optimal cost 0"),
        (
            lambda: pwlnet.solve(pwlnet.Network.linear(np.arange(99), np.arange(1, 100), np.zeros(100))),
            "cost 0",
        ),
    ],
)
def test_the_overview_draws_every_outcome(solve, title):
    figure = plot.overview(solve())
    figure.savefig(io.BytesIO(), dpi=30)
    assert title in figure.axes[0].get_title()
