from numpy.typing import ArrayLike

from .._arrays import Floats

class Probe:
    def __init__(
        self,
        nodes: int,
        tail: ArrayLike,
        head: ArrayLike,
        weight: ArrayLike,
        preconditioner: str,
        paper: bool = ...,
        threads: int = ...,
        seed: int = ...,
        gain: ArrayLike | None = ...,
    ) -> None: ...
    @property
    def steps(self) -> int: ...
    @property
    def preconditioner(self) -> str: ...
    def update(self, weight: ArrayLike) -> None: ...
    def apply(self, rhs: ArrayLike) -> Floats: ...
    def solve(
        self, rhs: ArrayLike, relative: float, absolute: float = ..., guess: ArrayLike = ...
    ) -> tuple[Floats, Floats]: ...
