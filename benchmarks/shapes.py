"""Seeded problems of the classical kinds, with whole-number data."""

import numpy as np

from pwlnet import Network, generate

MINUTES = 24 * 60


def from_matrix(cost: np.ndarray, supply: np.ndarray, demand: np.ndarray) -> Network:
    tail, head = np.divmod(np.arange(cost.size), len(demand))
    return Network.linear(tail, len(supply) + head, np.r_[supply, -demand], cost.ravel())


def transport(depots: int, shops: int, seed: int) -> Network:
    """Depots all over a square serve shops that cluster in towns, at the squared distance."""
    rng = np.random.default_rng(seed)
    towns = rng.uniform(100, 900, (12, 2))
    shop = towns[rng.integers(len(towns), size=shops)] + rng.normal(0, 60, (shops, 2))
    cost = np.rint(np.square(rng.uniform(0, 1000, (depots, 1, 2)) - shop).sum(axis=2))
    demand = rng.poisson(200, shops)
    return from_matrix(cost, rng.multinomial(demand.sum(), np.full(depots, 1 / depots)), demand)


def dense_assignment(size: int, seed: int) -> Network:
    """Anyone can do any job, at a random cost."""
    return from_matrix(np.random.default_rng(seed).integers(100_000, size=(size, size)), np.ones(size), np.ones(size))


def sparse_assignment(size: int, choices: int, seed: int) -> Network:
    """Each of several random matchings gives every worker a choice."""
    rng = np.random.default_rng(seed)
    job = rng.permuted(np.tile(np.arange(size), (choices, 1)), axis=1).ravel()
    cost = rng.integers(1_000, size=job.size)
    return Network.linear(np.tile(np.arange(size), choices), size + job, np.repeat([1, -1], size), cost, 1)


def rotations(flights: int, airports: int, seed: int) -> Network:
    """The cheapest fleet for a day's flights. An aircraft goes on from where it landed, after half an hour to four.

    Node f is the landing of flight f, node `flights + f` its departure, and the last node the hangar."""
    rng = np.random.default_rng(seed)
    size = 1 / np.arange(1, airports + 1)
    origin, goal = rng.choice(airports, (2, flights), p=size / size.sum())
    departure = rng.integers(MINUTES, size=flights)
    wait = departure - (departure + rng.integers(40, 300, flights))[:, None]
    before, after = np.nonzero((goal[:, None] == origin) & (wait >= 30) & (wait <= 240))
    flight, hangar = np.arange(flights), np.full(flights, 2 * flights)
    return Network.linear(
        np.r_[before, flight, hangar],
        np.r_[flights + after, hangar, flights + flight],
        np.r_[np.repeat([1, -1], flights), 0],
        np.r_[wait[before, after], np.zeros(flights), np.full(flights, 5_000)],
        1,
    )


def rota(hours: int, shifts: int, seed: int) -> Network:
    """Shifts of six to twelve hours cover a daily cycle of need; an hour may be overstaffed, or filled by an agency."""
    rng = np.random.default_rng(seed)
    hour = np.arange(hours)
    need = rng.poisson(40 - 25 * np.cos(2 * np.pi * hour / 24))
    start = rng.integers(hours, size=shifts)
    stop = np.minimum(start + rng.integers(6, 13, shifts), hours)
    return Network.linear(
        np.r_[start, hour + 1, hour],
        np.r_[stop, hour, hour + 1],
        np.diff(need, prepend=0, append=0),
        np.r_[(stop - start) * rng.integers(20, 35, shifts), np.zeros(hours), np.full(hours, 120)],
        np.r_[rng.integers(1, 6, shifts), np.full(2 * hours, np.inf)],
    )


def warehouse(days: int, pieces: int, seed: int) -> Network:
    """One store buys each day from a market, the last node, at prices that rise with the amount."""
    rng = np.random.default_rng(seed)
    day, sales = np.arange(days), rng.integers(10 * pieces, size=days)
    prices = rng.integers(400, 800, (days, 1)) + rng.integers(1, 60, (days, pieces)).cumsum(axis=1)
    return Network(
        np.r_[np.full(days, days), day[:-1]],
        np.r_[day, day[1:]],
        np.r_[-sales, sales.sum()],
        offsets=np.r_[pieces * day, pieces * days + day],
        slopes=np.r_[prices.ravel(), np.ones(days - 1)],
        ends=np.r_[np.tile(10 * np.arange(1, pieces + 1), days), np.full(days - 1, 2_000 * pieces)],
    )


def maximum_flow(side: int, seed: int) -> Network:
    """A picture's cut: each pixel is tied to its neighbours, and to a source or a sink. The last arc runs back."""
    rng, grid = np.random.default_rng(seed), generate.grid(side, 1)
    pixel = np.arange(grid.num_nodes)
    shade = np.rint(20 * np.sin(pixel // side / 9) * np.cos(pixel % side / 13) + rng.normal(0, 25, pixel.size))
    source, sink = pixel.size, pixel.size + 1
    tail = np.r_[grid.tail, grid.head, np.where(shade > 0, source, pixel), sink]
    head = np.r_[grid.head, grid.tail, np.where(shade > 0, pixel, sink), source]
    capacity = np.r_[rng.integers(1, 30, 2 * grid.num_arcs), np.abs(shade), np.abs(shade).sum()]
    return Network.linear(tail, head, np.zeros(sink + 1), np.r_[np.zeros(tail.size - 1), -1], capacity)


def short_region(side: int, pieces: int, seed: int) -> Network:
    """Infeasible: a grid's first rows must send out a little more than the arcs below them carry."""
    grid = generate.grid(side, pieces, seed)
    is_inside = np.arange(grid.num_nodes) < side * (side // 3)
    room = grid.upper[is_inside[grid.tail] != is_inside[grid.head]].sum()
    extra = int(1.02 * room - grid.supply[is_inside].sum())
    rng = np.random.default_rng(seed)
    sent, taken = (rng.multinomial(extra, where / where.sum()) for where in (is_inside, ~is_inside))
    return grid.replace(supply=grid.supply + sent - taken)
