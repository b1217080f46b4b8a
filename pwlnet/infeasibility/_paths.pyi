import numpy as np
from numpy.typing import NDArray

from .._arrays import Indices

def count_barriers(
    nodes: int, start: Indices, end: Indices, is_barrier: NDArray[np.uint8], sources: Indices
) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
