"""Stopping a solve, repeating it, and running it on extreme shapes."""

import functools
import signal
import threading
from math import nan

import numpy as np
import pytest

from pwlnet import Network, generate, solve, solving

NETWORK = generate.random(400, 1600, 4)
each_method = pytest.mark.parametrize("method", ["ipm", "simplex", "paper"])


@pytest.mark.parametrize(
    "option",
    [
        {"method": "newton"},
        {"preconditioner": "none"},
        {"tol": 0},
        {"tol": nan},
        {"threads": 0},
        {"seed": -1},
        {"max_iterations": 1.5},
        {"time_limit": -1},
    ],
    ids=str,
)
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        solve(NETWORK, **option)


@each_method
@pytest.mark.parametrize(
    ("option", "status"),
    [
        ({"time_limit": 0}, "time_limit"),
        ({"max_iterations": 2}, "iteration_limit"),
        ({"callback": lambda progress: True}, "stopped"),
    ],
)
def test_a_stopped_solve_says_why_and_has_no_answer(method, option, status):
    solution = solve(NETWORK, method, **option)
    assert solution.status == status
    assert np.isnan(np.r_[solution.objective, solution.flow]).all()


def test_objective_limits_have_their_own_statuses():
    optimum = solve(NETWORK).objective
    assert solve(NETWORK, "paper", primal_limit=2 * optimum).status == "primal_limit"
    assert solve(NETWORK, "paper", dual_limit=optimum / 2).status == "dual_limit"


def test_the_callback_and_the_table_show_the_history(capsys):
    seen = []
    solution = solve(NETWORK, "ipm", callback=seen.append, verbose=True)
    assert [row for row in seen if row.event == "iteration"] == solution.history
    assert len(solution.history) == solution.iterations > 0
    assert capsys.readouterr().out.splitlines()[1:] == [*map(str, solution.history), str(solution)]


@each_method
def test_an_exception_in_the_callback_reaches_the_caller(method):
    with pytest.raises(ZeroDivisionError):
        solve(NETWORK, method, callback=lambda progress: 1 / 0)


@each_method
def test_ctrl_c_from_another_thread_interrupts_the_compiled_solve(method, monkeypatch):
    """The thread can only signal while the solve has released the GIL, and no Python runs in the solve."""
    network, run, results = generate.grid(200, 8), solving.run, []
    timer = threading.Timer(0.02, signal.raise_signal, [signal.SIGINT])

    def interrupted(network, **options):
        timer.start()
        results.extend(map(functools.partial(run, **options), [network]))  # stored before signals are checked

    monkeypatch.setattr(solving, "run", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(network, method)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert not results


@pytest.mark.parametrize("options", [{}, {"method": "ipm", "crossover": False}], ids=str)
def test_the_answer_does_not_depend_on_the_threads(options):
    network = generate.random(1500, 6000, 8)
    first, second = (solve(network, threads=threads, **options) for threads in (1, 2))
    np.testing.assert_array_equal(second.flow, first.flow)
    np.testing.assert_array_equal(second.potential, first.potential)


@pytest.mark.parametrize("shape", ["path", "star"])
def test_a_million_nodes_need_no_recursion(shape):
    arcs = 10**6 - 1
    head = np.arange(1, arcs + 1)
    tail, flow = (head - 1, np.arange(arcs, 0, -1)) if shape == "path" else (0 * head, np.ones(arcs))
    solution = solve(Network.linear(tail, head, np.r_[arcs, -np.ones(arcs)], cost=1), "simplex")
    np.testing.assert_array_equal(solution.flow, flow)
