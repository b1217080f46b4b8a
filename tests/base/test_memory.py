"""Running out of memory, and giving it all back."""

import ctypes
import gc
import itertools
import sys
from functools import partial

import numpy as np
import pytest
from reference.gains.shapes import penalised_basin, ring, with_spare_supply
from reference.planting import Recipe, plant
from reference.shapes import assignment, maximum_flow, stock, transport

from pwlnet import Network, generate, solve, solving


def planted(*kind, **options):
    return plant(Recipe(1, 30, "mesh", *kind, **options)).network


SMALL = generate.hydro(3, 8, 3)
GRID = generate.grid(4, 4)
INFEASIBLE = SMALL.replace(demand=SMALL.supply)
UNBOUNDED = Network.linear([0, 1], [1, 0], [0, 0], cost=-1)
PENALISED = SMALL.replace(slopes=np.where(SMALL.ends == np.inf, 1e9, SMALL.slopes))
SOLVES = {
    "simplex": partial(solve, SMALL, "simplex"),
    "paper": partial(solve, SMALL, "paper"),
    "chords": partial(solve, SMALL, "ipm", preconditioner="cholesky"),
    "intervals": partial(solve, SMALL, "ipm", crossover=False),
    "paths": partial(solve, GRID.replace(supply=np.r_[1, np.zeros(14), -1])),
    "warm": partial(solve, SMALL, warm_start=solve(SMALL)),
    "infeasible": partial(solve, INFEASIBLE, "ipm"),
    "unbounded": partial(solve, UNBOUNDED, "ipm"),
    "hidden cut": partial(solve, planted("integers", "infeasible"), "simplex"),
    "feasible to rounding": partial(solve, planted("float32", fixed=0.3, is_tight=True), "ipm", crossover=False),
    "long ray": partial(solve, planted("cents", "unbounded", endless=0.7), "ipm"),
    "penalties": partial(solve, PENALISED, "ipm"),
}
POWER = generate.power(4, 4, 2)
GAINS = {
    "gains": partial(solve, POWER),
    "warm gains": partial(solve, POWER.replace(gain=0.9 * POWER.gain), warm_start=solve(POWER)),
    "infeasible gains": partial(solve, POWER.replace(ends=POWER.ends / 9)),
    "unbounded gains": partial(solve, ring([2, 1, 0.5], [0, 0, 0], cost=-1)),
    "ranges": partial(solve, with_spare_supply(GRID)),
}
METHODS = "auto", "simplex", "ipm"
SOLVES_WITH_GAINS = {f"{name} {method}": partial(GAINS[name], method) for name in GAINS for method in METHODS}
LARGER_SOLVES = {
    "auto": partial(solve, generate.depots(300, 1_500, 3), threads=1),
    "race": partial(solve, generate.grid(30, 4)),
    "folded": partial(solve, plant(Recipe(2, 200, "feeders", "cents")).network),
    "folded exactly": partial(solve, stock(100)),
    "working set": partial(solve, transport(110, 110)),
    "warm working set": partial(solve, transport(50, 50, seed=1), warm_start=solve(transport(50, 50))),
    "short working set": partial(solve, plant(Recipe(0, 600, "dense", "cents", "infeasible", busy=0.01)).network),
    "auction": partial(solve, assignment(1_000, 3)),
    "ties": partial(solve, maximum_flow(100, 600)),
    "tied crossover": partial(solve, maximum_flow(100, 600), "ipm"),
    "thinned": partial(solve, transport(30, 30), "ipm", preconditioner="cholesky"),
    "regions": partial(solve, generate.grid(46, 2), "ipm", threads=1),
    "reordered arcs": partial(solve, generate.random(33_000, 40_000, 1), "ipm", max_iterations=0, threads=1),
    "windows": partial(solve, generate.basin(2, 1_050, 1), "simplex"),
    "penalised basin": partial(solve, penalised_basin(2, 120)),
    "penalised basin simplex": partial(solve, penalised_basin(2, 24), "simplex"),
    "penalised basin ipm": partial(solve, penalised_basin(2, 12), "ipm"),
}
ALL_SOLVES = SOLVES | SOLVES_WITH_GAINS | LARGER_SOLVES
SLACK_BYTES, SLACK_OBJECTS = 20_000, 100  # caches that fill late


class MallocInfo(ctypes.Structure):
    _fields_ = [("field", ctypes.c_size_t * 10)]


def heap_bytes():
    """The bytes that malloc has handed out and not got back."""
    process = ctypes.CDLL(None) if sys.platform == "linux" else None
    if counter := getattr(process, "__sanitizer_get_current_allocated_bytes", None):
        counter.restype = ctypes.c_size_t
        return counter()
    if not hasattr(process, "mallinfo2"):
        pytest.skip("needs glibc 2.33 or AddressSanitizer")
    process.mallinfo2.restype = MallocInfo
    info = process.mallinfo2().field
    return info[4] + info[7]  # mapped blocks, and blocks of the heap in use


def assert_flat(repeat):
    repeat()
    gc.collect()
    heap, objects = heap_bytes(), sys.getallocatedblocks()
    repeat()
    gc.collect()
    assert heap_bytes() - heap < SLACK_BYTES
    assert sys.getallocatedblocks() - objects < SLACK_OBJECTS


def fail_each_allocation(call, monkeypatch):
    """Returns how many there were, and the solution once none failed."""
    run = solving.run
    for count in itertools.count(1):
        with monkeypatch.context() as patch:
            patch.setattr(solving, "run", partial(run, failing_allocation=count))
            try:
                return count, call()
            except MemoryError:
                continue


@pytest.mark.parametrize("name", ALL_SOLVES)
def test_every_failed_allocation_is_a_memory_error(name, monkeypatch):
    call = ALL_SOLVES[name]
    expected, (count, solution) = call(), fail_each_allocation(call, monkeypatch)
    assert count > 10
    assert solution.status == expected.status
    np.testing.assert_array_equal(solution.flow, expected.flow)


@pytest.mark.parametrize("name", SOLVES)
def test_failed_allocations_leak_nothing(name, monkeypatch):
    assert_flat(lambda: [fail_each_allocation(SOLVES[name], monkeypatch) for _ in range(10)])


def test_failed_allocations_with_gains_and_ranges_leak_nothing(monkeypatch):
    calls = [*SOLVES_WITH_GAINS.values(), LARGER_SOLVES["windows"], LARGER_SOLVES["penalised basin simplex"]]
    assert_flat(lambda: [fail_each_allocation(call, monkeypatch) for call in calls])


def test_ten_thousand_solves_leave_memory_flat():
    def repeat():
        for call in itertools.islice(itertools.cycle(SOLVES.values()), 5_000):
            call()

    assert_flat(repeat)
