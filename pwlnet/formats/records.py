"""The lines of a DIMACS file, a block at a time."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from ..errors import FormatError
from . import limits
from ._scanner import scan
from .sink import plain
from .source import line_blocks, quoted

LINES_PER_WRITE = 2**16


class Records(NamedTuple):
    """The lines of a block that have one tag."""

    lines: NDArray[np.intp]  # their numbers in the file
    fields: Floats  # [field, line]

    @staticmethod
    def joined(parts: list["Records"]) -> "Records":
        return Records(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))

    def refuse(self, wrong: NDArray[np.bool_], reason: str) -> None:
        """Raise for the first wrong line; the reason is formatted with its fields."""
        if wrong.any():
            at = wrong.argmax()
            raise FormatError(f"line {self.lines[at]}: " + reason.format(*plain(self.fields[:, at])))

    def nodes(self, field: int, count: int) -> Indices:
        number = self.fields[field]
        wrong = (number < 1) | (number > count) | (number != np.floor(number))
        self.refuse(wrong, f"there is no node {{{field}}}; nodes are numbered from 1 to {count}")
        return number.astype(np.int32) - np.int32(1)


class Block(NamedTuple):
    text: bytes
    first_line: int
    tags: NDArray[np.uint8]
    values: Floats

    def records(self, tag: str) -> Records:
        chosen = np.flatnonzero(self.tags == ord(tag))
        fields = self.values if len(chosen) == len(self.tags) else self.values[:, chosen]
        return Records(chosen + self.first_line, fields)

    def line(self, number: int) -> str:
        at = number - self.first_line
        return self.text.split(b"\n", at + 1)[at].decode(errors="replace").strip()


def read_blocks(path: Path, forms: Mapping[str, str]) -> Iterator[Block]:
    """`forms` names the numbers that follow each tag; lines of a tag with none are left unparsed."""
    widths = np.full(256, -1, np.int8)
    for tag, form in {"c": "", **forms}.items():
        widths[ord(tag)] = len(form.split())
    first_line = 1
    for text in line_blocks(path, limits.MAX_STREAMED):
        count = int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
        block = Block(text, first_line, np.empty(count, np.uint8), np.zeros((int(widths.max()), count)))
        good = scan(text, widths, block.tags, block.values)
        if good < count:
            tag, line = chr(block.tags[good]), first_line + good
            wanted = f"'{tag} {forms[tag]}'" if tag in forms else f"a line of kind c, {', '.join(forms)}"
            raise FormatError(f"line {line}: expected {wanted}, not {quoted(block.line(line))}")
        yield block
        first_line += count


def write_records(file: IO[bytes], tag: str, *fields: NDArray[Any]) -> None:
    form = tag + " %s" * len(fields) + "\n"
    for start in range(0, len(fields[0]), LINES_PER_WRITE):
        columns = (plain(field[start : start + LINES_PER_WRITE]) for field in fields)
        file.write("".join(map(form.__mod__, zip(*columns, strict=True))).encode())
