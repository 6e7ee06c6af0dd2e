"""Numbers as people write them, read without guessing."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from app.domain.errors import quoted
from app.domain.text import Text

_SPACES = re.compile(r"[\s'’]")
_CELL = re.compile(
    r"(?P<sign>[-+−]?)\s*(?P<before>[^\d\s.,+−-]*)\s*(?P<late_sign>[-+−]?)"
    r"(?P<digits>[0-9.,](?:[0-9.,\s'’]*[0-9.,])?)(?P<exponent>[eE][-+]?[0-9]{1,2})?"
    r"\s*(?P<after>[^\d]*)"
)
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_NO_CENTS = re.compile(r"(?<=[0-9])[.,][-–](?![0-9])")
_LONGEST = 40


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


def quantity(cell: str, file_mark: str | None) -> Quantity:
    """A number, and the unit or currency written beside it."""
    match = _CELL.fullmatch(_NO_CENTS.sub("", cell)) if len(cell) <= _LONGEST else None
    marks = _possible_marks(match["digits"]) if match else []
    if not match or not marks or (match["sign"] and match["late_sign"]):
        raise Unreadable(
            "not_a_number",
            Text("{cell} is not a number. Write it like 12 or 4.50.", cell=quoted(cell)),
        )
    digits, mark = match["digits"], marks[0]
    if match["exponent"] and _AMBIGUOUS.fullmatch(digits):
        mark = digits[-4]
    elif _AMBIGUOUS.fullmatch(digits):
        if file_mark is None:
            thousands, small = re.sub("[.,]", "", digits), digits.replace(",", ".")
            raise Unreadable(
                "ambiguous_number",
                Text(
                    "{cell} can mean {thousands} or {fraction}. Write it without a thousands "
                    "separator, and with at most two decimals.",
                    cell=quoted(cell),
                    thousands=thousands,
                    fraction=f"{Decimal(small).normalize():f}",
                ),
            )
        mark = file_mark
    plain = _SPACES.sub("", digits).replace("," if mark == "." else ".", "").replace(",", ".")
    sign = "-" if (match["sign"] or match["late_sign"]) in ("-", "−") else ""
    value = Decimal(sign + plain + (match["exponent"] or ""))
    return Quantity(value, f"{match['before']} {match['after']}".strip())
