"""One row of a table as a bid. Sheets and books share it."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial

from app.domain.bids import Bid, Flaw
from app.domain.money import Currency
from app.domain.product import ProductKind
from app.formats.tables.cells import Merged, Numeral, Row
from app.formats.tables.columns import INDIVISIBLE, MW, PRICE, Column, is_power_unit, is_price_unit
from app.formats.tables.numbers import Unreadable, thousands_separators
from app.formats.tables.table import DASHES, Table, yes_or_no

# What the office writes for a number that is illegible on paper. It makes the bid invalid.
ILLEGIBLE = "?"
_PLAIN_MW, _PLAIN_PRICE = re.compile(r"[1-9][0-9]{0,5}"), re.compile(r"[0-9]{1,9}([.,][0-9]{1,2})?")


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
        self._has_marks = table.has(INDIVISIBLE)
        self._columns = mw, price = MW.in_pair(pair), PRICE.in_pair(pair)
        is_price = partial(is_price_unit, kind=kind)
        decimals = kind.currency.decimals
        separators: set[str] = set()
        if not decimals:
            written = (cell for cell in table.texts(price) if not isinstance(cell, Numeral))
            separators = thousands_separators(written)
        self._mw = table.number_parser(mw, "MW", is_power_unit, decimals=0)
        self._price = table.number_parser(
            price, kind.price_label, is_price, separators=separators, decimals=decimals
        )

    def plain_bids(self, positions: Sequence[int]) -> list[Bid] | None:
        """Read all rows quickly, or give None unless each is just whole MW and a price in cents.

        Such a number has one reading, whatever the file's decimal mark is.
        """
        mw_cells, price_cells = map(self._table.texts, self._columns)
        is_plain = (
            self._kind.currency.decimals == 2
            and not (self._has_marks and any(self._table.texts(INDIVISIBLE)))
            and Merged not in map(type, mw_cells + price_cells)
            and all(map(_PLAIN_MW.fullmatch, mw_cells))
            and all(map(_PLAIN_PRICE.fullmatch, price_cells))
        )
        if not is_plain:
            return None
        parts = (cell.replace(",", ".").partition(".") for cell in price_cells)
        cents = (int(whole + fraction.ljust(2, "0")) for whole, _, fraction in parts)
        return list(map(Bid, map(int, mw_cells), cents, positions))

    def are_empty(self, row: Row) -> bool:
        return not any(self._table.text(row, column) for column in self._columns)

    def bid(self, row: Row, position: int) -> Bid:
        table, (mw_column, price_column) = self._table, self._columns
        indivisible = self._has_marks and bool(table.read(row, INDIVISIBLE, yes_or_no))
        mw_cell, price_cell = table.text(row, mw_column), table.text(row, price_column)
        priceless = price_cell in DASHES and not self._kind.is_band
        if priceless and mw_cell in DASHES:
            return Bid(0, 0, position)
        mw = self._number(row, mw_column, mw_cell, self._mw)
        if priceless and mw == 0:
            return Bid(0, 0, position, indivisible)
        price = self._number(row, price_column, price_cell, self._price)
        return assemble(self._kind.currency, mw, price, position, indivisible)

    def _number(
        self, row: Row, column: Column, written: str, parse: Callable[[str], Decimal]
    ) -> Decimal | str:
        try:
            return written if written == ILLEGIBLE else parse(written)
        except Unreadable as error:
            self._table.fault(row, column, error.code, error.message)
            return written
