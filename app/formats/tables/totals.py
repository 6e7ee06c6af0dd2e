"""Tells a row of totals from a row of data, and refuses where it could be either."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from typing import Literal, NamedTuple

from app.domain.errors import Fault
from app.domain.text import Text
from app.formats.tables.cells import Row
from app.formats.tables.columns import folded
from app.formats.tables.numbers import Unreadable, quantity

_SUM = r"(grand |sub ?)?totals?|sum|summe|summa|gesamt|σ|∑|ossz|osszeg|(mind)?osszesen"
# The first that fits a cell is its kind. `like` only starts as a total does: Total Energies.
_LABELS = {
    "sum": re.compile(rf"({_SUM})( mw| mwh| bids)?|\w+ osszesen"),
    "average": re.compile(r"(weighted )?(average|avg|mean)|atlag"),
    "like": re.compile(rf"({_SUM})\b.*"),
}
_Verdict = Literal["total", "data", "either"]


class Places(NamedTuple):
    """Where a table has its numbers, its hours or times, and its companies' names.

    A word in any of the `keys`, such as numbers, days or directions, cannot be data.
    """

    numbers: Sequence[int]
    hours: Collection[int]
    names: Collection[int]
    keys: Collection[int]


def without_totals(rows: Sequence[Row], places: Places, faults: list[Fault]) -> Iterator[Row]:
    # Letters sort after digits, so this passes over numbers and empty cells quickly.
    words = {cell for cell in set(chain.from_iterable(r.cells for r in rows)) if cell[:1] > "9"}
    labels = {cell: kind for cell in words if (kind := _kind_of(cell))}
    sums = _Sums(places.numbers)
    for row in rows:
        verdict: _Verdict = "data"
        if not labels.keys().isdisjoint(row.cells):
            place = next(index for index, cell in enumerate(row.cells) if cell in labels)
            verdict = _judge(row, place, labels[row.cells[place]], places, sums)
        if verdict == "total":
            sums.start_section()
            continue
        if verdict == "either":
            message = Text("This row may be a total or data. Remove it, or reword its label.")
            faults.append(Fault("ambiguous_total", message, row=row.number))
        sums.add(row)
        yield row


def _kind_of(cell: str) -> str | None:
    words = folded(cell[:100])
    return next((kind for kind, pattern in _LABELS.items() if pattern.fullmatch(words)), None)


def _judge(row: Row, place: int, kind: str, places: Places, sums: "_Sums") -> _Verdict:
    """A company or a note may be called Total, so there the figures decide."""
    if place in places.keys:
        return "total"
    has_hour = any(hour < len(row.cells) and row.cells[hour] for hour in places.hours)
    is_name, leads = place in places.names, not any(row.cells[:place])
    if kind != "sum" and (has_hour or (is_name and kind == "average")):
        return "data"
    figures = _figures(row, places.numbers)
    summed_rows = sums.rows_adding_up_to(figures)
    if kind == "sum":
        # A company called Total may bid just what the one row above it does.
        fewest_rows = 2 if is_name else 1
        if summed_rows >= fewest_rows or (None in figures and not has_hour):
            return "total"
        return "data" if is_name else "either"
    if leads and not is_name and (None in figures or (kind == "like" and summed_rows > 1)):
        return "total"
    return "either" if kind == "average" or summed_rows > 1 else "data"


@dataclass
class _Run:
    """How many rows a run of them has, and the sum of each numeric column over it."""

    sums: list[Decimal]
    count: int = 0

    def add(self, figures: Sequence[Decimal | None]) -> None:
        self.sums = [total + (each or 0) for total, each in zip(self.sums, figures, strict=True)]
        self.count += 1

    def adds_up_to(self, figures: Sequence[Decimal | None]) -> bool:
        """One column is enough."""
        return any(total == each for total, each in zip(self.sums, figures, strict=True))


class _Sums:
    """The columns' sums over all rows so far, and over those since the last total."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self._numbers = numbers
        self._waiting: list[Row] = []
        self._whole, self._section = self._empty_run(), self._empty_run()

    def _empty_run(self) -> _Run:
        return _Run([Decimal(0)] * len(self._numbers))

    def add(self, row: Row) -> None:
        self._waiting.append(row)

    def _add_waiting_rows(self) -> None:
        """Rows are added up only when a sum is needed, since most tables have no total."""
        for row in self._waiting:
            figures = _figures(row, self._numbers)
            self._whole.add(figures)
            self._section.add(figures)
        self._waiting.clear()

    def start_section(self) -> None:
        self._add_waiting_rows()
        self._section = self._empty_run()

    def rows_adding_up_to(self, figures: Sequence[Decimal | None]) -> int:
        """How many rows add up to one of these figures, or 0."""
        self._add_waiting_rows()
        runs = (self._whole, self._section)
        return max((run.count for run in runs if run.adds_up_to(figures)), default=0)


def _figures(row: Row, places: Sequence[int]) -> list[Decimal | None]:
    figures: list[Decimal | None] = []
    for place in places:
        try:
            figures.append(quantity(row.cells[place], ".").value)
        except (IndexError, Unreadable):
            figures.append(None)
    return figures
