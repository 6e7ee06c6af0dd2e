"""How pages write times and numbers."""

from datetime import date, datetime
from typing import Any

from app.domain.auctions import Direction
from app.domain.money import Currency
from app.domain.periods import hour_labels, local_text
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


FILTERS = {f.__name__: f for f in (moment, day, amount, money, way, spread, words, hour_labels)}
