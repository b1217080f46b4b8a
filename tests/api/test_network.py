"""What Network accepts, what it refuses, and what it derives."""

import copy
import pickle
from math import inf, nan

import numpy as np
import pytest

from pwlnet import InvalidNetwork, Network, generate, solve

ROADS = {
    "tail": [0, 0, 1],
    "head": [2, 1, 2],
    "supply": [10, 0, -10],
    "offsets": [0, 2, 4, 6],
    "slopes": [2, 7, 1, 2, 2, 3],
    "ends": [4, 9, 3, 5, 4, 8],
    "lower": [0, 0, 0],
}
LOSSY = ROADS | {"supply": [0, 0, -10], "supply_max": [20, 0, -10], "gain": [0.75, 1, 0.875]}


def one_arc(slopes, ends, lower=0.0, amount=1.0):
    return Network([0], [1], [amount, -amount], [0, len(slopes)], slopes, ends, [lower])


def assert_same(network, other):
    for name in (*ROADS, "gain", "supply_max"):
        np.testing.assert_array_equal(getattr(network, name), getattr(other, name), name)


@pytest.mark.parametrize(
    ("changes", "words", "arc", "node"),
    [
        ({"head": [2, 3, 2]}, "head is 3", 1, None),
        ({"tail": [0, 0, -1]}, "tail is -1", 2, None),
        ({"tail": [0, 0.5, 1]}, "not an index", 1, None),
        ({"tail": [0, 2**32, 1]}, "not an index", 1, None),
        ({"tail": [0, nan, 1]}, "not an index", 1, None),
        ({"supply": [10, nan, -10]}, "supply is nan", None, 1),
        ({"supply": [1e200, 0, 0]}, "within 1e150", None, 0),
        ({"slopes": [2, 7, 1, inf, 2, 3]}, "slope of interval 1 is inf", 1, None),
        ({"slopes": [2, 7, 1, 2, nan, 3]}, "slope of interval 0 is nan", 2, None),
        ({"slopes": [5, 4.9, 1, 2, 2, 3]}, "falls from 5 to 4.9 ", 0, None),
        ({"ends": [4, 9, 3, 2, 4, 8]}, "not widths", 1, None),
        ({"ends": [4, 9, 3, 5, inf, inf]}, "only the last", 2, None),
        ({"ends": [4, nan, 3, 5, 4, 8]}, "end of interval 1 is nan", 0, None),
        ({"lower": [0, 4, 0]}, "lower bound", 1, None),
        ({"lower": [0, 0, inf]}, "lower bound is inf", 2, None),
        ({"offsets": [0, 2, 2, 6]}, "no interval", 1, None),
        ({"offsets": [0, 10**12, 4, 6]}, "no interval", 1, None),
        ({"offsets": [1, 2, 4, 6]}, "start at 0", None, None),
        ({"offsets": [0, 2, 4, 7]}, "needs 7", None, None),
        ({"offsets": None}, "a row for each", None, None),
        ({"slopes": np.ones((2, 3)), "ends": np.ones((2, 3))}, "a row for each", None, None),
        ({"head": [2, 1]}, "needs 3", None, None),
        ({"head": [[2, 1, 2]]}, "dimensions", None, None),
        ({"demand": [0, 0, 0]}, "supply or demand", None, None),
        ({"supply": [1j, 0, 0]}, "real numbers", None, None),
        ({"supply": ["ten", 0, 0]}, "not an array of numbers", None, None),
        ({"supply": np.ma.masked_equal([10, 0, -10], 0)}, "masked", None, None),
        ({"supply": np.broadcast_to(0.0, 2**32)}, "no array may have over", None, None),
        ({"gain": [1, 0, 1]}, "gain is 0", 1, None),
        ({"gain": [1, 1, -0.5]}, "gain is -0.5", 2, None),
        ({"gain": [inf, 1, 1]}, "gain is inf", 0, None),
        ({"gain": [1, nan, 1]}, "gain is nan", 1, None),
        ({"gain": [1, 1e-60, 1]}, "between 1e-50 and 1e50", 1, None),
        ({"gain": [1, 1]}, "needs 3", None, None),
        ({"supply_max": [10, -1, -10]}, "upside down", None, 1),
        ({"supply_max": [10, 0, nan]}, "supply_max is nan", None, 2),
        ({"supply": [10, -inf, -10], "supply_max": [10, -inf, 0]}, "supply_max is -inf", None, 1),
        ({"supply": [inf, 0, -10], "supply_max": inf}, "supply is inf", None, 0),
        ({"supply": [10, -inf, -10]}, "unless there is a supply_max", None, 1),
        ({"supply_max": [10]}, "needs 3", None, None),
        ({"node_names": ["a"]}, "needs 3", None, None),
        ({"arc_names": 3}, "sequence", None, None),
        ({"constant": nan}, "constant", None, None),
        ({"constant": None}, "constant", None, None),
    ],
)
def test_bad_data_is_refused_with_its_place(changes, words, arc, node):
    with pytest.raises(InvalidNetwork, match=words) as caught:
        Network(**ROADS | changes)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.arc, error.node) == (arc, node)


def test_errors_use_names():
    with pytest.raises(InvalidNetwork, match=r"arc 1 \('a' -> 'b'\)"):
        Network(**ROADS | {"lower": [0, 4, 0]}, node_names=np.array(["a", "b", "c"]))


@pytest.mark.parametrize("count", [7, 100, 10_000])
def test_slopes_of_a_straight_line_may_dip_by_rounding(count):
    points = np.linspace(0, 9.7, count)
    slopes = np.diff(17.3 * points) / np.diff(points)
    assert (np.diff(slopes) < 0).any()
    solution = solve(one_arc(slopes, points[1:], amount=8))
    assert solution.verify()
    assert solution.objective == pytest.approx(8 * 17.3)


def test_a_flat_stretch_may_dip_through_zero():
    assert solve(one_arc([-3, 2e-16, -2e-16, 3], [1, 2, 3, 4], amount=2.5)).verify()


@pytest.mark.parametrize("slopes", [[-1e30, 5, 4.9], [5, 4.9, 1e30], [1, 1 - 1e-9, 2], [2e-20, 1e-20, 3e-20]])
def test_a_real_dip_is_refused_at_any_scale(slopes):
    with pytest.raises(InvalidNetwork, match="not convex"):
        one_arc(slopes, [1, 2, 3])


def test_rounding_is_that_of_the_type_that_the_data_came_in():
    slopes = np.float32([1 + 2**-23, 1])
    network = one_arc(slopes, [1, 2])
    assert (network.slope_epsilon, network.flow_epsilon) == (2**-23, 2**-52)
    assert pickle.loads(pickle.dumps(network)).slope_epsilon == network.expanded().slope_epsilon == 2**-23
    with pytest.raises(InvalidNetwork, match="not convex"):
        one_arc(slopes.astype(float), [1, 2])


def test_short_forms_make_the_same_network():
    rows = {name: np.reshape(ROADS[name], (3, 2)) for name in ("slopes", "ends")}
    assert_same(Network(ROADS["tail"], ROADS["head"], demand=[-10, 0, 10], **rows), Network(**ROADS))
    assert_same(Network.linear([0], [1], [1, -1], cost=3), one_arc([3], [inf]))


def read_only(array, _):
    array.setflags(write=False)
    return array


def mapped(array, path):
    np.save(path, array)
    return np.load(path, mmap_mode="r")


@pytest.mark.parametrize(
    "disguise",
    [
        read_only,
        mapped,
        pytest.param(lambda array, _: array.repeat(2)[::2], id="strided"),
        pytest.param(lambda array, _: array[::-1].copy()[::-1], id="reversed"),
        pytest.param(lambda array, _: array.astype(">f8"), id="swapped doubles"),
        pytest.param(lambda array, _: array.astype(">i4"), id="swapped integers"),
        pytest.param(lambda array, _: array.astype(np.float32), id="float32"),
        pytest.param(lambda array, _: array.astype(np.int8), id="int8"),
        pytest.param(lambda array, _: array.astype(object), id="objects"),
        pytest.param(lambda array, _: np.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1), id="unaligned"),
    ],
)
def test_any_kind_of_array_serves(disguise, tmp_path):
    arrays = {name: disguise(np.array(values), tmp_path / f"{name}.npy") for name, values in ROADS.items()}
    assert solve(Network(**arrays)).objective == 33


@pytest.mark.parametrize("arrays", [ROADS, LOSSY])
def test_a_network_cannot_be_changed(arrays):
    tail = np.int32(arrays["tail"])
    network = Network(**arrays | {"tail": tail})
    tail[:] = 10**9
    for kept in network, copy.deepcopy(network), pickle.loads(pickle.dumps(network)):
        assert_same(kept, Network(**arrays))
        for name in arrays:
            with pytest.raises(ValueError, match="WRITEABLE"):
                getattr(kept, name).setflags(write=True)
            with pytest.raises(AttributeError, match="immutable"):
                setattr(kept, name, None)


@pytest.mark.parametrize("order", ["C", "F"])
def test_large_arrays_are_copied_and_frozen_too(order):
    slopes = np.arange(600_000.0).reshape(-1, 3).copy(order)
    network = Network(np.zeros(200_000), np.ones(200_000), [0, 0], slopes=slopes, ends=slopes)
    slopes[:] = -1
    np.testing.assert_array_equal(network.slopes, np.arange(600_000))
    with pytest.raises(ValueError, match="WRITEABLE"):
        network.slopes.setflags(write=True)


def test_replace_shares_what_it_keeps_and_validates_the_whole():
    network = Network(**ROADS, constant=5)
    changed = network.replace(demand=[-1, 0, 1])
    assert changed.slopes is network.slopes
    assert changed.tail is network.tail
    assert (solve(changed).objective, solve(network).objective) == (7, 38)
    with pytest.raises(InvalidNetwork, match="tail is 1"):
        network.replace(tail=[1, 1, 1], supply=[0])
    with pytest.raises(TypeError, match="suply"):
        network.replace(suply=[0, 0, 0])


def test_a_new_supply_leaves_fixed_nodes_fixed_and_ranges_their_tops():
    network = Network(**LOSSY)
    for changed in network.replace(supply=[2, 1, -11]), network.replace(demand=[-2, -1, 11]):
        assert changed.supply_max.tolist() == [20, 1, -11]
        assert changed.gain is network.gain
    assert network.replace(supply=[0, 0, -11], supply_max=[5, 0, 0]).supply_max.tolist() == [5, 0, 0]
    with pytest.raises(InvalidNetwork, match="node 0: the range is upside down"):
        network.replace(supply=[21, 0, -10])
    with pytest.raises(InvalidNetwork, match="supply_max has 3 entries"):
        network.replace(supply=[0, 0, 0, 0])


def test_gains_and_ranges_show_only_where_they_matter():
    network = Network(**LOSSY)
    assert repr(network).endswith("6 intervals, gains, supply ranges>")
    for plain in network.replace(gain=None, supply_max=None), network.replace(gain=1, supply_max=network.supply):
        assert repr(plain) == repr(Network(**ROADS))


@pytest.mark.parametrize(
    ("lower", "ends", "amount", "cost"),
    [
        (0, [1, 2, 4], 3, -1 + 2 + 5),
        (-inf, [-2, 1, inf], -5, 3 - 4),
        (-inf, [-2, 1, inf], 4, 2 + 15),
        (3, [4, 6, 9], 7, -4 + 4 + 5),
        (-9, [-6, -4, -3], -7, 1 - 4 - 20),
        (-inf, [-6, -6, -3], -7, 1 - 30),
        (2, [2, 2, 2], 2, -2),
    ],
)
def test_cost_is_the_integral_from_zero_and_survives_expansion(lower, ends, amount, cost):
    network = one_arc([-1, 2, 5], ends, lower, amount)
    expanded = solve(network.expanded())
    assert network.cost([amount]) == solve(network).objective == expanded.objective == cost
    assert expanded.network.num_arcs == 3
    assert expanded.flow.sum() == amount


@pytest.mark.parametrize("seed", range(20))
def test_expansion_keeps_gains_and_ranges_with_loops_and_endless_arcs(seed):
    rng = np.random.default_rng(seed)
    ends = np.c_[rng.integers(-3, 1, 8), rng.integers(1, 4, 8), rng.choice([5, inf], 8)]
    slopes = np.c_[np.full(8, -9), rng.integers(-5, 5, 8), np.full(8, 9)]
    tail, head = np.r_[0, 1, 2, rng.integers(0, 3, 5)], np.r_[0, 1, 2, rng.integers(0, 3, 5)]
    lower, gain = np.r_[-inf, -inf, -inf, rng.choice([-inf, -4], 5)], rng.choice([0.5, 0.75, 2], 8)
    ends[:3, -1] = inf  # so the loops can balance any node
    network = Network(tail, head, [1, -inf, -7], None, slopes, ends, lower, gain=gain, supply_max=[4, 2, -7])
    expanded = solve(network.expanded())
    flow = expanded.flow.reshape(-1, 3).sum(axis=1)
    assert expanded.objective == pytest.approx(solve(network).objective) == network.cost(flow)
    assert network.net_outflow(flow) == pytest.approx(expanded.net_outflow)


def test_expanding_a_free_arc_that_dips_leaves_it_bounded():
    assert solve(one_arc([1 + 1e-13, 1], [0, inf], -inf).expanded()).objective == pytest.approx(1)


@pytest.mark.parametrize(
    ("family", "sizes", "counts"),
    [
        (generate.random, (50, 200, 3), (50, 200, 600)),
        (generate.depots, (50, 200, 3), (50, 200, 600)),
        (generate.grid, (5, 4), (25, 40, 160)),
        (generate.hydro, (4, 10, 3), (41, 120, 200)),
        (generate.basin, (4, 14, 3), (169, 448, 560)),
        (generate.basin, (1, 1, 1), (4, 8, 8)),
        (generate.power, (3, 24, 3), (97, 264, 312)),
        (generate.power, (2, 1, 1), (4, 8, 8)),
        (generate.loading, (5, 30, 3, 2), (35, 90, 180)),
    ],
)
def test_generators_are_seeded_and_solvable(family, sizes, counts):
    network = family(*sizes, seed=1)
    assert (network.num_nodes, network.num_arcs, network.num_intervals) == counts
    assert_same(network, family(*sizes, seed=1))
    assert not np.array_equal(network.supply, family(*sizes, seed=2).supply)
    assert {solve(family(*sizes, seed=seed)).status for seed in range(10)} == {"optimal"}
    with pytest.raises(ValueError, match="pieces must be"):
        family(*sizes[:-1], 0)
