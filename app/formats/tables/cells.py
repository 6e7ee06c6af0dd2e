"""A workbook's typed cells as the text that the table reader takes."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from app.domain.errors import Invalid, TooLarge
from app.domain.text import Text

MAX_FILE_BYTES = 5 * 2**20
MAX_COLUMNS = 300
MOST_DECIMALS = 8
UNCOMPUTED = "=formula"
# How the containers of workbooks begin.
_ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A stored number that has no noise to drop.
_TIDY = re.compile(r"(0|[1-9][0-9]{0,8})(\.[0-9]{0,3}[1-9])?")


class Row(NamedTuple):
    """`number` is what a spreadsheet shows beside the row.

    `commas` counts a line's separators where they are commas, which a number may hold too.
    """

    number: int
    cells: list[str]
    commas: int = 0


class Tab(NamedTuple):
    """One sheet of a workbook. A text file is a tab with no name."""

    name: str
    rows: Iterator[Row]


class Numeral(str):
    """A cell that the workbook stores as a number, so its point is a decimal point."""


class Merged(str):
    """A cell that is merged with the one above it, and has that one's text."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, OLE))


def merged_down(rows: Iterable[Row], last_rows: Mapping[tuple[int, int], int]) -> Iterator[Row]:
    """Repeat each merged cell's text in the filled rows that it covers.

    `last_rows` says, by row and column, how far down a cell is merged.
    """
    reaching: dict[int, tuple[int, str]] = {}
    for row in rows:
        cells = row.cells
        if cells and reaching:
            cells = list(cells)
            for column, (last, text) in reaching.items():
                if row.number <= last:
                    place(cells, column, Merged(text))
        if last_rows:
            for column, text in enumerate(row.cells):
                if (row.number, column) in last_rows:
                    reaching[column] = last_rows[row.number, column], text
        yield Row(row.number, cells)


def numeral(value: float | str, unit: str = "", *, percent: bool = False) -> str:
    """A stored number as text, rounded to drop the noise of binary fractions."""
    if not (unit or percent) and isinstance(value, str) and _TIDY.fullmatch(value):
        return Numeral(value)
    exact = Decimal(f"{round(float(value), MOST_DECIMALS):.15g}").scaleb(2 if percent else 0)
    return Numeral(f"{exact.normalize():f} {unit}".strip())


def moment(value: datetime | time | timedelta) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat(" ") if isinstance(value, datetime) else value.isoformat()


def place(cells: list[str], column: int, text: str) -> None:
    if not text:
        return
    if column >= MAX_COLUMNS:
        raise too_wide()
    if column == len(cells):
        cells.append(text)
    else:
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text


def too_wide() -> TooLarge:
    return TooLarge(
        "too_many_columns",
        Text("A table has at most {max_columns} columns.", max_columns=MAX_COLUMNS),
    )


def damaged() -> Invalid:
    message = Text(
        "This workbook is damaged, or locked with a password. Save it again as XLSX or CSV."
    )
    return Invalid.at("file", "unreadable_file", message)
