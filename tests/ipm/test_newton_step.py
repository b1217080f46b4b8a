"""The fused sweeps against a dense solve of the paper's Newton system."""

import numpy as np
import pytest

import pwlnet

Probe = pytest.importorskip("pwlnet._probes.newton", reason="wheels have no probes").Probe


def ragged_network(seed, nodes=9, arcs=27):
    """A ring with chords, one to five intervals an arc, and bounds on both sides of zero."""
    rng = np.random.default_rng(seed)
    tail = np.arange(arcs) % nodes
    head = (tail + np.r_[np.ones(nodes, int), rng.integers(1, nodes, arcs - nodes)]) % nodes
    counts, lower = rng.integers(1, 6, arcs), rng.uniform(-40, 10, arcs)
    flow = lower + 4
    return pwlnet.Network(
        tail=tail,
        head=head,
        supply=np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes),
        offsets=np.r_[0, counts.cumsum()],
        slopes=np.concatenate([np.sort(rng.uniform(-300, 900, count)) for count in counts]),
        ends=np.concatenate(
            [low + rng.uniform(5, 30, count).cumsum() for low, count in zip(lower, counts, strict=True)]
        ),
        lower=lower,
    )


def dense_direction(network, state, left, right):
    """The changes of x, s, z, w and the tensions that aim at x z = left and s w = right."""
    x, s, z, w, potential = state
    nodes = np.eye(network.num_nodes)
    incidence = nodes[:, network.head] - nodes[:, network.tail]
    repeated = np.repeat(incidence, np.diff(network.offsets), axis=1)
    grounded = repeated[1:]
    one, none, side = np.eye(len(x)), np.zeros((len(x), len(x))), np.zeros_like(grounded)
    matrix = np.block(
        [
            [grounded, side, side, side, side @ side.T],
            [one, one, none, none, side.T],
            [none, none, one, -one, grounded.T],
            [np.diag(z), none, np.diag(x), none, side.T],
            [none, np.diag(w), none, np.diag(s), side.T],
        ]
    )
    imbalance = -network.supply - incidence @ network.lower - repeated @ x
    reduced = network.slopes - repeated.T @ potential
    step = np.linalg.solve(matrix, np.r_[imbalance[1:], 0 * x, reduced - z + w, left - x * z, right - s * w])
    return *np.split(step[: 4 * len(x)], 4), np.r_[0, step[4 * len(x) :]]


@pytest.mark.parametrize("second_order", [0, 1], ids=["paper", "mehrotra"])
@pytest.mark.parametrize("seed", range(3))
def test_steps_follow_the_dense_newton_direction_towards_the_boundary(seed, second_order):
    network, share = ragged_network(seed), 0.8
    probe = Probe(network)
    for _ in range(6):
        before = x, s, z, w, _ = probe.state()
        mu = 0.1 * np.mean(x * z + s * w)
        dx, ds, dz, dw, _ = dense_direction(network, before, 0, 0)
        dx, ds, dz, dw, dy = dense_direction(network, before, mu - second_order * dx * dz, mu - second_order * ds * dw)

        primal, dual = probe.step(mu, second_order, share)

        assert primal == pytest.approx(share / max(1, *(-dx / x), *(-ds / s)))
        assert dual == pytest.approx(share / max(1, *(-dz / z), *(-dw / w)))
        *bounded, potential = probe.state()
        expected = [x + primal * dx, s + primal * ds, z + dual * dz, w + dual * dw]
        np.testing.assert_allclose(bounded, expected, rtol=1e-6)
        moved = potential - before[-1]
        np.testing.assert_allclose(moved - moved[0], dual * dy, atol=1e-6)
