"""Linear problems in Python's own numbers, where whole data must get an exact answer."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from .._arrays import EXACT_INTEGERS
from ..network import Network
from ..solution import Solution, Status
from ..solving import solve

NUDGE = 0.25  # moves potentials that are whole but for rounding away from where floor jumps
REFUSAL = "pwlnet computes in doubles, which cannot solve this integer problem exactly"


def python_number(number: Any) -> Any:
    """NumPy's integers overflow, and Python's do not."""
    return int(number) if isinstance(number, Integral) else number


@dataclass
class LinearProblem:
    tail: list[int]
    head: list[int]
    demand: list[Any]
    cost: list[Any]
    capacity: list[Any]

    def solve(self) -> tuple[Status, list[Any]]:
        """The status and the flows, as ints where the data are. Raises NotImplementedError rather than round."""
        amounts = [*self.demand, *(limit for limit in self.capacity if limit != math.inf)]
        whole_flow = all(isinstance(amount, int) for amount in amounts)
        if whole_flow and sum(self.demand):
            return Status.INFEASIBLE, []
        try:
            supply, cost, capacity = (list(map(float, a)) for a in (self.demand, self.cost, self.capacity))
        except OverflowError:
            raise NotImplementedError(REFUSAL) from None
        solution = solve(Network.linear(self.tail, self.head, None, cost, capacity, demand=supply))
        whole = whole_flow and all(isinstance(slope, int) for slope in self.cost)
        rounded = any(isinstance(n, int) and abs(n) > EXACT_INTEGERS for n in (*amounts, *self.cost))
        flow = solution.flow.tolist()
        if solution.status == Status.OPTIMAL and whole_flow:
            flow = [round(amount) for amount in flow]
        if solution.status == Status.OPTIMAL and whole:
            exact = self._feasible(flow) and self._priced(flow, solution)
        elif solution.status == Status.OPTIMAL and whole_flow:
            exact = self._feasible(flow) and not any(abs(c) > EXACT_INTEGERS for c in self.cost if type(c) is int)
        else:
            exact = not rounded
        if not exact:
            raise NotImplementedError(REFUSAL)
        return solution.status, flow

    def _feasible(self, flow: list[int]) -> bool:
        unmet = list(self.demand)
        for tail, head, amount in zip(self.tail, self.head, flow, strict=True):
            unmet[tail] += amount
            unmet[head] -= amount
        return not any(unmet) and all(0 <= x <= limit for x, limit in zip(flow, self.capacity, strict=True))

    def _priced(self, flow: list[int], solution: Solution) -> bool:
        """Whether the potentials prove the flow optimal. With whole costs, rounding down keeps a proof."""
        potential = [math.floor(price + NUDGE) for price in solution.potential.tolist()]
        for tail, head, cost, limit, x in zip(self.tail, self.head, self.cost, self.capacity, flow, strict=True):
            reduced = cost + potential[tail] - potential[head]
            if (reduced > 0 and x > 0) or (reduced < 0 and x < limit):
                return False
        return True
