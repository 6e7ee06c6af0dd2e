"""A table of zone, start and price."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from app.domain import day_ahead
from app.domain.day_ahead import StatedPrice
from app.domain.errors import Invalid
from app.domain.text import Text
from app.formats.day_ahead.transparency import Export
from app.formats.tables import times
from app.formats.tables.cells import Row
from app.formats.tables.columns import CURRENCY, Column, currency_named, folded
from app.formats.tables.finding import read_table
from app.formats.tables.table import Table

MAX_PRICE_ROWS = 80_000
_ZONE = Column("zone", ("area", "bidding zone", "zona", "arzona", "terulet"))
_START = Column("start", ("from", "time", "kezdet", "kezdes", "idopont"))
_END = Column("end", ("until", "vege", "veg"))
_PRICE = Column("price", ("day ahead price", "ar"), numeric=True)
# What the Transparency Platform writes where it has no price.
_NO_PRICE = ("", "-", "–", "n/e", "n/a")


class ReadPrices(NamedTuple):
    prices: Sequence[StatedPrice]
    warnings: Sequence[Text] = ()


def other_auctions_left_out(count: int) -> list[Text]:
    text = Text(
        "Prices of another auction than the coupled day-ahead market were left out: {count}.",
        count=count,
    )
    return [text] if count else []


def _is_in_euros(unit: str) -> bool:
    words = folded(unit).split()
    return all(word in ("per", "in", "mwh") or currency_named(word) == "EUR" for word in words)


def read_price_table(data: bytes, zone: str | None) -> ReadPrices:
    export, optional = Export(), (_ZONE, _END, CURRENCY)
    table = read_table(
        data, (_START, _PRICE), optional, max_rows=MAX_PRICE_ROWS, adapt=export.own_rows
    )
    for column in (_START, _END):
        table.require_local_time(column)
    number = table.number_parser(_PRICE, "EUR/MWh", _is_in_euros, decimals=2)
    filled = [row for row in table.rows if table.text(row, _PRICE).casefold() not in _NO_PRICE]
    if not zone and not any(table.text(row, _ZONE) for row in filled) and filled:
        message = Text("The table names no zone. Add a column zone, or choose one for all rows.")
        raise Invalid.at("zone", "missing_column", message)
    prices = [_stated(table, row, number, zone) for row in filled]
    table.raise_faults()
    warnings = other_auctions_left_out(export.left_out)
    if empty := len(table.rows) - len(filled):
        warnings.append(Text("Rows with no price were left out: {count}.", count=empty))
    return ReadPrices(list(filter(None, prices)), warnings)


def _stated(
    table: Table, row: Row, number: Callable[[str], Decimal], usual_zone: str | None
) -> StatedPrice | None:
    """None after noting why the row cannot be read."""
    zone = table.text(row, _ZONE) or usual_zone
    if not zone:
        table.fault(row, _ZONE, "missing_value", Text("This is required."))
    if not _is_in_euros(table.text(row, CURRENCY)):
        table.fault(row, CURRENCY, "wrong_currency", Text("Give the prices in EUR."))
    start, price = table.read(row, _START, times.instant), table.read(row, _PRICE, number)
    end = table.read_if_filled(row, _END, times.instant)
    if not (zone and start) or price is None:
        return None
    try:
        cents, minutes = day_ahead.cents_of(price), day_ahead.minutes_between(start, end)
    except Invalid as refusal:
        table.faults += (replace(fault, row=row.number) for fault in refusal.faults)
        return None
    return StatedPrice(zone, start, cents, minutes, row.number)
