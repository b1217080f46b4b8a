"""The judges themselves: they agree, they notice wrong answers, and the command reports them."""

import random
from dataclasses import replace

import differential
import numpy as np
import pytest
from reference.checker import check_solution
from reference.drawing import STYLES, draw_problem
from reference.highs import solve_with_highs
from reference.oracle import solve_exactly
from reference.problem import written

import pwlnet

ROUTES = written("3 0 -3", (0, 1, "0 2 5", "1 4"), (1, 2, "0 inf", "1"), (0, 2, "0 inf", "3"))
NARROW = written("3 0 -3", (0, 1, "0 2", "1"), (1, 2, "0 inf", "1"))
GAINFUL = written("0 0", (0, 1, "0 inf", "1"), (1, 0, "0 inf", "-2"), (1, 0, "0 inf", "2"))


def test_oracle_agrees_with_highs_on_every_verdict():
    statuses = set()
    for seed in range(100):
        problem = draw_problem(random.Random(seed), STYLES["decimals"])
        exact, highs = solve_exactly(problem), solve_with_highs(problem)
        assert exact.status == highs.status
        if exact.status == "optimal":
            assert float(exact.objective) == pytest.approx(highs.objective, abs=1e-9)
        statuses.add(exact.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize(
    ("problem", "changes", "complaint"),
    [
        (ROUTES, {"flow": np.array([2.0, 2.0, 0.0])}, "balance"),
        (ROUTES, {"flow": np.array([4.0, 4.0, -1.0])}, "bounds"),
        (ROUTES, {"flow": np.array([0.0, 0.0, 3.0])}, "more flow"),
        (ROUTES, {"potential": np.zeros(3)}, "less flow"),
        (ROUTES, {"objective": 7.000001}, "objective"),
        (NARROW, {"nodes": np.array([1])}, "can carry"),
        (NARROW, {"shortfall": 2.0}, "shortfall"),
        (NARROW, {"flow": np.ones(2)}, "delivers more"),
        (GAINFUL, {"cycle": [(0, 1)]}, "close"),
        (GAINFUL, {"cycle": [(0, 1), (2, 1)]}, "gain"),
        (GAINFUL, {"cycle": [(0, -1), (2, -1)]}, "bound"),
    ],
)
def test_checker_rejects_a_spoiled_proof(problem, changes, complaint):
    solution = pwlnet.solve(problem.network())
    if solution.infeasibility:
        changes = {"infeasibility": replace(solution.infeasibility, **changes)}
    with pytest.raises(AssertionError, match=complaint):
        check_solution(problem.rounded(), replace(solution, **changes), solve_exactly(problem))


def test_differential_run_is_clean(capsys):
    assert differential.main(["--count", "150", "--seed", "1", "--nodes", "1000"]) == 0, capsys.readouterr().out


def test_differential_run_prints_a_minimal_failure(monkeypatch, capsys):
    solve = pwlnet.solve

    def overcharge(network, **options):
        solution = solve(network, **options)
        return replace(solution, objective=1.01 * solution.objective)

    monkeypatch.setattr(pwlnet, "solve", overcharge)
    assert differential.main(["--count", "9", "--seed", "1", "--reports", "1"]) == 1
    chains = []
    exec(capsys.readouterr().out.split("\n\n")[0], {"check_chain": chains.append, "written": written})  # noqa: S102
    [[problem]] = chains
    assert (len(problem.supply), len(problem.arcs)) == (1, 1)
    assert solve_exactly(problem).objective != 0
