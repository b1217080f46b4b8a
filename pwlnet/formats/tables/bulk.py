"""Comma-separated text as programs write it, parsed by NumPy a block at a time and never a cell at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..source import BLOCK
from . import columns
from .delimited import unguarded
from .table import MAX_COLUMNS, tidy


class Columns(NamedTuple):
    lines: NDArray[np.intp]  # of each row in the file
    names: list[str]  # in the order of their first mention
    values: dict[str, NDArray[Any]]  # numbers; in the layout's keys, indices into names


def _cells(lines: list[str], kinds: Any) -> NDArray[Any]:
    return np.loadtxt(lines, kinds, comments=None, delimiter=",", quotechar='"', ndmin=1)


def _blocks(text: str, start: int) -> Iterator[list[str]]:
    while start < len(text):
        end = text.index("\n", min(start + BLOCK, len(text) - 1))
        yield text[start:end].split("\n")
        start = end + 1


def _parse(text: str, keys: Sequence[str], known: dict[str, int], kinds: list[Any]) -> Columns | None:
    numbers: dict[str, int] = defaultdict(count().__next__)
    parts: dict[str, list[NDArray[Any]]] = {column: [] for column in known}
    filled, record = [], np.dtype([(str(at), kind) for at, kind in enumerate(kinds)])
    for lines in _blocks(text, text.index("\n") + 1):
        filled.append(np.fromiter(map(bool, lines), bool, len(lines)))
        rows = _cells(lines, record) if any(lines) else np.empty(0, record)
        if len(rows) != filled[-1].sum():  # a quoted cell spans lines
            return None
        block = {column: rows[str(at)] for column, at in known.items()}
        mentions = np.column_stack([block[key] for key in keys]).ravel().tolist()
        nodes = np.fromiter(map(numbers.__getitem__, mentions), np.int32).reshape(-1, len(keys))
        block.update(zip(keys, nodes.T, strict=True))
        for column, cells in block.items():
            parts[column].append(cells.copy())
    values = {column: np.concatenate(parts.pop(column)) for column in known}
    is_tidy = all(name and '"' not in name and unguarded(tidy(name)) == name for name in numbers)
    if not numbers or not is_tidy or any(np.isnan(column).any() for column in values.values()):
        return None
    return Columns(np.flatnonzero(np.concatenate(filled)) + 2, list(numbers), values)


def read(text: str, layout: columns.Layout, ignore: Sequence[str]) -> Columns | None:
    """All of the layout's columns, headed on the first line. None leaves to Table what needs tidying or a message."""
    first = text[: text.find("\n") + 1]
    if not len(layout.synonyms) - 1 <= first.count(",") < MAX_COLUMNS:
        return None
    try:
        header = [tidy(cell) for cell in _cells([first], object)]
        known, unknown = columns.locate(layout, header, ignore)
        if len(known) < len(layout.synonyms) or unknown != ([] if header[0] else [0]):
            return None
        kinds: dict[int, Any] = dict.fromkeys(unknown, np.uint64)  # pandas' index
        kinds |= {at: float for column, at in known.items() if column not in layout.keys}
        return _parse(text, layout.keys, known, [kinds.get(at, object) for at in range(len(header))])
    except ValueError:
        return None
