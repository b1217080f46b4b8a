"""Large graphs of the kinds that users bring. Each function returns the tails and heads for about so many nodes."""

import numpy as np


def scattered(rng, nodes):
    """A ring, with chords between random nodes."""
    chords = rng.integers(nodes, size=(2, int(nodes * rng.choice((0.1, 1, 3, 5)))))
    return np.hstack([[np.arange(nodes), np.roll(np.arange(nodes), 1)], chords])


def mesh(rng, nodes):
    """A grid, from a strip to a square."""
    width = max(2, int(nodes ** rng.choice((0.15, 0.5, 0.5))))
    node = np.arange(nodes // width * width).reshape(-1, width)
    return np.r_[node[:, :-1].flat, node[:-1].flat], np.r_[node[:, 1:].flat, node[1:].flat]


def schedule(rng, nodes):
    """A small network repeated over time, with storage, and one market for all periods."""
    sites = int(rng.choice((2, 12, 60)))
    node = 1 + np.arange(max(2, nodes // sites) * sites).reshape(-1, sites)
    source, target = rng.integers(sites, size=(2, sites))
    traders = node[:, :: rng.integers(1, 6)].ravel()
    return np.r_[node[:-1].flat, node[:, source].flat, 0 * traders], np.r_[node[1:].flat, node[:, target].flat, traders]


def transport(rng, nodes):
    """Sources and sinks, with 3 to 60 routes for each node."""
    routes = int(rng.choice((3, 10, 60)))
    nodes = max(200, 3 * nodes // routes)
    sources = nodes // int(rng.choice((2, 2, 30)))
    return rng.integers(sources, size=routes * nodes), rng.integers(sources, nodes, size=routes * nodes)


def feeders(rng, nodes):
    """Deep trees with a few ties between them, some apart from the rest, and some with parallel lines."""
    child = np.flatnonzero(rng.random(nodes) > 0.002)
    parent = np.maximum(child - rng.geometric(0.3, child.size), 0)
    lines = rng.geometric(rng.choice((1, 0.4)), child.size)
    return np.hstack([np.repeat([parent, child], lines, axis=1), rng.integers(nodes, size=(2, nodes // 50))])


def series_parallel(rng, nodes):
    """Each new node hangs from an old one, splits an arc, or bypasses one. The newest arc is a favourite, which nests
    them deeply. Some graphs get a few more arcs, which leave a core."""
    arcs, recent = [[0, 1]], rng.choice((0, 0.9))
    for node in range(2, nodes):
        arc = arcs[-1 if rng.random() < recent else rng.integers(len(arcs))]
        rng.shuffle(arc)
        kind = rng.integers(4)
        if kind > 1:
            arcs.append([node, arc[1]])
        arcs.append([arc[0], node])
        if kind == 1:
            arc[0] = node
    return np.hstack([np.transpose(arcs), rng.integers(nodes, size=(2, rng.choice((0, 0, nodes // 40))))])


def dense(rng, nodes):
    """Most pairs of a few nodes, or of two kinds of them."""
    nodes = max(90, int(3 * nodes**0.5))
    is_arc = rng.random((nodes, nodes)) < 0.8
    if rng.integers(2):
        is_arc[nodes // 2 :] = False
        is_arc[:, : nodes // 2] = False
    return np.nonzero(is_arc)


TOPOLOGIES = {
    function.__name__: function for function in (scattered, mesh, schedule, transport, feeders, series_parallel, dense)
}
