"""How pages write times and numbers, in the visitor's language."""

from collections.abc import Callable, Collection, Container
from datetime import date, datetime, time
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum
from typing import NamedTuple

from babel.dates import format_date, format_skeleton

from app.domain import prices
from app.domain.auctions import Direction
from app.domain.hours import Window
from app.domain.money import Currency
from app.domain.periods import market_zone
from app.domain.product import Product
from app.domain.ranges import range_text
from app.domain.text import Text
from app.formats.reports import Cell, Report
from app.web import language
from app.web.names import border_name, country_name, rulebook_words

_SPACE = "\N{NO-BREAK SPACE}"
# A shorter whole number may be a year.
_GROUPED_FROM = 10_000
_HUNGARIAN_PARTS = {"W": "hét", "Q": "negyedév"}
_ABBREVIATIONS = {"mw": "MW", "mwh": "MWh", "cai": "CAI", "eic": "EIC", "vat": "VAT", "id": "ID"}


class Column(NamedTuple):
    """A table's heading. A `minor` column is left out on a phone, and `sort` is its sorting key."""

    label: Text | str
    num: bool = False
    minor: bool = False
    sort: str | None = None


def term(name: str) -> str:
    """One of our own names, such as a status. Never give it what a person typed."""
    return language.render(Text.term(name))


def day(value: date | None) -> str:
    return "–" if value is None else language.current().day(value)


def period(name: str) -> str:
    """From its name in the API."""
    if hours := name[11:]:
        return f"{period(name[:10])} {hours.replace('-', ':00–')}:00"
    year, _, part = name.partition("-")
    if part.isalpha():
        return f"{year} {term(part)}"
    if language.current().code != "hu" or not part:
        return name
    if part[0] in _HUNGARIAN_PARTS:
        return f"{year}. {int(part[1:])}. {_HUNGARIAN_PARTS[part[0]]}"
    return f"{name.replace('-', '.')}."


def month(value: date) -> str:
    return format_skeleton(
        "yMMMM", datetime.combine(value, time.min), locale=language.current().code
    )


def weekday(value: date) -> str:
    return format_date(value, "EEE", locale=language.current().code)


def clock(instant: datetime) -> str:
    return f"{instant.astimezone(market_zone()):%H:%M %Z}"


def moment(instant: datetime | None, precise: bool = False) -> str:
    if instant is None:
        return "–"
    local = instant.astimezone(market_zone())
    return f"{day(local)} {local:%H:%M{':%S.%f' if precise else ''} %Z}"


def exactly(instant: datetime) -> str:
    """As a form takes it. The offset tells the two hours apart that a clock repeats."""
    return instant.astimezone(market_zone()).isoformat(" ", "minutes")


def amount(minor: int, currency: Currency | str) -> str:
    return language.current().number(Currency(currency).exact(minor))


def money(minor: int, currency: Currency | str) -> str:
    return f"{amount(minor, currency)}{_SPACE}{currency}"


def per_mwh(price: int, product: Product) -> str:
    """For comparison only, so it is rounded."""
    return f"{cell(prices.per_mwh(product, price))}{_SPACE}{product.currency}/MWh"


def in_cents(price: Decimal) -> str:
    """A price for comparison only, at a glance."""
    return cell(price.quantize(Decimal("0.01"), ROUND_HALF_UP))


def in_path(direction: Direction) -> dict[str, str]:
    """For a link to a page that is about one direction."""
    return {"source": direction.source, "sink": direction.sink, "border": direction.border}


def in_query(direction: Direction) -> dict[str, str]:
    return {"from": direction.source, "to": direction.sink, "border": direction.border}


def way(direction: Direction) -> str:
    return direction.arrow.replace(" → ", f"{_SPACE}→{_SPACE}")


def spread(values: Collection[int] | None) -> str:
    """The lowest and the highest of some MW."""
    return str(range_text(values)) if values else "–"


def cell(value: Cell) -> str:
    if isinstance(value, StrEnum):
        return term(value)
    if isinstance(value, Text):
        return language.render(value)
    if isinstance(value, datetime):
        return moment(value)
    if isinstance(value, date):
        return day(value)
    if isinstance(value, Decimal) or (isinstance(value, int) and abs(value) >= _GROUPED_FROM):
        return language.current().number(Decimal(value))
    return "" if value is None else str(value)


def interval_heading(window: Window) -> str:
    return language.render(Text("Hour") if window.is_hourly else Text("Interval"))


def heading(column: str) -> str:
    words = " ".join(_ABBREVIATIONS.get(word, word) for word in term(column).split(" "))
    return words[:1].upper() + words[1:]


# A phone leaves these out, to have room for the figures.
_MINOR = ("entry", "debtor", "eic", "tax_code", "supplied_in", "documents")


def report_columns(report: Report, sortable: Container[str]) -> list[Column]:
    cells = (pair for row in report.rows[:100] for pair in enumerate(row))
    figures = {index for index, value in cells if isinstance(value, int | Decimal)}
    return [
        Column(heading(name), index in figures, name in _MINOR, name if name in sortable else None)
        for index, name in enumerate(report.columns)
    ]


_OF_TIMES = (moment, exactly, clock, day, weekday, month, period)
_OF_VALUES = (amount, money, per_mwh, in_cents, way, in_path, in_query, spread, cell)
_OF_WORDS = (
    term,
    heading,
    interval_heading,
    report_columns,
    border_name,
    country_name,
    rulebook_words,
)
FILTERS: dict[str, Callable[..., object]] = {
    each.__name__: each for each in (*_OF_TIMES, *_OF_VALUES, *_OF_WORDS)
}
