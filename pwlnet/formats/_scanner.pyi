import numpy as np
from numpy.typing import NDArray

def scan(block: bytes, widths: NDArray[np.int8], tags: NDArray[np.uint8], values: NDArray[np.float64]) -> int: ...
