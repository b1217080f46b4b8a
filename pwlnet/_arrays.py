"""Turns whatever a caller passes into the immutable flat arrays of a network."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pwlnet._core.checked import MAX_ARCS, MAX_INTERVALS, MAX_NODES
from pwlnet.errors import InvalidNetwork

Floats = NDArray[np.float64]
DOUBLE_EPSILON = 2.0**-52
_EPSILON_OF_TYPE = {"f": 2.0**-23, "e": 2.0**-10}  # by dtype.char
_INT32, _INT64, _DOUBLE = np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.float64)
_TYPE_AND_LIMIT: dict[str, tuple[np.dtype[Any], int]] = {
    "tail": (_INT32, MAX_ARCS),
    "head": (_INT32, MAX_ARCS),
    "supply": (_DOUBLE, MAX_NODES),
    "offsets": (_INT64, MAX_ARCS + 1),
    "slopes": (_DOUBLE, MAX_INTERVALS),
    "ends": (_DOUBLE, MAX_INTERVALS),
    "lower": (_DOUBLE, MAX_ARCS),
}
ARRAY_NAMES = tuple(_TYPE_AND_LIMIT)


def numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return `values` as an array of real numbers, in the type that they came in."""
    if type(values) is np.ndarray and values.dtype.kind in "fiu":
        return values
    if isinstance(values, np.ndarray) and np.ma.is_masked(values):
        raise InvalidNetwork(f"{name} has masked entries")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "Ob":
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidNetwork(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "fiu":
        raise InvalidNetwork(f"{name} must hold real numbers, not {array.dtype}")
    return array


def epsilon_of(array: NDArray[Any]) -> float:
    return _EPSILON_OF_TYPE.get(array.dtype.char, DOUBLE_EPSILON)


def _indices(name: str, array: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    if array.dtype.kind == "f":
        with np.errstate(invalid="ignore"):
            indices = array.astype(dtype)
    else:
        indices = array.astype(dtype)
    changed = indices != array
    if np.count_nonzero(changed):
        at = int(changed.argmax())
        arc = None if name == "offsets" else at
        raise InvalidNetwork(f"{name}[{at}] is {array[at]}, which is not an index", arc)
    return indices


def frozen(name: str, array: NDArray[Any]) -> NDArray[Any]:
    """Copy `array`, in the type that the solver reads, into bytes, which cannot be made writable."""
    dtype, limit = _TYPE_AND_LIMIT[name]
    if array.ndim != 1:
        raise InvalidNetwork(f"{name} must be one-dimensional, but has shape {array.shape}")
    if len(array) > limit:
        raise InvalidNetwork(f"{name} has {len(array):,} entries; the limit is {limit:,}")
    if array.dtype != dtype:
        array = array.astype(dtype) if dtype is _DOUBLE else _indices(name, array, dtype)
    return np.frombuffer(array.tobytes(), dtype)
