"""A workbook's typed cells as the text that the table reader takes."""

from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from app.domain.errors import Invalid, TooLarge

MAX_FILE_BYTES = 5 * 2**20
MAX_COLUMNS = 300
UNCOMPUTED = "=formula"
_SIGNS = {"EUR": ("€", "EUR"), "HUF": ("Ft", "HUF"), "USD": ("USD", '"$"', "[$$")}


class Row(NamedTuple):
    """`number` is what a spreadsheet shows beside the row."""

    number: int
    cells: list[str]


class Numeral(str):
    """A cell that the workbook stores as a number, so its point is a decimal point."""


def numeral(value: float | str, unit: str = "") -> str:
    """A spreadsheet holds 15 digits. Beyond them lies only the noise of binary fractions."""
    exact = Decimal(f"{float(value):.15g}").scaleb(2 if unit == "%" else 0)
    return Numeral(f"{exact.normalize():f} {unit}".strip())


def moment(value: datetime | time | timedelta) -> str:
    if isinstance(value, timedelta):
        return str(value)
    return value.isoformat(" ") if isinstance(value, datetime) else value.isoformat()


def formatted(value: float | str, number_format: str, *, from_1904: bool) -> str:
    """Excel stores times as numbers, and shows a currency only through the cell's format."""
    if is_date_format(number_format):
        return moment(from_excel(float(value), MAC_EPOCH if from_1904 else WINDOWS_EPOCH))
    shown = (unit for unit, signs in _SIGNS.items() if any(s in number_format for s in signs))
    return numeral(value, "%" if number_format.endswith("%") else next(shown, ""))


def place(cells: list[str], column: int, text: str) -> None:
    if text:
        if column >= MAX_COLUMNS:
            raise too_wide()
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text


def too_wide() -> TooLarge:
    return TooLarge("too_many_columns", f"A table has at most {MAX_COLUMNS} columns.")


def damaged() -> Invalid:
    message = "This workbook is damaged, or locked with a password. Save it again as XLSX or CSV."
    return Invalid.at("file", "unreadable_file", message)
