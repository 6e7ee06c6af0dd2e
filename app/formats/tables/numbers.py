"""Numbers as people write them, read without guessing."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import NamedTuple

from app.domain.errors import quoted
from app.domain.text import Text
from app.formats.tables.cells import MOST_DECIMALS

_SPACES = re.compile(r"[\s'’]")
_CELL = re.compile(
    r"(?P<sign>[-+−]?)\s*(?P<before>[^\d\s.,+−-]*)\s*(?P<late_sign>[-+−]?)"
    r"(?P<digits>[0-9.,](?:[0-9.,\s'’]*[0-9.,])?)(?P<exponent>[eE][-+]?[0-9]{1,2})?"
    r"\s*(?P<after>[^\d]*)"
)
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])(?!000$)[0-9]{3}(?:\1[0-9]{3})*")
_NO_CENTS = re.compile(r"(?<=[0-9])[.,][-–](?![0-9])")
_LONGEST = 40
_NOISE_FROM_DECIMALS = 10


class Unreadable(Exception):
    """A cell that cannot be read. The table adds the place."""

    def __init__(self, code: str, message: Text) -> None:
        super().__init__(str(message))
        self.code = code
        self.message = message


class Quantity(NamedTuple):
    value: Decimal
    unit: str


def _pattern(mark: str) -> re.Pattern[str]:
    group = re.escape("," if mark == "." else ".")
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{3}})+|(?:[\s'’][0-9]{{3}})+)"
    fraction = rf"{re.escape(mark)}[0-9]+"
    return re.compile(rf"(?:[0-9]+|{grouped})(?:{fraction})?|{fraction}")


_BY_DECIMAL_MARK = {mark: _pattern(mark) for mark in ".,"}


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _BY_DECIMAL_MARK.items() if pattern.fullmatch(digits)]


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that a file's numbers agree on, if they show one."""
    shown = set()
    for cell in set(cells):
        if len(cell) <= _LONGEST and (match := _CELL.fullmatch(cell)):
            marks = _possible_marks(match["digits"])
            if len(marks) == 1:
                shown.add(marks[0])
    return shown.pop() if len(shown) == 1 else None


def thousands_separators(whole_numbers: Iterable[str]) -> set[str]:
    """The separators that these cells show, given that none of them can be a fraction.

    So `7,500` shows the comma. `7,000` shows nothing, since seven is a whole number too.
    """
    cells = (_parts(cell) for cell in set(whole_numbers))
    grouped = (_IN_THOUSANDS.fullmatch(cell["digits"]) for cell in cells if cell)
    return {found[1] for found in grouped if found}


def _parts(cell: str) -> re.Match[str] | None:
    return _CELL.fullmatch(_NO_CENTS.sub("", cell)) if len(cell) <= _LONGEST else None


def not_a_number(cell: object, decimals: int | None) -> Unreadable:
    message = Text("{cell} is not a number. Write it like 12 or 4.50.", cell=quoted(cell))
    if decimals == 0:
        message = Text("{cell} is not a number. Write a whole one, like 12.", cell=quoted(cell))
    return Unreadable("not_a_number", message)


def _ambiguous(cell: str, digits: str, decimals: int | None) -> Unreadable:
    problem = Text(
        "{cell} can mean {thousands} or {fraction}.",
        cell=quoted(cell),
        thousands=re.sub("[.,]", "", digits),
        fraction=f"{Decimal(digits.replace(',', '.')).normalize():f}",
    )
    remedy = Text("Write it without a thousands separator.")
    if decimals == 0:
        remedy = Text("Write it with digits only.")
    elif decimals == 2:
        remedy = Text("Write it without a thousands separator, and with at most two decimals.")
    return Unreadable("ambiguous_number", Text.joined([problem, remedy]))


def _without_noise(value: Decimal) -> Decimal:
    """A spreadsheet writes a formula's 5.27 into CSV as 5.26999999999998."""
    return Decimal(f"{value:.{MOST_DECIMALS}f}".rstrip("0"))


def own_mark(cell: str) -> str:
    """The decimal mark of a number that is known to be below a thousand."""
    return "," if "," in cell else "."


def quantity(
    cell: str,
    file_mark: str | None,
    *,
    separators: Collection[str] = (),
    decimals: int | None = None,
) -> Quantity:
    """A number, and the unit or currency written beside it.

    `separators` are known to group thousands. `decimals` is how many the number may have, and
    only chooses the advice in a refusal.
    """
    match = _parts(cell)
    marks = _possible_marks(match["digits"]) if match else []
    if not match or not marks or (match["sign"] and match["late_sign"]):
        raise not_a_number(cell, decimals)
    digits, mark = match["digits"], marks[0]
    if _AMBIGUOUS.fullmatch(digits):
        written = digits[-4]
        if match["exponent"]:
            mark = written
        elif file_mark:
            mark = file_mark
        elif written in separators:
            mark = "," if written == "." else "."
        else:
            raise _ambiguous(cell, digits, decimals)
    plain = _SPACES.sub("", digits).replace("," if mark == "." else ".", "").replace(",", ".")
    sign = "-" if (match["sign"] or match["late_sign"]) in ("-", "−") else ""
    value = Decimal(sign + plain + (match["exponent"] or ""))
    if len(plain.partition(".")[2]) > _NOISE_FROM_DECIMALS and not match["exponent"]:
        value = _without_noise(value)
    return Quantity(value, f"{match['before']} {match['after']}".strip())
