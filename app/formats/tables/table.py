"""Reads a table's cells, and collects every fault with its row and column."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from difflib import get_close_matches
from typing import TypeVar

from app.domain.bids import MAX_MW
from app.domain.errors import Fault, Invalid, quoted
from app.formats.tables.cells import UNCOMPUTED, Numeral, Row
from app.formats.tables.columns import BIDDER, NOTE, Column, folded, is_power_unit, recognise
from app.formats.tables.numbers import Unreadable, decimal_mark, quantity

_TOTAL = re.compile(r"(grand |sub)?totals?\b|sum\b|(mind)?összesen\b|összeg\b", re.IGNORECASE)
_NUMERIC = re.compile(r"[-+€\s]*[0-9][0-9.,\s]*(mw|eur|huf|ft|€)?")
_YES = {"yes", "y", "true", "1", "x", "igen", "i", "igaz"}
_NO = {"", "no", "n", "false", "0", "nem", "hamis"}

T = TypeVar("T")


class Table:
    """Rows under a header. Reading a bad cell notes a fault and gives None."""

    def __init__(
        self,
        header: Row,
        rows: Sequence[Row],
        columns: Sequence[Column],
        titles: Sequence[Row] = (),
    ) -> None:
        self.header = header
        self.titles = titles
        self.faults: list[Fault] = []
        self._places: dict[str, int] = {}
        self._units: dict[str, str] = {}
        self._numeric: list[int] = []
        # The numbers of the repeated pairs of columns, in their order.
        self.pairs: dict[int, None] = {}
        self._find_columns(columns, rows)
        self.rows = self._without_totals(rows)
        self._note_stray_cells()
        self._mark = decimal_mark(
            row.cells[place]
            for row in self.rows
            for place in self._numeric
            if place < len(row.cells) and not isinstance(row.cells[place], Numeral)
        )

    def has(self, column: Column) -> bool:
        return column.name in self._places

    def text(self, row: Row, column: Column) -> str:
        try:
            return row.cells[self._places[column.name]]
        except LookupError:
            return ""

    def fault(self, row: Row, column: Column, code: str, message: str) -> None:
        self.faults.append(Fault(code, message, column.name, row.number))

    def raise_faults(self) -> None:
        if self.faults:
            raise Invalid(self.faults)

    def read(self, row: Row, column: Column, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(self.text(row, column))
        except Unreadable as error:
            self.fault(row, column, error.code, str(error))
            return None

    def number_parser(
        self, column: Column, unit: str, is_unit: Callable[[str], bool]
    ) -> Callable[[str], Decimal]:
        """A parser for the column's cells. Any unit, in a cell or the heading, must be `unit`."""

        def wrong(written: str) -> str:
            return f"{quoted(written)} is not in {unit}. Nothing is converted; give it in {unit}."

        if not is_unit(self._units.get(column.name, "")):
            self.fault(self.header, column, "wrong_unit", wrong(self.text(self.header, column)))
        known: dict[tuple[str, str | None], Decimal] = {}

        def parse(cell: str) -> Decimal:
            mark = "." if isinstance(cell, Numeral) else self._mark
            if (cell, mark) not in known:
                if cell == UNCOMPUTED or cell.startswith(("#", "Err:")):
                    what = (
                        "a formula that was never computed" if cell == UNCOMPUTED else quoted(cell)
                    )
                    message = (
                        f"This cell holds {what}. Correct it in the spreadsheet, and save again."
                    )
                    raise Unreadable("broken_cell", message)
                if not cell:
                    raise Unreadable("missing_value", f"This cell is empty. Give it in {unit}.")
                value, written_unit = quantity(cell, mark)
                if written_unit and not (folded(written_unit) and is_unit(written_unit)):
                    raise Unreadable("wrong_unit", wrong(cell))
                known[cell, mark] = value
            return known[cell, mark]

        return parse

    def megawatt_parser(self, column: Column) -> Callable[[str], int]:
        number = self.number_parser(column, "MW", is_power_unit)

        def parse(cell: str) -> int:
            value = number(cell)
            if value != int(value) or not 0 <= value <= MAX_MW:
                message = f"{quoted(cell)} is no whole number of MW from 0 to {MAX_MW}."
                raise Unreadable("bad_mw", message)
            return int(value)

        return parse

    def _find_columns(self, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        seen: Counter[Column] = Counter()
        for place, heading in enumerate(self.header.cells):
            if found := recognise(heading, columns):
                seen[found.column] += 1
                pair = (
                    (seen[found.column] if found.pair is None else found.pair)
                    if found.column.repeats
                    else 1
                )
                self._place(found.column.in_pair(pair), place, found.unit)
                self.pairs.setdefault(pair)
            elif heading and _may_matter(heading, columns, rows, place):
                names = ", ".join(column.name for column in columns)
                message = f"{quoted(heading)} is no known column. Remove it, or use one of {names}."
                self.faults.append(
                    Fault("unknown_column", message, _letter(place), self.header.number)
                )

    def _place(self, column: Column, place: int, unit: str) -> None:
        if column.name in self._places and column is not NOTE:
            message = f"There are two {column.name} columns. Keep one."
            self.fault(self.header, column, "repeated_column", message)
        self._places[column.name], self._units[column.name] = place, unit
        if column.numeric:
            self._numeric.append(place)

    def _without_totals(self, rows: Sequence[Row]) -> list[Row]:
        """A company may be called Total: with all its numbers given, such a row must add up."""
        kept: list[Row] = []
        sums, summed = [Decimal(0)] * len(self._numeric), 0
        for row in rows:
            if _TOTAL.match(next(filter(None, row.cells))):
                figures = [_plain(row, place) for place in self._numeric]
                if None in figures or not self.has(BIDDER):
                    continue
                for other in kept[summed:]:
                    sums = [
                        s + (_plain(other, p) or 0)
                        for s, p in zip(sums, self._numeric, strict=True)
                    ]
                summed = len(kept)
                if summed > 1 and any(map(Decimal.__eq__, sums, figures)):
                    continue
            if row.cells != self.header.cells:
                kept.append(row)
        return kept

    def _note_stray_cells(self) -> None:
        headings = self.header.cells
        unnamed = [place for place, heading in enumerate(headings) if not heading]
        for number, cells in self.rows:
            for place in (*unnamed, *range(len(headings), len(cells))):
                if place < len(cells) and cells[place]:
                    message = (
                        f"{quoted(cells[place])} stands under no heading. If it belongs to a "
                        "number with a comma in it, put that number in quotation marks."
                    )
                    self.faults.append(Fault("stray_cell", message, _letter(place), number))


def _may_matter(heading: str, columns: Sequence[Column], rows: Sequence[Row], place: int) -> bool:
    """An unknown column of words is somebody's notes. Any other could be part of a binding bid."""
    values = {cells[place].casefold() for _, cells in rows if place < len(cells)} - {""}
    names = [
        name for column in columns if column is not NOTE for name in (column.name, *column.aliases)
    ]
    is_misspelt = get_close_matches(folded(heading[:100]), names, cutoff=0.75)
    is_data = values <= _YES | _NO or all(_NUMERIC.fullmatch(value) for value in values)
    return bool(values and (is_misspelt or is_data))


def _plain(row: Row, place: int) -> Decimal | None:
    try:
        return quantity(row.cells[place], ".").value
    except (IndexError, Unreadable):
        return None


def _letter(place: int) -> str:
    rest, last = divmod(place, 26)
    return (_letter(rest - 1) if rest else "") + chr(ord("A") + last)


def yes_or_no(cell: str) -> bool:
    word = cell.casefold()
    if word not in _YES and word not in _NO:
        raise Unreadable("not_yes_or_no", f"{quoted(cell)} is neither yes nor no.")
    return word in _YES
