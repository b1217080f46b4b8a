"""Rows of cells in xlsx workbooks, through openpyxl."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from ..._extras import require
from ...errors import FormatError
from .. import limits
from ..source import open_archive
from .delimited import Row
from .numerals import Percentage

MAX_ROWS = 2**20  # of a sheet, as in Excel
MAX_CELLS = 2**26  # of a workbook, counting the blanks to the left of a value
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')  # in a number format, where a % scales nothing


def _shows_percent(cell: Any) -> bool:
    try:
        return "%" in _LITERALS.sub("", cell.number_format)
    except IndexError:  # some programs refer to styles that they never save
        return False


def _cell(value: Any, formula: Any) -> Any:
    """A formula that was never calculated stays text, so that it is refused and not read as a blank."""
    if value.value is None:
        return "" if formula is None or value.data_type == "str" else str(formula)
    if type(value.value) not in (int, float):
        return str(value.value)
    return Percentage(value.value) if _shows_percent(value) else value.value


def read(path: Path) -> dict[str, list[Row]]:
    """The rows of each visible sheet, by its title."""
    load, cells = require("openpyxl", "xlsx").load_workbook, 0
    sheets: dict[str, list[Row]] = {}
    with open_archive(path, limits.MAX_LOADED), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that openpyxl drops
        books = (load(file, read_only=True, data_only=only).worksheets for only in (True, False))
        for values, formulas in zip(*books, strict=True):
            if values.sheet_state != "visible":
                continue
            values.reset_dimensions()  # they may lie
            formulas.reset_dimensions()
            rows = sheets[values.title] = []
            for line, pair in enumerate(zip(values.rows, formulas.values, strict=True), 1):
                cells += len(pair[0])
                if line > MAX_ROWS or cells > MAX_CELLS:
                    raise FormatError(f"the limit is {MAX_ROWS:,} rows a sheet and {MAX_CELLS:,} cells")
                if pair[0]:
                    rows.append((line, list(map(_cell, *pair))))
    return sheets


def write(file: IO[bytes], sheets: Mapping[str, Iterable[Sequence[Any]]]) -> None:
    openpyxl = require("openpyxl", "xlsx")
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for line, row in enumerate(table, 1):
            if line > MAX_ROWS:
                raise FormatError(f"a sheet holds at most {MAX_ROWS:,} rows; write a .csv file")
            for column, value in enumerate(row, 1):
                try:
                    cell = sheet.cell(line, column, str(value))
                except openpyxl.utils.exceptions.IllegalCharacterError:
                    raise FormatError(f"a workbook cannot hold the name {value!r}") from None
                # Left alone, openpyxl makes a formula of "=A" and rounds numbers to 16 digits.
                cell.data_type = "s" if isinstance(value, str) else "n"
    book.save(file)
