"""Fields as the arrays of a NumPy archive, names as JSON text. Nothing is ever pickled."""

import json
import math
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..errors import FormatError
from . import limits
from .fields import NAMES, Fields, parse_json
from .sink import replacing
from .source import BLOCK, blaming, open_archive, quoted


def _read_array(member: IO[bytes], size: int) -> NDArray[Any]:
    """Unlike numpy.load, allocate for the bytes that arrive and not for the shape that is claimed."""
    read_header = npy.read_array_header_1_0 if npy.read_magic(member) == (1, 0) else npy.read_array_header_2_0
    shape, fortran, dtype = read_header(member)
    if dtype.kind not in "biufSU" or not dtype.itemsize:
        raise FormatError(f"it holds {dtype}, not numbers or text; pickled objects are never loaded")
    claimed, held = math.prod(shape) * dtype.itemsize, size - member.tell()
    if claimed != held or max(shape, default=0) > size:
        raise FormatError(f"its header claims the shape {shape}, but it holds {held:,} bytes")
    data = bytearray()
    while block := member.read(BLOCK):
        data += block
    return np.frombuffer(data, dtype).reshape(shape, order="F" if fortran else "C")


def _value(key: str, array: NDArray[Any]) -> Any:
    if key not in NAMES:
        return array if array.ndim else array.item()
    return array.tolist() if array.ndim else parse_json(array.item())


def load(path: Path) -> Fields:
    fields = {}
    with open_archive(path, limits.MAX_STREAMED) as archive:
        for entry in archive.infolist():
            key = entry.filename.removesuffix(".npy")
            with blaming(f"array {quoted(key)}"), archive.open(entry) as member:
                fields[key] = _value(key, _read_array(member, entry.file_size))
    return fields


def save(fields: Fields, path: Path) -> None:
    arrays: Fields = {key: json.dumps(value).encode() if key in NAMES else value for key, value in fields.items()}
    with replacing(path) as file:
        np.savez(file, **arrays)
