"""One row of a table as a bid. Sheets and books share it."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from app.domain.bids import Bid, Flaw
from app.domain.money import Currency
from app.domain.product import ProductKind
from app.formats.tables.cells import Numeral, Row
from app.formats.tables.columns import INDIVISIBLE, MW, PRICE, Column, is_power_unit, is_price_unit
from app.formats.tables.numbers import thousands_separators
from app.formats.tables.table import DASHES, Table, yes_or_no

# What the office writes for a number that is illegible on paper. It makes the bid invalid.
ILLEGIBLE = "?"


def assemble(
    currency: Currency, mw: Decimal | str, price: Decimal | str, position: int, indivisible: bool
) -> Bid:
    """A bid from its numbers; a text stands for one that could not be read."""
    if isinstance(mw, Decimal) and isinstance(price, Decimal):
        return Bid.written(mw, price, currency, position, indivisible)
    numbers, unread = [], []
    for column, value in (("mw", mw), ("price", price)):
        numbers.append(Decimal(0) if isinstance(value, str) else value)
        if isinstance(value, str):
            unread.append(Flaw(column, value))
    bid = Bid.written(numbers[0], numbers[1], currency, position, indivisible)
    return bid._replace(flaws=(*bid.flaws, *unread))


class BidCells:
    """One pair of MW and price columns. A wide table has several."""

    def __init__(self, table: Table, kind: ProductKind, pair: int = 1) -> None:
        self._table = table
        self._kind = kind
        self._columns = mw, price = MW.in_pair(pair), PRICE.in_pair(pair)
        is_price = partial(is_price_unit, kind=kind)
        decimals = kind.currency.decimals
        written = (table.text(row, price) for row in (() if decimals else table.rows))
        separators = thousands_separators(cell for cell in written if not isinstance(cell, Numeral))
        self._mw = table.number_parser(mw, "MW", is_power_unit, decimals=0)
        self._price = table.number_parser(
            price, kind.price_label, is_price, separators=separators, decimals=decimals
        )

    def bid(self, row: Row, position: int) -> Bid:
        table, (mw_column, price_column) = self._table, self._columns
        indivisible = table.has(INDIVISIBLE) and bool(table.read(row, INDIVISIBLE, yes_or_no))
        priceless = not self._kind.is_band and table.text(row, price_column) in DASHES
        if priceless and table.text(row, mw_column) in DASHES:
            return Bid(0, 0, position)
        mw = self._number(row, mw_column, self._mw)
        price = (
            Decimal(0) if priceless and mw == 0 else self._number(row, price_column, self._price)
        )
        return assemble(self._kind.currency, mw, price, position, indivisible)

    def _number(self, row: Row, column: Column, parse: Callable[[str], Decimal]) -> Decimal | str:
        written = self._table.text(row, column)
        value = None if written == ILLEGIBLE else self._table.read(row, column, parse)
        return written if value is None else value
