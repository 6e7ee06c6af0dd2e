"""How pages write times and numbers, in the visitor's language."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from babel.dates import format_date, format_skeleton

from app.domain.auctions import Direction
from app.domain.errors import Fault
from app.domain.money import Currency
from app.domain.periods import ZONE, hour_labels
from app.formats.reports import Cell, Report
from app.web import language
from app.web.language import translate

_SPACE = "\N{NO-BREAK SPACE}"


def words(code: object) -> str:
    return str(code).replace("_", " ")


def day(value: date | None) -> str:
    if value is None:
        return "–"
    return f"{value:%Y.%m.%d.}" if language.current() == "hu" else f"{value:%Y-%m-%d}"


def period(name: str) -> str:
    """A year, month or day, from its name in the API."""
    return f"{name.replace('-', '.')}." if language.current() == "hu" and "-" in name else name


def month(value: date) -> str:
    return format_skeleton("yMMMM", datetime.combine(value, time.min), locale=language.current())


def weekday(value: date) -> str:
    return format_date(value, "EEE", locale=language.current())


def clock(instant: datetime) -> str:
    return f"{instant.astimezone(ZONE):%H:%M %Z}"


def moment(instant: datetime | None, precise: bool = False) -> str:
    if instant is None:
        return "–"
    local = instant.astimezone(ZONE)
    return f"{day(local)} {local:%H:%M{':%S.%f' if precise else ''} %Z}"


def number(value: Decimal) -> str:
    grouped = f"{value:,f}".replace(",", _SPACE)
    return grouped.replace(".", ",") if language.current() == "hu" else grouped


def amount(minor: int, currency: Currency | str) -> str:
    return number(Currency(currency).exact(minor))


def money(minor: int, currency: Currency | str) -> str:
    return f"{amount(minor, currency)}{_SPACE}{currency}"


def way(direction: Direction) -> str:
    return f"{_SPACE}→{_SPACE}".join(direction)


def spread(values: Any) -> str:
    """The lowest and the highest of some MW."""
    return "–".join(map(str, sorted({min(values), max(values)}))) if values else "–"


def fault(found: Fault) -> str:
    message = translate(found.message)
    return f"{translate(found.place)}: {message}" if found.row or found.field else message


def cell(value: Cell) -> str:
    if isinstance(value, datetime):
        return moment(value)
    if isinstance(value, date):
        return day(value)
    if isinstance(value, Decimal):
        return number(value)
    return "" if value is None else str(value)


def heading(column: str) -> str:
    known = {"mw": "MW", "mwh": "MWh", "cai": "CAI", "eic": "EIC", "vat": "VAT"}
    return known.get(column) or words(column).capitalize()


def figure_columns(report: Report) -> set[int]:
    cells = (pair for row in report.rows[:100] for pair in enumerate(row))
    return {index for index, value in cells if isinstance(value, int | Decimal)}


_OF_TIMES = (moment, clock, day, weekday, month, period, hour_labels)
_OF_VALUES = (amount, money, way, spread, words, fault, cell, heading, figure_columns)
FILTERS = {each.__name__: each for each in (*_OF_TIMES, *_OF_VALUES)}
