"""Rows of cells in CSV and tab-separated text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from ...errors import FormatError

Row = tuple[int, Sequence[Any]]  # the line's number, and its cells
DELIMITERS = ",;\t|"
_FORMULA = re.compile(r"'*(?:[=@\t\r]|[-+](?!\d+(?:\.\d+)?$))")  # text that a spreadsheet would evaluate
_GUARDED = re.compile("'" + _FORMULA.pattern)


def rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise FormatError(f"line {line}: {error}; is a quote left open?") from None


def unguarded(name: str) -> str:
    return name[1:] if _GUARDED.match(name) else name


def write(file: IO[bytes], table: Iterable[Sequence[Any]], delimiter: str) -> None:
    """An apostrophe keeps a name from being taken for a formula, and `unguarded` removes it."""
    text = io.TextIOWrapper(file, "utf-8", newline="")
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        ["'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row] for row in table
    )
    text.detach()
