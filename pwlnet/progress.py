"""What a solve reports as it goes."""

from __future__ import annotations

from typing import Any, NamedTuple, TextIO

PRECONDITIONERS = ("auto", "diagonal", "tree", "tree+diagonal", "cholesky")  # in the order of pwlnet.h
EVENTS = ("iteration", "heartbeat")
HEADING = "iter     primal objective       dual objective      gap  primal inf  dual inf  CG steps  step lengths  preconditioner"


class Progress(NamedTuple):
    """Totals so far, and the figures of the last interior-point iteration (NaN before the first)."""

    event: str  # "iteration", or "heartbeat" about ten times a second in between
    preconditioner: str
    iterations: int
    cg_steps: int
    pivots: int
    seconds: float
    primal_objective: float
    dual_objective: float
    gap: float  # relative, like both infeasibilities
    primal_infeasibility: float
    dual_infeasibility: float
    primal_step: float
    dual_step: float

    @classmethod
    def decode(cls, row: dict[str, Any], constant: float) -> Progress:
        """From the fields of a pwlnet_progress, whose objectives lack the network's constant."""
        return cls(**row)._replace(
            event=EVENTS[row["event"]],
            preconditioner=PRECONDITIONERS[row["preconditioner"]],
            primal_objective=row["primal_objective"] + constant,
            dual_objective=row["dual_objective"] + constant,
        )

    def __str__(self) -> str:
        return (
            f"{self.iterations:4} {self.primal_objective:20.12g} {self.dual_objective:20.12g} {self.gap:8.1e}"
            f" {self.primal_infeasibility:11.1e} {self.dual_infeasibility:9.1e} {self.cg_steps:9}"
            f" {self.primal_step:6.3f} {self.dual_step:6.3f}"
            f"  {self.preconditioner}"
        )


def log(progress: Progress, stream: TextIO) -> None:
    """Print a row for each iteration, and the heading before the first."""
    if progress.event == "iteration":
        print(f"{HEADING}\n{progress}" if progress.iterations == 1 else progress, file=stream, flush=True)
