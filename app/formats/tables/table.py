"""Finds a table's header and rows, and collects every fault with its row and column."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import NamedTuple, TypeVar

from app.domain.bids import MAX_MW
from app.domain.errors import Fault, Invalid, TooLarge, quoted
from app.formats.tables import text
from app.formats.tables.columns import Column, folded, is_power_unit, recognise
from app.formats.tables.numbers import Unreadable, decimal_mark, quantity

MAX_FILE_BYTES = 5 * 1024 * 1024
_HEADER_WITHIN_ROWS = 30
_TOTAL = re.compile(r"(grand |sub)?totals?\b|sum\b|(mind)?összesen\b|összeg\b", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9][0-9.,\s]*")
_YES = {"yes", "y", "true", "1", "x", "igen", "i", "igaz"}
_NO = {"", "no", "n", "false", "0", "nem", "hamis"}

T = TypeVar("T")


class Row(NamedTuple):
    """`number` is what a spreadsheet shows beside the row."""

    number: int
    cells: Sequence[str]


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
        self._find_columns(columns, rows)
        self._numeric = [self._places[c.name] for c in columns if c.numeric and self.has(c)]
        self.rows = self._without_totals(rows)
        self._note_stray_cells()
        self._mark = decimal_mark(
            row.cells[place]
            for row in self.rows
            for place in self._numeric
            if place < len(row.cells)
        )

    def has(self, column: Column) -> bool:
        return column.name in self._places

    def text(self, row: Row, column: Column) -> str:
        place = self._places.get(column.name, len(row.cells))
        return row.cells[place] if place < len(row.cells) else ""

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
        known: dict[str, Decimal] = {}

        def parse(cell: str) -> Decimal:
            if cell not in known:
                if not cell:
                    raise Unreadable("missing_value", f"This cell is empty. Give it in {unit}.")
                value, written_unit = quantity(cell, self._mark)
                if written_unit and not (folded(written_unit) and is_unit(written_unit)):
                    raise Unreadable("wrong_unit", wrong(cell))
                known[cell] = value
            return known[cell]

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
        for place, heading in enumerate(self.header.cells):
            found = recognise(heading, columns)
            if found and found[0].name not in self._places:
                self._places[found[0].name], self._units[found[0].name] = place, found[1]
            elif found:
                message = f"There are two {found[0].name} columns. Keep one."
                self.fault(self.header, found[0], "repeated_column", message)
            elif heading and any(place < len(cells) and cells[place] for _, cells in rows):
                # Skipping it could drop a misspelt condition from a binding bid.
                names = ", ".join(column.name for column in columns)
                message = f"{quoted(heading)} is no known column. Remove it, or use one of {names}."
                self.faults.append(
                    Fault("unknown_column", message, _letter(place), self.header.number)
                )

    def _without_totals(self, rows: Sequence[Row]) -> list[Row]:
        kept: list[Row] = []
        for row in rows:
            if row.cells != self.header.cells and not self._is_total(row, kept):
                kept.append(row)
        return kept

    def _is_total(self, row: Row, above: Sequence[Row]) -> bool:
        """A company may be called Total: with all its numbers given, the row must add up."""
        if not _TOTAL.match(next(filter(None, row.cells))):
            return False
        figures = [_plain(row, place) for place in self._numeric]
        if None in figures or not figures:
            return True
        return len(above) > 1 and any(
            figure == sum(_plain(other, place) or 0 for other in above)
            for place, figure in zip(self._numeric, figures, strict=True)
        )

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


def read_table(
    data: bytes,
    required: Sequence[Column],
    optional: Sequence[Column] = (),
    *,
    max_rows: int,
    first_row: int = 1,
) -> Table:
    """Read the first table that has the required columns, in whatever order and spelling."""
    columns = (*required, *optional)
    best: set[Column] = set()
    for reading in text.readings(text.decode(data)):
        rows = _filled(reading, first_row)
        titles: list[Row] = []
        for row in islice(rows, _HEADER_WITHIN_ROWS):
            named = {found[0] for cell in row.cells[:200] if (found := recognise(cell, columns))}
            if named.issuperset(required):
                _refuse_data_in(titles)
                return Table(row, _bounded(rows, max_rows), columns, titles)
            best = max(best, named, key=len)
            titles.append(row)
    missing = " and ".join(column.name for column in required if column not in best)
    example = ",".join(column.name for column in required)
    message = f"No heading for {missing} was found. Start the table with a row like: {example}"
    raise Invalid.at(missing if best else "file", "missing_column", message, 1)


def _filled(reading: Iterator[list[str]], first_row: int) -> Iterator[Row]:
    for number, cells in enumerate(reading, first_row):
        if any(cells):
            yield Row(number, cells)


def _bounded(rows: Iterator[Row], max_rows: int) -> list[Row]:
    kept = list(islice((row for row in rows if not _is_comment(row)), max_rows + 1))
    if len(kept) > max_rows:
        raise TooLarge("too_many_rows", f"The table has more than {max_rows} rows. Shorten it.")
    return kept


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") and not any(row.cells[1:])


def _refuse_data_in(titles: Sequence[Row]) -> None:
    for row in titles:
        if sum(bool(_PLAIN_NUMBER.fullmatch(cell)) for cell in row.cells) > 1:
            message = "These numbers stand above the header. Move them below it, or remove them."
            raise Invalid.at(None, "data_above_header", message, row.number)
