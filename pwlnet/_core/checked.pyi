from typing import Any

from numpy.typing import NDArray

MAX_NODES: int
MAX_ARCS: int
MAX_INTERVALS: int

class CheckedNetwork:
    def __init__(self, arrays: dict[str, NDArray[Any]], flow_epsilon: float, slope_epsilon: float) -> None: ...
