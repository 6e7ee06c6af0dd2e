"""How pages write times and numbers."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from app.domain.auctions import Direction
from app.domain.money import Currency
from app.domain.periods import hour_labels, local_text
from app.formats.reports import Cell, Report
from app.web.forms import words


def moment(instant: datetime | None, precise: bool = False) -> str:
    return local_text(instant, precise=precise) if instant else "–"


def day(value: date | None) -> str:
    return value.isoformat() if value else "–"


def amount(minor: int, currency: Currency | str) -> str:
    return Currency(currency).grouped(minor)


def money(minor: int, currency: Currency | str) -> str:
    return f"{amount(minor, currency)}\N{NO-BREAK SPACE}{currency}"


def way(direction: Direction) -> str:
    return f"{direction.source}\N{NO-BREAK SPACE}→\N{NO-BREAK SPACE}{direction.sink}"


def spread(values: Any) -> str:
    """The lowest and the highest of some MW."""
    return "–".join(map(str, sorted({min(values), max(values)}))) if values else "–"


def cell(value: Cell) -> str:
    if isinstance(value, datetime):
        return moment(value)
    if isinstance(value, date):
        return day(value)
    if isinstance(value, Decimal):
        return f"{value:,f}".replace(",", "\N{NO-BREAK SPACE}")
    return "" if value is None else str(value)


def heading(column: str) -> str:
    known = {"mw": "MW", "mwh": "MWh", "cai": "CAI", "eic": "EIC", "vat": "VAT"}
    return known.get(column) or words(column).capitalize()


def figure_columns(report: Report) -> set[int]:
    cells = (pair for row in report.rows[:100] for pair in enumerate(row))
    return {index for index, value in cells if isinstance(value, int | Decimal)}


_OF_VALUES = (moment, day, amount, money, way, spread, words, hour_labels)
FILTERS = {each.__name__: each for each in (*_OF_VALUES, cell, heading, figure_columns)}
