"""Reads a table's cells, and collects every fault with its row and column."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from copy import copy
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property
from typing import TypeVar

from app.domain.bids import MAX_MW
from app.domain.errors import Fault, Invalid, quoted
from app.domain.periods import market_city
from app.domain.text import Text
from app.formats.tables.cells import MAX_COLUMNS, UNCOMPUTED, Merged, Numeral, Row
from app.formats.tables.columns import (
    AUCTION,
    BIDDER,
    GROUP,
    HOUR,
    INDIVISIBLE,
    NOTE,
    TIME,
    Column,
    folded,
    is_power_unit,
    recognise,
)
from app.formats.tables.market_clock import market_clock
from app.formats.tables.numbers import Unreadable, decimal_mark, own_mark, quantity
from app.formats.tables.totals import Places, without_totals

_MOST_FAULTS = 5000
# Times, dates, quarters, currencies, units, directions and marks: what could change a bid.
_TERMS = re.compile(
    r"[0-9]{1,2}:[0-9]{2}.*|[0-9]{1,4}[-./][0-9]{1,2}([-./][0-9]{1,4}.*)?|(q|qh|h) ?[0-9]{1,2}"
    r"|(eur|huf|ft|usd|gbp|chf|czk|dkk|pln|[€£$])( ?/ ?\w+)?"
    r"|[kmg]wh?|indivisible|oszthatatlan|a0[12]"
    r"|[a-z]{2} ?(-|>|->|→|to) ?hu|hu ?(-|>|->|→|to) ?[a-z]{2}"
)
_CLOCK_NAME = re.compile(r"\b(utc|gmt|z|cest|cet|eest|eet|west|wet|bst)\b")
_BY_END = re.compile(r"\b(end|ending|vege)\b")
_WITH_OFFSET = re.compile(r".*[0-9] ?(Z|[+-][0-9]{2}:[0-9]{2})")
_REMARKS = {"note", "notes", "comment", "comments", "remark", "megjegyzes"}
_NUMERIC = re.compile(r"[-+€\s]*[0-9][0-9.,\s]*(mw|eur|huf|ft|€)?")
_RUNNING_NUMBER = re.compile(r"[0-9]{1,4}[.)]?")
DASHES = ("", "-", "–")
_YES = {"yes", "y", "true", "1", "x", "igen", "i", "igaz"}
_NO = {"", "no", "n", "false", "0", "nem", "hamis"}

T = TypeVar("T")


def _own_clock() -> set[str]:
    """The names of the market's clock. GMT alone may mean that it stays so in the summer."""
    clock = market_clock()
    return {folded(each) for each in (market_city(), clock.summer, clock.winter)} - {"gmt"}


class Table:
    """Rows under a header. Reading a bad cell notes a fault and gives None."""

    def __init__(
        self,
        header: Row,
        rows: Sequence[Row],
        columns: Sequence[Column],
        titles: Sequence[Row] = (),
        *,
        typed: bool = False,
        totals: bool = True,
    ) -> None:
        self.header = header
        self.titles = titles
        self.faults: list[Fault] = []
        self._places: dict[str, int] = {}
        self._units: dict[str, str] = {}
        self._numeric: list[int] = []
        self._notes: set[int] = set()
        # The numbers of the repeated pairs of columns, in their order.
        self.pairs: dict[int, None] = {}
        self._find_columns(columns, rows)
        self.rows = self._without_totals(rows) if totals else list(rows)
        self._note_stray_cells()
        self._note_split_numbers()
        self._mark_first_of_repeated_hour()
        self.require_local_time(HOUR)
        self._is_typed = typed

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that a file's numbers agree on. A form has none, since people mix them."""
        if self._is_typed:
            return None
        return decimal_mark(
            row.cells[place]
            for row in self.rows
            for place in self._numeric
            if place < len(row.cells) and not isinstance(row.cells[place], Numeral)
        )

    def has(self, column: Column) -> bool:
        return column.name in self._places

    def unit_of(self, column: Column) -> str:
        """The unit in a column's heading."""
        return self._units.get(column.name, "")

    @property
    def unread_headings(self) -> list[str]:
        read = set(self._places.values())
        return [each for place, each in enumerate(self.header.cells) if each and place not in read]

    def unread_cells(self, row: Row) -> list[str]:
        read = set(self._places.values())
        return [cell for place, cell in enumerate(row.cells) if place not in read]

    def text(self, row: Row, column: Column) -> str:
        try:
            return row.cells[self._places[column.name]]
        except LookupError:
            return ""

    def texts(self, column: Column) -> list[str]:
        """The column's cell in each row."""
        place = self._places.get(column.name, MAX_COLUMNS)
        return [cells[place] if place < len(cells) else "" for _, cells, _ in self.rows]

    def split_by(self, column: Column, key: Callable[[str], str]) -> dict[str, "Table"]:
        """A table for each key in a column, without that column and without this one's faults.

        Each finds its own decimal mark, since their rows may have been pasted together.
        """
        parts: dict[str, Table] = {}
        for row, cell in zip(self.rows, self.texts(column), strict=True):
            if (part := parts.get(key(cell))) is None:
                part = parts[key(cell)] = copy(self)
                part.rows, part.faults = [], []
                vars(part).pop("_decimal_mark", None)
                part._places = {n: p for n, p in self._places.items() if n != column.name}
            part.rows.append(row)
        return parts

    def fault(self, row: Row, column: Column, code: str, message: Text) -> None:
        self._note(Fault(code, message, column.name, row.number))

    def _note(self, fault: Fault) -> None:
        self.faults.append(fault)
        if len(self.faults) >= _MOST_FAULTS:
            self.raise_faults()

    def require_local_time(self, column: Column) -> None:
        """Hours go by their start on the market's clock, unless each cell states its own offset."""
        unit = folded(self._units.get(column.name, ""))
        if not unit:
            return
        cells, words = self.texts(column), re.findall(r"\w+", unit)
        is_elsewhere = _CLOCK_NAME.search(unit) and _own_clock().isdisjoint(words)
        lacks_offsets = is_elsewhere and not all(map(_WITH_OFFSET.fullmatch, cells))
        names_ends = _BY_END.search(unit) and not all(map(str.isdigit, cells))
        if lacks_offsets or names_ends:
            message = Text(
                "Give each hour by its start in {city} time, or with its offset.",
                city=market_city(),
            )
            self.fault(self.header, column, "wrong_clock", message)

    def raise_faults(self) -> None:
        if self.faults:
            raise Invalid(self.faults)

    def read(self, row: Row, column: Column, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(self.text(row, column))
        except Unreadable as error:
            self.fault(row, column, error.code, error.message)
            return None

    def read_if_filled(self, row: Row, column: Column, parse: Callable[[str], T]) -> T | None:
        """Like `read`, but an empty cell gives None without a fault."""
        return self.read(row, column, parse) if self.text(row, column) else None

    def number_parser(
        self,
        column: Column,
        unit: str | Text,
        is_unit: Callable[[str], bool],
        *,
        small: bool = False,
        separators: Collection[str] = (),
        decimals: int | None = None,
    ) -> Callable[[str], Decimal]:
        """A parser for the column's cells. Any unit, in a cell or the heading, must be `unit`.

        `small` numbers are below a thousand, so their point or comma is the decimal mark.
        `separators` and `decimals` are as for `quantity`.
        """

        def wrong_unit(written: str) -> Text:
            return Text(
                "{written} is not in {unit}. Nothing is converted; give it in {unit}.",
                written=quoted(written),
                unit=unit,
            )

        if not is_unit(self.unit_of(column)):
            self.fault(
                self.header, column, "wrong_unit", wrong_unit(self.text(self.header, column))
            )
        known: dict[tuple[str, str | None], Decimal] = {}

        def parse(cell: str) -> Decimal:
            if isinstance(cell, Merged):
                message = Text(
                    "This cell is merged with the one above. Give each row its own number."
                )
                raise Unreadable("merged_cell", message)
            mark = "." if isinstance(cell, Numeral) else self._decimal_mark
            if small:
                mark = own_mark(cell)
            if (cell, mark) not in known:
                if cell == UNCOMPUTED or cell.startswith(("#", "Err:")):
                    raise _broken(cell)
                if not cell:
                    raise Unreadable(
                        "missing_value", Text("This cell is empty. Give it in {unit}.", unit=unit)
                    )
                value, written_unit = quantity(cell, mark, separators=separators, decimals=decimals)
                if written_unit and not (folded(written_unit) and is_unit(written_unit)):
                    raise Unreadable("wrong_unit", wrong_unit(cell))
                known[cell, mark] = value
            return known[cell, mark]

        return parse

    def megawatt_parser(self, column: Column) -> Callable[[str], int]:
        number = self.number_parser(column, "MW", is_power_unit, decimals=0)

        def parse(cell: str) -> int:
            value = number(cell)
            if value != int(value) or not 0 <= value <= MAX_MW:
                message = Text(
                    "{cell} is no whole number of MW from 0 to {max_mw}.",
                    cell=quoted(cell),
                    max_mw=MAX_MW,
                )
                raise Unreadable("bad_mw", message)
            return int(value)

        return parse

    def _find_columns(self, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        seen: Counter[Column] = Counter()
        for place, heading in enumerate(self.header.cells):
            if found := recognise(heading, columns):
                seen[found.column] += 1
                pair = 1
                if found.column.repeats:
                    pair = seen[found.column] if found.pair is None else found.pair
                self._place(found.column.in_pair(pair), place, found.unit)
                self.pairs.setdefault(pair)
            elif heading and _may_matter(heading, columns, rows, place):
                names = ", ".join(column.name for column in columns)
                message = Text(
                    "{heading} is no known column. Remove it, or use one of {names}.",
                    heading=quoted(heading),
                    names=names,
                )
                self.faults.append(
                    Fault("unknown_column", message, _column_letter(place), self.header.number)
                )

    def _place(self, column: Column, place: int, unit: str) -> None:
        if column.name in self._places and column is not NOTE:
            message = Text("There are two {name} columns. Keep one.", name=column.name)
            self.fault(self.header, column, "repeated_column", message)
        self._places[column.name], self._units[column.name] = place, unit
        if column.numeric:
            self._numeric.append(place)
        if column is NOTE:
            self._notes.add(place)

    def _without_totals(self, rows: Sequence[Row]) -> list[Row]:
        worded = self._places_of(NOTE, BIDDER, GROUP, INDIVISIBLE)
        keys = set(self._places.values()) - worded
        places = Places(self._numeric, self._places_of(HOUR, TIME), self._places_of(BIDDER), keys)
        data = [row for row in rows if row.cells != self.header.cells]
        if self._notes:
            data = [row for row in data if not self._is_blank_form_row(row)]
        return list(without_totals(data, places, self.faults))

    def _is_blank_form_row(self, row: Row) -> bool:
        """A printed form numbers its rows beforehand, and some are left empty or struck out."""
        if any(row.cells[p] not in DASHES for p in self._numeric if p < len(row.cells)):
            return False
        filled = {place for place, cell in enumerate(row.cells) if cell not in DASHES}
        is_numbered = any(_RUNNING_NUMBER.fullmatch(row.cells[p]) for p in filled & self._notes)
        named = set(self._places.values())
        words = {p for p in filled - named if not any(map(str.isdigit, row.cells[p]))}
        return is_numbered and filled <= self._notes | words

    def _places_of(self, *columns: Column) -> set[int]:
        return {self._places[column.name] for column in columns if self.has(column)}

    def _mark_first_of_repeated_hour(self) -> None:
        """Where a star marks October's repeated hour, the same hour without one is the first."""
        clock = market_clock()
        if (hour := clock.repeated_hour) is None:
            return
        unmarked = re.compile(rf"0?{hour}:00( ?[-–] ?0?{hour + 1}:00)?")
        for place in self._places_of(HOUR, TIME):
            filled = [row for row in self.rows if place < len(row.cells)]
            stars = (row for row in filled if row.cells[place].endswith("*"))
            starred = {self.text(row, AUCTION).upper() for row in stars}
            if not starred:
                continue
            for row in filled:
                auction = self.text(row, AUCTION).upper()
                is_same_day = not auction or auction in starred or "" in starred
                if is_same_day and unmarked.fullmatch(row.cells[place]):
                    row.cells[place] += f" {clock.summer.upper()}"

    def _note_split_numbers(self) -> None:
        """Between commas, an unquoted decimal comma makes two cells of one number."""
        places = (p for p, heading in enumerate(self.header.cells) if folded(heading) in _REMARKS)
        remarks, is_wide = [p for p in places if p - 1 in self._numeric], len(self.pairs) > 1
        if not (self.header.commas and (remarks or is_wide)):
            return
        for number, cells, commas in self.rows:
            spills = any(
                p < len(cells) and cells[p].isdigit() and cells[p - 1].isdigit() for p in remarks
            )
            # Two split numbers shift the cells by a whole pair of MW and price.
            if spills or (is_wide and commas > self.header.commas + 1):
                message = Text(
                    "A comma seems to split a number here. Write it with a decimal point."
                )
                self._note(Fault("split_number", message, row=number))

    def _note_stray_cells(self) -> None:
        headings = self.header.cells
        unnamed = [place for place, heading in enumerate(headings) if not heading]
        for number, cells, _ in self.rows:
            if not unnamed and len(cells) <= len(headings):
                continue
            for place in (*unnamed, *range(len(headings), len(cells))):
                if place < len(cells) and cells[place]:
                    message = Text(
                        "{cell} stands under no heading. If it belongs to a number with a comma "
                        "in it, put that number in quotation marks.",
                        cell=quoted(cells[place]),
                    )
                    self._note(Fault("stray_cell", message, _column_letter(place), number))


def _broken(cell: str) -> Unreadable:
    problem = Text("This cell holds {cell}.", cell=quoted(cell))
    if cell == UNCOMPUTED:
        problem = Text("This cell holds a formula that was never computed.")
    remedy = Text("Correct it in the spreadsheet, and save again.")
    return Unreadable("broken_cell", Text.joined([problem, remedy]))


def _may_matter(heading: str, columns: Sequence[Column], rows: Sequence[Row], place: int) -> bool:
    """An unknown column of words is somebody's notes. Any other could be part of a binding bid."""
    values = {cells[place].casefold() for _, cells, _ in rows if place < len(cells)} - {""}
    names = [
        name for column in columns if column is not NOTE for name in (column.name, *column.aliases)
    ]
    is_misspelt = get_close_matches(folded(heading[:100]), names, cutoff=0.75)
    is_data = values <= _YES | _NO or all(_NUMERIC.fullmatch(value) for value in values)
    return bool(values and (is_misspelt or is_data or any(map(_TERMS.fullmatch, values))))


def _column_letter(place: int) -> str:
    rest, last = divmod(place, 26)
    return (_column_letter(rest - 1) if rest else "") + chr(ord("A") + last)


def yes_or_no(cell: str) -> bool:
    word = cell.casefold()
    if word not in _YES and word not in _NO:
        raise Unreadable("not_yes_or_no", Text("{cell} is neither yes nor no.", cell=quoted(cell)))
    return word in _YES
