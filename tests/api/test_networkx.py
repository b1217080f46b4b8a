"""The NetworkX converters and backend."""

import math
import random

import pytest

import pwlnet

nx = pytest.importorskip("networkx")
backend = pytest.importorskip("pwlnet.nx_backend")

TIED_OPTIMA = ("test_digraph1",)  # NetworkX's tests that insist on one of several optimal flows


def test_the_tests_of_networkx_pass(run_python):
    modules = [f"networkx.algorithms.flow.tests.test_{name}" for name in ("mincost", "networksimplex")]
    chosen = " and ".join(f"not {name}" for name in TIED_OPTIMA)
    variables = {"NETWORKX_TEST_BACKEND": "pwlnet", "NETWORKX_FALLBACK_TO_NX": "True"}
    output = run_python("-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", chosen, "--pyargs", *modules, **variables)
    assert "passed" in output and "xfailed" not in output


def test_a_change_in_place_counts(run_python):
    script = """
import networkx as nx
G = nx.DiGraph([(0, 1, {"weight": 3})])
nx.set_node_attributes(G, {0: -2, 1: 2}, "demand")
print(nx.min_cost_flow_cost(G, backend="pwlnet"))
G[0][1]["weight"] = 4
print(nx.min_cost_flow_cost(G, backend="pwlnet"))
"""
    assert run_python("-W", "error", "-c", script).split() == ["6", "8"]


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except nx.NetworkXException as error:
        return type(error)


def test_random_graphs_agree_with_networkx():
    for seed in range(60):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(8, 0.4, seed, directed=True)
        for _, _, data in graph.edges(data=True):
            data.update(weight=rng.randint(-3, 9), capacity=rng.randint(0, 9))
        ours, theirs = (module.max_flow_min_cost(graph, 0, 7) for module in (backend, nx))
        assert nx.cost_of_flow(graph, ours) == nx.cost_of_flow(graph, theirs)
        nx.set_node_attributes(graph, {0: -6, 7: 6}, "demand")
        assert outcome(backend.min_cost_flow_cost, graph) == outcome(nx.min_cost_flow_cost, graph)


def pipes(amount, *edges):
    graph = nx.MultiDiGraph([(0, 1, edge) for edge in edges])
    nx.set_node_attributes(graph, {0: -amount, 1: amount}, "demand")
    return graph


def test_large_integers_are_exact_where_doubles_suffice():
    graph = pipes(10**12 + 1, {"weight": 10**12 + 1, "capacity": 2**63 - 1})
    assert backend.min_cost_flow_cost(graph) == (10**12 + 1) ** 2


@pytest.mark.parametrize(
    "graph",
    [
        pipes(2**53 + 1, {"weight": 1}),
        pipes(1, {"weight": 2**60 + 1}, {"weight": 2**60}, {"weight": 2**60 + 2}),
        pipes(2**60 + 1, {"capacity": 2**60}),
        pipes(10**400, {}),
    ],
)
def test_larger_integers_are_never_rounded(graph):
    try:
        ours = outcome(backend.network_simplex, graph)
    except NotImplementedError as refusal:
        assert "exactly" in str(refusal)
    else:
        assert ours == outcome(nx.network_simplex, graph)


def test_curves_survive_a_round_trip():
    graph = pipes(
        5,
        {"curve": [(2, 1), (9, 6)]},
        {"weight": 9, "lower": 1},
        {"curve": pwlnet.Curve.points([(0, 7), (1, 9)])},
    )
    network = pwlnet.from_networkx(graph)
    solution = pwlnet.solve(network)
    assert network.arc_names == ((0, 1, 0), (0, 1, 1), (0, 1, 2))
    back = pwlnet.to_networkx(solution)
    assert [flow for *_, flow in back.edges(data="flow")] == [3, 1, 1]
    assert pwlnet.solve(pwlnet.from_networkx(back)).objective == solution.objective == 26


def test_an_undirected_edge_runs_both_ways():
    graph = nx.Graph(pipes(-2, {"weight": 3}))
    assert pwlnet.solve(pwlnet.from_networkx(graph)).objective == 6


def test_gains_and_ranges_survive_a_round_trip():
    network = pwlnet.Network.linear(
        [0, 1], [1, 2], [-math.inf, 1, -3], cost=1, gain=[0.5, 1], supply_max=[math.inf, 1, -2]
    )
    graph = pwlnet.to_networkx(pwlnet.solve(network))
    assert graph.edges[0, 1, 0] == {"weight": 1, "gain": 0.5, "flow": 2, "arrival": 1}
    assert dict(graph.nodes(data="net_outflow")) == {0: 2, 1: 1, 2: -2}
    back = pwlnet.from_networkx(graph)
    for name in "supply", "supply_max", "gain":
        assert getattr(back, name).tolist() == getattr(network, name).tolist()


@pytest.mark.filterwarnings("error")
def test_attributes_that_may_mean_something_else_are_read_only_on_request():
    graph = pipes(3, {"weight": 2, "gain": 0.5})
    graph.nodes[0]["supply_max"] = 9
    with pytest.warns(UserWarning, match=r"arc \(0, 1, 0\): .* pass gain='gain'"):
        assert pwlnet.from_networkx(graph, supply_max="").gain is None
    with pytest.warns(UserWarning, match="node 0: .* pass supply_max='supply_max'"):
        assert pwlnet.from_networkx(graph, gain="").supply_max is None
    assert pwlnet.from_networkx(graph, weight="gain", supply_max="").slopes.tolist() == [0.5]
    assert pwlnet.solve(pwlnet.from_networkx(graph, gain="gain", supply_max="supply_max")).objective == 12


def test_an_undirected_edge_loses_both_ways():
    graph = nx.Graph(pipes(-3, {"weight": 2, "leak": 0.25}))
    graph.nodes[1]["most"] = 9
    network = pwlnet.from_networkx(graph, loss="leak", supply_max="most")
    assert network.arc_names == ((0, 1), ((0, 1), "backward"))
    assert pwlnet.solve(network).flow.tolist() == [0, 4]
    graph.edges[0, 1]["leak"] = 2
    for names in {"loss": "leak"}, {"gain": "leak"}, {"gain": "leak", "loss": "leak"}:
        with pytest.raises(pwlnet.InvalidNetwork, match=r"arc \(0, 1\)"):
            pwlnet.from_networkx(graph, **names)
