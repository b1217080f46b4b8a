"""Gains and supply ranges: every method against the judges, and the judges against each other and wrong answers."""

import random
from dataclasses import replace
from fractions import Fraction

import differential
import numpy as np
import pytest
from reference.gains.checker import Case, check_gains
from reference.gains.drawing import GAINS, draw_chain, draw_kind
from reference.gains.oracle import solve_exactly
from reference.highs import solve_with_highs
from reference.problem import written

import pwlnet

# A well of up to 9 units serves a town by a lossy canal or a dear pipe.
WELL = written("0 -3", (0, 1, "0 8", "1", "0.5"), (0, 1, "0 2", "3"), supply_max="9 -3")
DRY = replace(WELL, supply_max=(2, -3))
TWINS = written("0 -3", (0, 1, "0 8", "1", "0.5"), (0, 1, "0 8", "1", "0.5"), supply_max="9 -3")
MINT = written("0 -inf", (0, 0, "0 inf", "1", "2"), (0, 1, "0 inf", "-2"), supply_max="0 0")


@pytest.mark.parametrize("gains", GAINS)
def test_every_method_proves_the_oracles_verdict_cold_and_warm(gains):
    for seed in range(2):
        rng = random.Random(f"{gains} {seed}")
        check_gains(draw_chain(rng, draw_kind(rng)._replace(gains=gains), 3))


def test_oracle_agrees_with_highs_on_every_verdict():
    statuses = set()
    for seed in range(50):
        rng = random.Random(seed)
        [problem] = draw_chain(rng, draw_kind(rng, is_tame=True), 1)
        exact, highs = solve_exactly(problem), solve_with_highs(problem)
        if not 0 < (exact.unmet or 0) < 1e-5:
            assert exact.status == highs.status
        if exact.status == "optimal":
            assert float(exact.objective) == pytest.approx(highs.objective, abs=1e-7)
        statuses.add(exact.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_oracle_gives_the_exact_optimum_prices_and_shortfall():
    answer = solve_exactly(WELL)
    assert (answer.objective, answer.flow, answer.potential) == (6, [6, 0], [0, 2])
    assert solve_exactly(DRY).unmet == 1
    assert solve_exactly(written("-1", (0, 0, "0 inf", "1", "1.000000003"))).objective == Fraction(10**9, 3)


@pytest.mark.parametrize(
    ("problem", "changes", "complaint"),
    [
        (WELL, {"flow": np.array([3.0, 0])}, "balance"),
        (WELL, {"flow": np.array([2.0, 2]), "objective": 8}, "less flow"),
        (WELL, {"potential": np.array([0.5, 3])}, "more supply"),
        (WELL, {"objective": 6.000001}, "objective"),
        (WELL, {"status": "stalled"}, "in place of optimal"),
        (TWINS, {"flow": np.array([3.0, 3])}, "vertex"),
        (DRY, {"weights": np.array([0.25, 1])}, "can be balanced"),
        (DRY, {"shortfall": 2.0}, "shortfall"),
        (MINT, {"direction": np.array([1.0, 2])}, "unbalances"),
        (MINT, {"direction": np.array([-1.0, -1])}, "bound"),
        (MINT, {"direction": np.zeros(2)}, "earn"),
    ],
)
def test_checker_rejects_a_spoiled_proof(problem, changes, complaint):
    solution = pwlnet.solve(problem.network())
    if solution.infeasibility:
        changes = {"infeasibility": replace(solution.infeasibility, **changes)}
    with pytest.raises(AssertionError, match=complaint):
        Case(problem).check(replace(solution, **changes))


def test_only_rounding_excuses_another_verdict_or_optimum():
    def excuses(problem, **changes):
        return Case(problem).turns_on_rounding(replace(pwlnet.solve(WELL.network()), **changes))

    assert excuses(written("3 -0.3", (0, 1, "0 9", "1", "0.1")), status="infeasible", objective=np.nan)
    assert not excuses(written("3 -1.5", (0, 1, "0 9", "1", "0.5")), status="infeasible", objective=np.nan)
    assert not excuses(written("0 -0.3", (0, 1, "0 9", "1", "0.1"), supply_max="2.9999999 -0.3"))
    assert not excuses(written("0 -0.3", (0, 1, "0 9", "1", "0.1"), supply_max="9 -0.3"), flow=np.array([3.0]))


def test_a_printed_problem_is_the_same_problem():
    for seed in range(1, 30):
        problem = differential.draw_gains_case(seed)[1][0]
        assert eval(repr(problem), {"written": written}) == problem


def test_differential_run_says_how_to_repeat_a_failure(monkeypatch, capsys):
    solve = pwlnet.solve
    monkeypatch.setattr(pwlnet, "solve", lambda *given, **options: replace(solve(*given, **options), status="stalled"))
    assert differential.main(["--gains", "--count", "1", "--seed", "7", "--methods", "simplex"]) == 1
    assert "differential.py --gains --seed 7 --count 1 --methods simplex\n" in capsys.readouterr().out
