"""Seeded families of feasible and bounded networks. Those without gains have whole-number data."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats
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


class _Arcs(NamedTuple):
    """Arcs of one kind, whose capacities are split evenly among their intervals."""

    tail: ArrayLike
    head: ArrayLike
    capacity: ArrayLike = np.inf
    gain: ArrayLike = 1.0
    slopes: ArrayLike = 0.0  # one for all, or a row for each arc


def _join(supply: Floats, supply_max: Floats, *kinds: _Arcs) -> Network:
    """The network of these arcs, kind by kind."""
    parts = []
    for kind in kinds:
        tail, head, capacity, gain = np.broadcast_arrays(kind.tail, kind.head, kind.capacity, kind.gain)
        pieces = np.atleast_2d(kind.slopes).shape[1]
        ends = np.outer(capacity, np.arange(1, pieces + 1) / pieces)
        slopes = np.broadcast_to(kind.slopes, ends.shape)
        parts.append((tail, head, gain, np.full(len(tail), pieces), slopes.ravel(), ends.ravel()))
    tail, head, gain, counts, slopes, ends = map(np.concatenate, zip(*parts, strict=True))
    return Network(tail, head, supply, np.r_[0, counts.cumsum()], slopes, ends, gain=gain, supply_max=supply_max)


def basin(reservoirs: int, months: int, pieces: int, seed: int = 0) -> Network:
    """A river basin through wet and dry years, with evaporation, leaking canals and shortages.

    Nodes 3 * (month * reservoirs + r) and the next two are reservoir r, its district and its aquifer. The last node is
    free: it takes what reaches the sea or is left in store, and covers shortages at `pieces` rising prices.
    """
    _require(reservoirs=(reservoirs, 1), months=(months, 1), pieces=(pieces, 1))
    rng = np.random.default_rng(seed)
    month, site = np.divmod(np.arange(reservoirs * months), reservoirs)
    lake = 3 * np.arange(len(site))
    district, aquifer, outside = lake + 1, lake + 2, 3 * len(site)

    def by_site(low: float, high: float) -> Floats:
        return rng.uniform(low, high, reservoirs)[site]

    summer = np.sin(2 * np.pi * month / 12)
    runoff, need = by_site(20, 100), by_site(20, 70)
    wetness = rng.lognormal(-0.1, 0.45, months // 12 + 1)[month // 12] * rng.lognormal(0, 0.2, len(site))
    demand = need * (1 + 0.6 * summer)
    storage, pumps = runoff * by_site(3, 18), need * by_site(0.1, 0.5)
    supply = np.c_[runoff * wetness * (1 - 0.8 * summer), -demand, 0.2 * pumps * wetness]
    supply[:reservoirs] += np.c_[storage / 2, 0 * storage, 12 * pumps][:reservoirs]
    drop = rng.integers(1, 5, reservoirs)[site]  # how many reservoirs further down its water arrives
    below = np.where(site + drop < reservoirs, lake + 3 * drop, outside)
    neighbour = district + 3 * ((site + rng.integers(-8, 9, reservoirs)[site]) % reservoirs - site)
    later = np.where(month < months - 1, 3 * reservoirs, outside - lake)  # from a reservoir to its next month
    penalties = np.outer(by_site(80, 400), np.geomspace(1, 8, pieces))
    return _join(
        np.r_[supply.ravel(), -np.inf],
        np.r_[supply.ravel(), np.inf],
        _Arcs(lake, lake + later, storage, 1 - by_site(0.002, 0.012) * (1 + 0.8 * summer)),
        _Arcs(lake, below, gain=by_site(0.96, 1)),  # rivers
        _Arcs(lake, district, 1.6 * need, by_site(0.8, 0.97), by_site(1, 5)[:, None]),  # canals
        _Arcs(lake, neighbour, 0.5 * need, by_site(0.7, 0.9), by_site(10, 40)[:, None]),  # transfers
        _Arcs(lake, aquifer, pumps, by_site(0.85, 0.95), 5.0),  # recharge
        _Arcs(aquifer, np.minimum(aquifer + later, outside)),
        _Arcs(aquifer, district, pumps, slopes=by_site(30, 70)[:, None]),
        _Arcs(outside, district, demand, slopes=penalties),
    )


def power(buses: int, hours: int, pieces: int, seed: int = 0) -> Network:
    """A power grid by the hour, with lossy lines, batteries, and wind that may be curtailed.

    Node hour * buses + b is bus b. The batteries follow, and end as full as they began. The last node is free: it
    feeds the plants, whose costs rise in `pieces` steps, and covers the load that is shed.
    """
    _require(buses=(buses, 2), hours=(hours, 1), pieces=(pieces, 1))
    rng = np.random.default_rng(seed)
    hour = np.arange(hours)[:, None]

    def hourly(values: ArrayLike) -> Floats:
        return np.tile(values, hours)

    def at(sites: Wholes) -> Wholes:
        return (hour * buses + sites).ravel()

    # On a square lattice, each bus is joined to the left or upwards, and some both ways.
    side, child = math.isqrt(buses), np.arange(1, buses)
    has_both = (child % side > 0) & (child >= side)
    is_left = np.where(has_both, rng.random(buses - 1) < 0.5, child < side)
    meshed = has_both & (rng.random(buses - 1) < 0.5)
    near = np.r_[child, child[meshed]]
    far = near - np.where(np.r_[is_left, ~is_left[meshed]], 1, side)
    rating, line_gain = hourly(rng.uniform(80, 400, len(near))), hourly(rng.uniform(0.97, 0.998, len(near)))

    daily = np.sin(2 * np.pi * (hour - rng.uniform(8, 12, buses)) / 24)
    load = (rng.uniform(10, 90, buses) * (1 + 0.3 * daily) * rng.uniform(0.95, 1.05, (hours, buses))).ravel()
    weather = np.sin(2 * np.pi * hour / rng.uniform(60, 90) + rng.uniform(0, 1.5, buses)) ** 2
    wind = (rng.uniform(50, 300, buses) * (rng.random(buses) < 0.2) * weather).ravel()
    plants, stores = (rng.choice(buses, -(-buses // share), replace=False) for share in (4, 8))
    output = hourly(rng.uniform(150, 450, len(plants)))
    bids = np.outer(hourly(rng.uniform(15, 90, len(plants))), np.linspace(1, 1.6, pieces))
    rate = hourly(rng.uniform(20, 100, len(stores)))
    battery = len(load) + np.arange(len(rate))
    outside = len(load) + len(battery)
    return _join(
        np.r_[-load, 0 * rate, -np.inf],
        np.r_[wind - load, 0 * rate, np.inf],
        _Arcs(at(near), at(far), rating, line_gain),
        _Arcs(at(far), at(near), rating, line_gain),
        _Arcs(at(stores), battery, rate, 0.92),
        _Arcs(battery, at(stores), rate, 0.92, 1.0),
        _Arcs(battery, np.roll(battery, -len(stores)), 4 * rate, 0.999),
        _Arcs(outside, at(plants), output, slopes=bids),
        _Arcs(outside, np.arange(len(load)), load, slopes=3000.0),
    )


def loading(machines: int, jobs: int, choices: int, pieces: int, seed: int = 0) -> Network:
    """Machine loading, or generalised assignment: each job can be split among `choices` of the machines.

    The machines come first, and may stay idle. An arc carries hours, at a cost that rises in `pieces` steps, and its
    gain is the units made in one. Each machine has a tenth more hours than a random assignment would take.
    """
    _require(choices=(choices, 1), machines=(machines, choices), jobs=(jobs, 1), pieces=(pieces, 1))
    rng = np.random.default_rng(seed)
    gaps = rng.integers(1, machines // choices + 1, (jobs, choices))
    machine = (rng.integers(0, machines, (jobs, 1)) + gaps.cumsum(axis=1)) % machines
    units = rng.uniform(10, 100, jobs)
    speed = rng.lognormal(0, 0.5, (jobs, choices)) * rng.lognormal(0, 1, (jobs, 1))
    duration = units[:, None] / speed
    # A faster machine costs more an hour, and more a unit, so that time is worth having.
    rates = (speed * rng.uniform(10, 20, speed.shape) * (speed / speed.mean(axis=1, keepdims=True)) ** 0.5).ravel()
    job = np.repeat(machines + np.arange(jobs), choices)
    slopes = np.outer(rates, np.linspace(1, 1.5, pieces))
    return _join(
        np.r_[np.zeros(machines), -units],
        np.r_[1.1 * np.bincount(machine[:, 0], duration[:, 0], machines), -units],
        _Arcs(machine.ravel(), job, 1.1 * duration.ravel(), speed.ravel(), slopes),
    )
