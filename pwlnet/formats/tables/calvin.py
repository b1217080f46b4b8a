"""The links file of the water model CALVIN, which measures flow, bounds and cost at a link's head."""

import warnings
from collections.abc import Sequence
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats
from ...errors import FormatError, InvalidNetwork
from ...network import Network
from ..source import quoted
from .bulk import Columns
from .columns import LINKS, simplified
from .table import Table

FREE_NODES = ("SOURCE", "SINK")
Rows = NDArray[np.intp]


def holds_links(table: Table, ignore: Sequence[str]) -> bool:
    """Whether it has all of CALVIN's columns. Without amplitudes, it is an ordinary table of arcs."""
    ignored = set(map(simplified, ignore))
    places = {LINKS.meaning(cell): at for at, cell in enumerate(table.header) if simplified(cell) not in ignored}
    return places.keys() >= LINKS.synonyms.keys() and table.is_filled(places["amplitude"])


def columns_of(table: Table, ignore: Sequence[str], decimal: str | None) -> Columns:
    table.layout = LINKS
    table.select(ignore)
    table.mark = decimal or table.mark
    numbers: dict[str, int] = {}
    pairs = zip(table.names("i"), table.names("j"), strict=True)
    tail, head = np.array([[numbers.setdefault(name, len(numbers)) for name in pair] for pair in pairs], np.int32).T
    values = {column: table.numbers(column) for column in LINKS.synonyms if column not in LINKS.keys}
    return Columns(np.array([line for line, _ in table.rows]), list(numbers), values | {"i": tail, "j": head})


class _Links:
    """The rows of a links file, checked."""

    def __init__(self, columns: Columns, place: str, unit: str) -> None:
        self.place, self.unit, self.lines = place, unit, columns.lines
        values = columns.values
        self.tail, self.head = values["i"], values["j"]
        self.cost, self.gain = values["cost"], values["amplitude"]
        self.lower, self.upper = values["lower_bound"], values["upper_bound"]
        self.pair = self.tail.astype(np.int64) * len(columns.names) + self.head
        for column, wrong, reason in (
            ("amplitude", (self.gain <= 0) | np.isinf(self.gain), "is not positive and finite"),
            ("cost", np.isinf(self.cost), "is not finite"),
            ("lower_bound", np.isposinf(self.lower), "leaves no flow possible"),
            ("upper_bound", np.isneginf(self.upper), "leaves no flow possible"),
            ("upper_bound", self.upper < self.lower, "is below the lower_bound"),
        ):
            for row in np.flatnonzero(wrong)[:1]:
                self.refuse(row, f"{column}: {values[column][row]:.15g} {reason}")
        order = np.lexsort((values["k"], self.pair))
        for at in np.flatnonzero(_repeats(self.pair[order]) & _repeats(values["k"][order]))[:1]:
            self.refuse(order[at], f"a link with this i, j and k is already on {unit} {self.lines[order[at - 1]]}")

    def refuse(self, row: int, reason: str) -> NoReturn:
        raise FormatError(f"{self.place}: {self.unit} {self.lines[row]}: {reason}")

    def arcs(self) -> tuple[Rows, Rows]:
        """The rows by arc, and the arc of each. Within an arc they rise in cost, and fixed ones come last.

        Links with the same nodes and amplitude are one arc, placed where the first of them stands. One that can run
        backwards stays alone, since adding a lower bound such as -1e12 to the others would round them away.
        """
        alone = self.lower < 0
        order = np.lexsort((alone, self.gain, self.pair))
        starts = ~(_repeats(self.pair[order]) & _repeats(self.gain[order])) | alone[order]
        leader = np.empty_like(order)
        leader[order] = order[starts][np.cumsum(starts) - 1]
        order = np.lexsort((self.cost, self.lower == self.upper, leader))
        return order, np.cumsum(~_repeats(leader[order])) - 1


def _repeats(values: NDArray[np.generic]) -> NDArray[np.bool_]:
    """Whether each value equals the one before."""
    return np.concatenate([[False], values[1:] == values[:-1]])


def _accumulate(steps: Floats, later: NDArray[np.bool_]) -> None:
    """Running sums within each arc. One sum over all would lose small bounds beside the 1e12 of other arcs."""
    continues = np.append(later[1:], False)
    at = np.flatnonzero(~later & continues)
    while len(at):
        steps[at + 1] += steps[at]
        at = at[continues[at + 1]] + 1


def _warn_of_misspelling(links: _Links, names: list[str], free: list[int]) -> None:
    """Names count letter for letter, as they do in CALVIN."""
    leaves, enters = (np.bincount(ends, minlength=len(names)) > 0 for ends in (links.tail, links.head))
    for node in np.setdiff1d(np.flatnonzero(leaves != enters), free)[:1]:
        name, hint = quoted(names[node]), f"only {' and '.join(FREE_NODES)} are free"
        warnings.warn(f"{links.place}: {name} is a dead end, and {hint}; is it misspelt?", stacklevel=2)


@np.errstate(all="ignore")  # Network refuses what overflows
def to_network(columns: Columns, place: str, unit: str) -> Network:
    """Measured at the tail, with CALVIN's objective. Messages call a row a `unit`: a line, or a row of a sheet."""
    links, names = _Links(columns, place, unit), columns.names
    order, arc = links.arcs()
    later = _repeats(arc)
    first = order[~later]
    cost, gain, lower, upper = (column[order] for column in (links.cost, links.gain, links.lower, links.upper))

    # An arc starts with every link at its lower bound, and its curve prices all of that at its first slope.
    forced = np.where(later, lower, 0)
    others = np.bincount(arc, forced)
    constant = float(((cost - links.cost[first][arc]) * forced).sum())
    ends = np.where(later, upper - lower, upper + others[arc])
    _accumulate(ends, later)
    usable = ~later | ((upper > lower) & np.isfinite(np.roll(ends, 1)))

    free = [names.index(name) for name in FREE_NODES if name in names]
    _warn_of_misspelling(links, names, free)
    supply, supply_max = np.zeros((2, len(names)))
    supply[free], supply_max[free] = -np.inf, np.inf
    try:
        return Network(
            links.tail[first],
            links.head[first],
            supply,
            np.concatenate([[0], np.cumsum(np.bincount(arc[usable]))]),
            (cost * gain)[usable],
            (ends / gain)[usable],
            (links.lower[first] + others) / links.gain[first],
            node_names=names,
            constant=constant,
            gain=links.gain[first],
            supply_max=supply_max,
        )
    except InvalidNetwork as error:
        if error.arc is not None:
            links.refuse(first[error.arc], str(error))
        raise FormatError(f"{place}: {error}") from None
