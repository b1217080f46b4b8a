"""Seeded families of connected, feasible and bounded networks with whole-number data."""

import math

import numpy as np
from numpy.typing import NDArray

from .network import Network

Wholes = NDArray[np.int64]
WIDEST = 20  # interval of `random`
DEAREST = 100  # first slope, and rise from the first slope to the last


def _require(**sizes: tuple[int, int]) -> None:
    for name, (size, least) in sizes.items():
        if not isinstance(size, int | np.integer) or size < least:
            raise ValueError(f"{name} must be a whole number of at least {least}, not {size!r}")


def _rising(rng: np.random.Generator, arcs: int, pieces: int, first: int, step: int) -> Wholes:
    """A strictly rising row for each arc, which starts at `first` at most and rises by `step` at most."""
    steps = rng.integers(1, step + 1, (arcs, pieces))
    steps[:, 0] = rng.integers(1, first + 1, arcs)
    return steps.cumsum(axis=1)


def _slopes(rng: np.random.Generator, arcs: int, pieces: int) -> Wholes:
    return _rising(rng, arcs, pieces, DEAREST, max(2, 2 * DEAREST // pieces))


def _other_nodes(rng: np.random.Generator, nodes: int, tail: Wholes) -> Wholes:
    return (tail + rng.integers(1, nodes, len(tail))) % nodes


def random(nodes: int, arcs: int, pieces: int, seed: int = 0) -> Network:
    """The paper's kind: a random tree and random further arcs, each of `pieces` intervals.

    The supplies are those of a random flow strictly within the bounds, so nearly every node has one.
    """
    _require(nodes=(nodes, 2), arcs=(arcs, nodes - 1), pieces=(pieces, 1))
    rng = np.random.default_rng(seed)
    child, extra = np.arange(1, nodes), rng.integers(0, nodes, arcs - nodes + 1)
    pairs = np.stack([np.r_[child, extra], np.r_[rng.integers(0, child), _other_nodes(rng, nodes, extra)]])
    tail, head = rng.permutation(nodes)[rng.permuted(pairs, axis=0)[:, rng.permutation(arcs)]]
    ends = _rising(rng, arcs, pieces, WIDEST, WIDEST) + 1
    flow = rng.integers(1, ends[:, -1])
    supply = np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)
    return Network(tail, head, supply, slopes=_slopes(rng, arcs, pieces), ends=ends)


def depots(nodes: int, arcs: int, pieces: int, seed: int = 0) -> Network:
    """About sqrt(nodes) sources and as many sinks among transit nodes, so most arcs stay empty.

    The first `nodes` arcs are a dear ring that can carry everything; the others are random.
    """
    _require(nodes=(nodes, 2), arcs=(arcs, nodes), pieces=(pieces, 1))
    rng = np.random.default_rng(seed)
    ring, extra = rng.permutation(nodes), rng.integers(0, nodes, arcs - nodes)
    count = math.isqrt(nodes)
    sources, sinks = rng.choice(nodes, (2, count), replace=False)
    supply = np.zeros(nodes)
    supply[sources] = rng.integers(200, 1800, count)
    supply[sinks] = -rng.permutation(supply[sources])
    width = max(2, 800 // pieces)
    slopes, ends = _slopes(rng, arcs, pieces), _rising(rng, arcs, pieces, width, width)
    slopes[:nodes] += DEAREST
    ends[:nodes, -1] += int(supply[sources].sum())
    tail, head = np.r_[ring, extra], np.r_[np.roll(ring, -1), _other_nodes(rng, nodes, extra)]
    return Network(tail, head, supply, slopes=slopes, ends=ends)


def grid(side: int, pieces: int, seed: int = 0) -> Network:
    """Moves one random picture onto another over a square grid.

    Neighbours share one arc that carries flow either way, at a cost that approximates a weighted square.
    """
    _require(side=(side, 2), pieces=(pieces, 1))
    rng = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    tail, head = np.r_[node[:, :-1].ravel(), node[:-1].ravel()], np.r_[node[:, 1:].ravel(), node[1:].ravel()]
    width = max(1, 64 // pieces)
    points = width * (2 * np.arange(pieces + 1) - pieces)
    flow = rng.integers(points[0] // 2, points[-1] // 2 + 1, len(tail))
    flow += np.rint(points[-1] / 2 * np.sin(2 * np.pi * (tail % side + tail // side) / side)).astype(np.int64)
    supply = np.bincount(tail, flow, node.size) - np.bincount(head, flow, node.size)
    slopes = np.outer(rng.integers(1, 10, len(tail)), (points[:-1] + points[1:]) // 2)
    return Network(tail, head, supply, slopes=slopes, ends=np.tile(points[1:], (len(tail), 1)), lower=points[0])


def hydro(reservoirs: int, periods: int, pieces: int, seed: int = 0) -> Network:
    """A river system through time. Node `period * reservoirs + r` is reservoir r; the last node is the sea.

    Seasonal inflow is stored, spilled, or sent through turbines whose earnings fall off in `pieces` steps.
    """
    _require(reservoirs=(reservoirs, 1), periods=(periods, 1), pieces=(pieces, 1))
    rng = np.random.default_rng(seed)
    sea = reservoirs * periods
    node = np.arange(sea)
    period, site = np.divmod(node, reservoirs)
    drop = rng.integers(1, 5, reservoirs)[site]  # how many reservoirs further down its water arrives
    below = np.where(site + drop < reservoirs, node + drop, sea)
    later = np.minimum(node + reservoirs, sea)
    season = np.sin(2 * np.pi * period / 52)
    inflow = rng.poisson(rng.uniform(5, 30, reservoirs)[site] * (1 + 0.8 * season))
    price = (60 - 25 * season + rng.uniform(-10, 10, periods)[period]) * rng.uniform(1, 4, reservoirs)[site]
    earnings = np.rint(np.outer(price, np.linspace(1, 0.4, pieces)))
    width = np.ceil(rng.uniform(15, 40, reservoirs)[site] * (1 + site / 2) / pieces)
    storage = rng.integers(100, 1000, reservoirs)[site]
    return Network(
        np.tile(node, 3),
        np.r_[below, later, below],  # turbines, storage, spillways
        np.r_[inflow, -inflow.sum()],
        offsets=np.r_[node * pieces, sea * pieces + np.arange(2 * sea + 1)],
        slopes=np.r_[-earnings.ravel(), np.zeros(2 * sea)],
        ends=np.r_[np.outer(width, np.arange(1, pieces + 1)).ravel(), storage, np.full(sea, np.inf)],
    )
