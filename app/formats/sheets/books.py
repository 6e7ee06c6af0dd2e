"""A book: all the bids of one auction in one table, for clearing without a database."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import time
from functools import cache, lru_cache, partial
from typing import NamedTuple

from app.domain.clearing import Book
from app.domain.errors import Invalid, quoted
from app.domain.hours import step_of
from app.domain.periods import microseconds
from app.domain.product import ProductKind
from app.domain.text import Text
from app.formats.sheets.bid_cells import BidCells
from app.formats.tables import times
from app.formats.tables.cells import Row
from app.formats.tables.columns import (
    AUCTION,
    BIDDER,
    CURRENCY,
    DAY,
    DIRECTION,
    GROUP,
    HOUR,
    INDIVISIBLE,
    MW,
    NOTE,
    PRICE,
    TIME,
    currency_named,
)
from app.formats.tables.finding import read_table
from app.formats.tables.numbers import Unreadable
from app.formats.tables.table import Table

MAX_BOOK_ROWS = 2_000_000
MAX_BOOK_BYTES = 256 * 2**20
_OF_THE_AUCTION = (AUCTION, DAY, DIRECTION)
_TIME_OF_DAY = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]{1,6}))?)?")


class _Moment(NamedTuple):
    microseconds: int
    dated: bool


class ReadBook(NamedTuple):
    book: Book
    atc_mw: Sequence[int]


def read_book(data: bytes, kind: ProductKind, atc_mw: Sequence[int], gate: str | None) -> ReadBook:
    """One ATC serves every hour up to the book's last; a list gives one for each hour."""
    table = read_table(
        data,
        (BIDDER, MW, PRICE),
        (HOUR, TIME, INDIVISIBLE, GROUP, NOTE, CURRENCY, *_OF_THE_AUCTION),
        max_rows=MAX_BOOK_ROWS,
        max_bytes=MAX_BOOK_BYTES,
    )
    if len(atc_mw) > 1 and kind.is_band:
        raise Invalid.at(
            "--atc", "bad_atc", Text("Give one value, since this rulebook sells one band.")
        )
    if len(atc_mw) > 1 and not table.has(HOUR):
        raise Invalid.at(
            "--atc", "bad_atc", Text("Give one value, since the book has no hour column.")
        )
    _require_one_auction(table, kind)
    cells = BidCells(table, kind)
    hour = cache(partial(_position, kind=kind, atc_count=len(atc_mw)))
    bids = [
        cells.bid(row, (table.read(row, HOUR, hour) if table.has(HOUR) else None) or 1)
        for row in table.rows
    ]
    bidders = [_bidder(table, row) for row in table.rows]
    received, closes = _receipt_times(table, gate)
    book = Book(bids, bidders, received, closes, _groups(table, bidders))
    table.raise_faults()
    if len(atc_mw) == 1:
        atc_mw = [atc_mw[0]] * max((bid.position for bid in bids), default=1)
    return ReadBook(book, atc_mw)


def _require_one_auction(table: Table, kind: ProductKind) -> None:
    for column in filter(table.has, (CURRENCY, *_OF_THE_AUCTION)):
        first_rows = {table.text(row, column): row for row in reversed(table.rows)}
        stated = sorted((row.number, text) for text, row in first_rows.items() if text)
        for _, text in stated:
            if column is CURRENCY and currency_named(text) != kind.currency:
                message = Text(
                    "Prices under this rulebook are in {currency}.", currency=kind.currency.value
                )
                table.fault(first_rows[text], column, "wrong_currency", message)
            elif column is not CURRENCY and text != stated[0][1]:
                message = Text(
                    "A book is one auction's. A day of receipt belongs in the time column."
                )
                table.fault(first_rows[text], column, "several_auctions", message)


def _position(cell: str, kind: ProductKind, atc_count: int) -> int:
    if kind.is_band:
        if cell not in ("", "1"):
            raise Unreadable(
                "hour_in_band", Text("This rulebook sells one band. Remove the hours.")
            )
        return 1
    position = times.position(cell, None, step_of(kind.part_minutes))
    if 1 < atc_count < position:
        raise Unreadable(
            "no_such_hour",
            Text(
                "--atc has {atc_count} values, none for hour {position}.",
                atc_count=atc_count,
                position=position,
            ),
        )
    return position


@lru_cache(maxsize=10_000)
def _one_spelling(name: str) -> str:
    """Names that look the same are one bidder, with one cap."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _bidder(table: Table, row: Row) -> str:
    bidder = _one_spelling(table.text(row, BIDDER))
    if not bidder:
        table.fault(row, BIDDER, "missing_value", Text("This cell is empty. Name the bidder."))
    return bidder


def _groups(table: Table, bidders: Sequence[str]) -> dict[str, str]:
    groups: dict[str, str] = {}
    for row, bidder in zip(table.rows, bidders, strict=True):
        group = _one_spelling(table.text(row, GROUP)).casefold()
        if group and groups.setdefault(bidder, group) != group:
            message = Text(
                "An earlier row puts {bidder} in {group}. Keep one.",
                bidder=quoted(bidder),
                group=quoted(groups[bidder]),
            )
            table.fault(row, GROUP, "two_groups", message)
    return groups


def _moment(cell: str) -> _Moment:
    if match := _TIME_OF_DAY.fullmatch(times.on_24_hours(cell)):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        try:
            time(hour, minute, second)
        except ValueError:
            raise Unreadable(
                "bad_time", Text("{cell} is no time of day.", cell=quoted(cell))
            ) from None
        seconds = (hour * 60 + minute) * 60 + second
        return _Moment(seconds * 10**6 + int((match[4] or "").ljust(6, "0")), dated=False)
    try:
        return _Moment(microseconds(times.instant(cell)), dated=True)
    except Unreadable as error:
        if error.code.startswith("ambiguous"):
            raise
        message = Text(
            "{cell} is no time. Write it like 09:30:00 or 2027-03-01T09:30:00+01:00.",
            cell=quoted(cell),
        )
        raise Unreadable("bad_time", message) from None


def _receipt_times(table: Table, gate: str | None) -> tuple[list[int], int | None]:
    if not table.has(TIME):
        if gate is not None:
            raise Invalid.at(
                "--gate", "no_times", Text("The book has no time column to compare it with.")
            )
        return [0] * len(table.rows), None
    parse = cache(_moment)
    moments = [table.read(row, TIME, parse) for row in table.rows]
    first = next(filter(None, moments), None)
    mixed = Text("Give all times with a date, or all without.")
    for row, moment in zip(table.rows, moments, strict=True):
        if moment and first and moment.dated != first.dated:
            table.fault(row, TIME, "mixed_times", mixed)
    try:
        closes = None if gate is None else _moment(gate)
    except Unreadable as error:
        raise Invalid.at("--gate", error.code, error.message) from None
    if closes and first and closes.dated != first.dated:
        raise Invalid.at(
            "--gate",
            "mixed_times",
            Text.joined([Text("It cannot be compared with the book."), mixed]),
        )
    received = [moment.microseconds if moment else 0 for moment in moments]
    return received, closes.microseconds if closes else None
