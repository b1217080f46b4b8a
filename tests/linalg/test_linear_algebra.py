"""PCG and its preconditioners against dense linear algebra."""

from typing import NamedTuple

import numpy as np
import pytest

Probe = pytest.importorskip("pwlnet._probes.linalg", reason="wheels have no probes").Probe
KINDS = ["diagonal", "tree", "tree+diagonal", "cholesky"]


class Graph(NamedTuple):
    nodes: int
    tail: np.ndarray
    head: np.ndarray
    weight: np.ndarray

    def inflow(self, flow):
        return np.bincount(self.head, flow, self.nodes) - np.bincount(self.tail, flow, self.nodes)

    def flow(self, x):
        return self.weight * (x[self.head] - x[self.tail])

    def rhs(self):
        """Balanced in each component, with every arc holding about the same energy."""
        return self.inflow(np.sqrt(self.weight) * np.random.default_rng(0).normal(size=self.weight.size))

    def only(self, arcs):
        return Graph(self.nodes, self.tail[arcs], self.head[arcs], self.weight[arcs])

    def dense(self):
        return np.array([self.inflow(self.flow(unit)) for unit in np.eye(self.nodes)])

    def dense_solve(self, rhs):
        """Gaussian elimination whose pivots are sums, so that light arcs are not lost beside heavy ones."""
        link, x = np.triu(-self.dense(), 1), rhs.copy()
        for v in range(self.nodes):
            pivot = link[v].sum() or np.inf
            link += np.triu(np.outer(link[v], link[v] / pivot), 1)
            link[v] /= pivot
            x += link[v] * x[v]
            x[v] /= pivot
        for v in reversed(range(self.nodes)):
            x[v] += link[v] @ x
        return x

    def error(self, x, rhs):
        """Relative, in the energy norm, which ignores the free constant of each component."""
        exact = self.dense_solve(rhs)
        return np.sqrt(np.sum(self.flow(x - exact) ** 2 / self.weight) / (exact @ rhs))

    def heaviest_forest(self):
        part, chosen = np.arange(self.nodes), []
        for arc in np.argsort(-self.weight):
            if part[self.tail[arc]] != part[self.head[arc]]:
                part[part == part[self.tail[arc]]] = part[self.head[arc]]
                chosen.append(arc)
        return chosen


def weighted(nodes, tail, head, decades):
    rng = np.random.default_rng(1)
    flip = rng.random(tail.size) < 0.5
    weight = 10 ** (decades * (rng.random(tail.size) - 0.5))
    return Graph(nodes, np.where(flip, head, tail), np.where(flip, tail, head), weight)


def tangle(decades, nodes=60, extra=150):
    rng = np.random.default_rng(2)
    head = np.r_[1:nodes, rng.integers(1, nodes, extra)]
    return weighted(nodes, rng.integers(head), head, decades)


def grid(decades, side=8):
    node = np.arange(side * side).reshape(side, side)
    return weighted(node.size, np.append(node[:-1], node[:, :-1]), np.append(node[1:], node[:, 1:]), decades)


def wheel(decades):
    rim = np.arange(1, 70)
    return weighted(70, np.r_[0 * rim, rim], np.r_[rim, np.roll(rim, 1)], decades)


def clique(decades):
    return weighted(60, *np.triu_indices(60, 1), decades)


def islands(decades):
    """A tangle, a grid, two nodes with parallel arcs and four lone nodes, shuffled together."""
    a, b = tangle(0, 20, 30), grid(0, 5)
    label = np.random.default_rng(3).permutation(51)
    tail, head = np.r_[a.tail, b.tail + 20, 45, 45], np.r_[a.head, b.head + 20, 46, 46]
    return weighted(label.size, label[tail], label[head], decades)


every_kind = pytest.mark.parametrize("kind", KINDS)
every_shape = pytest.mark.parametrize("shape", [tangle, grid, wheel, clique, islands])


@every_shape
@pytest.mark.parametrize("decades", [0, 6, 12])
@pytest.mark.parametrize("kind", [*KINDS, "auto"])
def test_solve_matches_dense_elimination(kind, decades, shape):
    graph = shape(decades)
    x, _ = Probe(*graph, kind).solve(graph.rhs(), 1e-8)
    assert graph.error(x, graph.rhs()) < 1e-4


@every_shape
@every_kind
def test_solve_matches_dense_solve_over_thirty_decades(kind, shape):
    """The system is Q plus a leak of 1e-15 of its diagonal, so that is the scale of the comparison."""
    graph = shape(30)
    dense, rhs = graph.dense(), graph.rhs()
    scale = np.sqrt(np.diag(dense)) + (np.diag(dense) == 0)
    x, _ = Probe(*graph, kind).solve(rhs, 1e-8)
    scaled = dense / np.outer(scale, scale)
    values, vectors = np.linalg.eigh(scaled)
    firm = vectors[:, values > 1e-3]
    expected = firm.T @ (rhs / scale) / values[values > 1e-3]
    assert np.linalg.norm(firm.T @ (x * scale) - expected) < 1e-3 * np.linalg.norm(expected)


@every_shape
@every_kind
def test_preconditioner_is_symmetric_and_positive(kind, shape):
    graph = shape(6)
    probe = Probe(*graph, kind)
    balanced = [graph.inflow(unit) for unit in np.eye(graph.weight.size)[graph.heaviest_forest()]]
    inverse = np.array(balanced) @ np.array([probe.apply(rhs) for rhs in balanced]).T
    assert np.abs(inverse - inverse.T).max() < 1e-9 * inverse.max()
    assert np.linalg.eigvalsh(inverse).min() > 0


@every_shape
def test_tree_inverts_the_heaviest_forest(shape):
    graph = shape(6)
    x = Probe(*graph, "tree", paper=True).apply(graph.rhs())
    assert graph.only(graph.heaviest_forest()).error(x, graph.rhs()) < 1e-6


@every_shape
def test_tree_plus_diagonal_inverts_its_matrix(shape):
    graph = shape(6)
    matrix = graph.only(graph.heaviest_forest()).dense()
    np.fill_diagonal(matrix, np.diag(graph.dense()))
    x = Probe(*graph, "tree+diagonal", paper=True).apply(graph.rhs())
    assert np.linalg.norm(matrix @ x - graph.rhs()) < 1e-9 * np.linalg.norm(graph.rhs())


@pytest.mark.parametrize("kind", KINDS[1:])
def test_factors_are_exact_on_a_path(kind):
    graph = weighted(50, np.arange(49), np.arange(1, 50), 6)
    assert graph.error(Probe(*graph, kind).apply(graph.rhs()), graph.rhs()) < 1e-6


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize("nodes", [50, 20_000])
def test_factors_recover_the_flow_on_a_shuffled_path(kind, nodes):
    label = np.random.default_rng(4).permutation(nodes)
    graph = weighted(nodes, label[:-1], label[1:], 6)
    flow = np.random.default_rng(5).normal(size=nodes - 1)
    x = Probe(*graph, kind).apply(graph.inflow(flow))
    assert graph.flow(x) == pytest.approx(flow, abs=1e-3)


def test_tree_plus_diagonal_keeps_the_heaviest_cycles():
    """Each would cost CG several steps if its last arc were left to the diagonal."""
    graph = tangle(0, 5000, 10000)
    graph.weight[:] = 1e-8
    graph.weight[: graph.nodes - 1 + 40] = 1
    flow = np.random.default_rng(5).normal(size=graph.weight.size) * graph.weight
    probe = Probe(*graph, "tree+diagonal")
    x, _ = probe.solve(graph.inflow(flow), 1e-6)
    assert probe.steps <= 20
    assert graph.inflow(graph.flow(x)) == pytest.approx(graph.inflow(flow), abs=1e-4)


@pytest.mark.parametrize("hub", [False, True])
def test_cholesky_joins_its_regions_up_in_any_numbering(hub):
    """A grid, a tangle apart from it and lone nodes, shuffled; the hub touches every third node of the grid."""
    a, b = grid(0, 140), tangle(0, 300, 600)
    label = np.random.default_rng(6).permutation(a.nodes + b.nodes + 5)
    spokes = np.arange(0, a.nodes * hub, 3)
    tail, head = np.r_[a.tail, b.tail + a.nodes, spokes], np.r_[a.head, b.head + a.nodes, 0 * spokes - 1]
    graph = weighted(label.size, label[tail], label[head], 4)
    probe = Probe(*graph, "cholesky")
    x, _ = probe.solve(graph.rhs(), 1e-8)
    assert probe.steps <= 40
    assert graph.inflow(graph.flow(x)) == pytest.approx(graph.rhs(), abs=1e-4)


@every_shape
@pytest.mark.parametrize("paper", [False, True])
def test_routing_forest_is_the_heaviest(paper, shape):
    """The heap is exact; the counting sort tells weights apart to a quarter."""
    graph = shape(30)
    flow = Probe(*graph, "cholesky", paper=paper).solve(graph.inflow(np.sqrt(1.0 + np.arange(graph.weight.size))), 1)[1]
    best = np.sort(graph.weight[graph.heaviest_forest()])
    assert np.sort(graph.weight[flow != 0]) == pytest.approx(best, rel=0 if paper else 0.25, abs=0)


@every_shape
@pytest.mark.parametrize("kind", ["tree", "cholesky"])
def test_routed_residual_restores_conservation(kind, shape):
    graph = shape(6)
    x, routed = Probe(*graph, kind).solve(graph.rhs(), 0.3)
    assert graph.inflow(graph.flow(x) + routed) == pytest.approx(graph.rhs(), abs=1e-8)


@pytest.mark.parametrize("kind", ["diagonal", "tree+diagonal"])
def test_weak_preconditioners_also_meet_the_absolute_tolerance(kind):
    graph = grid(4)
    x, _ = Probe(*graph, kind).solve(graph.rhs(), 0.5, 1e-6)
    assert np.linalg.norm(graph.inflow(graph.flow(x)) - graph.rhs()) < 1.01e-6


@every_kind
def test_zero_rhs_takes_no_steps(kind):
    probe = Probe(*islands(6), kind)
    x, routed = probe.solve(0, 1e-8)
    assert not x.any() and not routed.any() and probe.steps == 0


@every_kind
def test_guess_is_improved_not_discarded(kind):
    graph = tangle(2)
    guess = graph.dense_solve(graph.rhs()) * (1 + 1e-5)
    x, _ = Probe(*graph, kind).solve(graph.rhs(), 0.1, guess=guess)
    assert graph.error(x, graph.rhs()) < 5e-6


@every_shape
@every_kind
def test_unreachable_tolerance_ends_by_stagnation(kind, shape):
    graph = shape(2)
    probe = Probe(*graph, kind)
    x, _ = probe.solve(graph.rhs(), 0, 0)
    assert probe.steps < 500
    assert graph.error(x, graph.rhs()) < 1e-8


@every_kind
def test_update_forgets_the_old_weights(kind):
    probe, graph = Probe(*islands(30), kind), islands(3)
    probe.solve(islands(30).rhs(), 1e-2)
    probe.update(graph.weight)
    assert graph.error(probe.solve(graph.rhs(), 1e-8)[0], graph.rhs()) < 1e-6


@pytest.mark.parametrize(
    ("graph", "paper", "reached"),
    [
        (tangle(0, 2000, 10000), False, "diagonal"),
        (tangle(6, 2000, 6000), False, "tree+diagonal"),
        (grid(6, 80), False, "cholesky"),
        (grid(6, 80), True, "tree"),
    ],
)
def test_ladder_climbs_only_as_far_as_needed(graph, paper, reached):
    probe = Probe(*graph, "auto", paper=paper)
    probe.solve(graph.rhs(), 1e-3)
    assert probe.preconditioner == reached


@pytest.mark.parametrize("decades", [0, 6, 30])
def test_cholesky_takes_few_steps_on_a_grid(decades):
    graph = grid(decades, 100)
    probe = Probe(*graph, "cholesky")
    probe.solve(graph.rhs(), 1e-3)
    assert probe.steps <= 12


def test_cholesky_depends_on_its_seed_alone():
    graph = grid(2)
    first, again, other = (Probe(*graph, "cholesky", seed=seed).apply(graph.rhs()) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@every_kind
def test_threads_do_not_change_a_bit(kind):
    graph = tangle(3, 10000, 40000)
    one, two = (Probe(*graph, kind, threads=threads).solve(graph.rhs(), 0.1) for threads in (1, 2))
    assert all(map(np.array_equal, one, two))
