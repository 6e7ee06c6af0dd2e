"""A bid sheet, from JSON, a table, a Bid document or a typed form. All end as one `Draft`."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, Literal, NamedTuple

from app.domain.bids import MAX_MW, Bid, SheetCheck
from app.domain.errors import Fault, Invalid, TooLarge, quoted
from app.domain.periods import clock_hours
from app.domain.rulebook import Rulebook
from app.domain.sheets import STANDING_HOURS
from app.formats import xml
from app.formats.bid_cells import ILLEGIBLE, BidCells, assemble
from app.formats.documents import load_json
from app.formats.entsoe.bids import Product, bids_in, check_interval
from app.formats.entsoe.documents import BID, Header, checked_header
from app.formats.tables import times
from app.formats.tables.cells import Row
from app.formats.tables.columns import (
    AUCTION,
    CURRENCY,
    DAY,
    DIRECTION,
    FROM,
    HOUR,
    INDIVISIBLE,
    MW,
    NOTE,
    PRICE,
    TIME,
    TO,
    currency_named,
)
from app.formats.tables.finding import read_table
from app.formats.tables.numbers import Unreadable
from app.formats.tables.table import Table
from app.formats.xml import Element

MAX_SHEET_ROWS = 5000
_AUCTION_ID = re.compile(r"\b[A-Z]{2}-[A-Z]{2}-[YMDS]-[0-9]{4}(?:-[0-9]{2}){0,2}(?:-R[0-9]+)?\b")
_DECIMAL = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_CENTS = re.compile(r"[0-9]{1,9}\.[0-9]{2}")
_KEYS = frozenset(("mw", "price", "hour", "indivisible"))


class Upload(NamedTuple):
    """A sheet as it arrived. In a `form`, the first line is a header that nobody typed."""

    data: bytes
    kind: Literal["json", "file", "form"]


class Target(NamedTuple):
    """What a sheet is read for. An hourly sheet with no `day` holds standing bids."""

    name: str
    rulebook: Rulebook
    day: date | None
    # Needed to read an ENTSO-E document.
    product: Product | None = None

    @classmethod
    def of(cls, code: str, rulebook: Rulebook, first_day: date) -> "Target":
        return cls(code, rulebook, first_day if rulebook.hourly else None)

    @property
    def standing(self) -> bool:
        return self.rulebook.hourly and self.day is None

    def positions(self, hour: str | int | None) -> Sequence[int]:
        """Where a bid with this hour belongs. A standing bid with none is for every hour."""
        if not self.rulebook.hourly:
            if hour not in (None, ""):
                message = "This auction sells one band for the whole period. Leave the hour out."
                raise Unreadable("hour_in_band", message)
            return (1,)
        if self.standing and hour in (None, ""):
            return range(1, STANDING_HOURS + 1)
        position = times.position("" if hour is None else str(hour), self.day)
        if self.standing and position > STANDING_HOURS:
            raise Unreadable("no_such_hour", "Standing bids go by the clock, from hour 1 to 24.")
        return (position,)


@dataclass(slots=True)
class Draft:
    """What was read: bids with their row numbers, and whatever could not be read."""

    rulebook: Rulebook
    bids: list[Bid] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    document: Header | None = None
    withdraws: bool = False
    # What follows `mw` or `price` in the name of each bid's column.
    _suffixes: list[str] = field(default_factory=list)

    def add(self, row: int, bid: Bid, positions: Sequence[int], suffix: str = "") -> None:
        """With no positions, the hour could not be read; the bid's other faults still count."""
        if bid.is_blank(self.rulebook):
            return
        for position in positions:
            self.bids.append(bid if position == bid.position else bid._replace(position=position))
            self.rows.append(row)
            self._suffixes.append(suffix)
        if len(self.bids) > MAX_SHEET_ROWS:
            raise TooLarge("too_many_rows", f"A sheet has at most {MAX_SHEET_ROWS} bids.")
        if not positions:
            breaches = SheetCheck(self.rulebook, None).breaches([bid])
            self._merge([breach.fault([row], [suffix]) for breach in breaches])

    def add_numbered(self, bids: Sequence[Bid]) -> None:
        self.bids += bids
        self.rows += range(1, len(bids) + 1)
        self._suffixes += [""] * len(bids)

    def check(self, atc_mw: Sequence[int] | None) -> None:
        """Add the faults under the rulebook to those of reading."""
        breaches = SheetCheck(self.rulebook, atc_mw).breaches(self.bids)
        self._merge([breach.fault(self.rows, self._suffixes) for breach in breaches])

    def _merge(self, faults: list[Fault]) -> None:
        if faults:
            unread = {(fault.row, fault.field) for fault in self.faults if fault.row}
            self.faults.extend(f for f in dict.fromkeys(faults) if (f.row, f.field) not in unread)

    def accepted(self) -> list[Bid]:
        if self.faults:
            raise Invalid(self.faults, "invalid_sheet")
        if not self.bids and not self.withdraws:
            message = "The sheet has no bids. To take back a sheet, withdraw it."
            raise Invalid([Fault("empty_sheet", message, "bids")], "invalid_sheet")
        return self.bids


def read_sheet(upload: Upload, target: Target) -> Draft:
    try:
        if upload.kind == "json":
            return _from_json(load_json(upload.data), target)
        if target.product and xml.looks_like_xml(upload.data):
            return _from_document(xml.parse(upload.data), target.product)
        return _from_table(upload, target)
    except Invalid as refusal:
        return Draft(target.rulebook, faults=list(refusal.faults))


def _from_table(upload: Upload, target: Target) -> Draft:
    rulebook = target.rulebook
    required = [replace(column, repeats=rulebook.hourly) for column in (MW, PRICE)]
    optional = (HOUR, TIME, INDIVISIBLE, AUCTION, CURRENCY, DAY, DIRECTION, FROM, TO, NOTE)
    first_row = 0 if upload.kind == "form" else 1
    table = read_table(
        upload.data, required, optional, max_rows=MAX_SHEET_ROWS, first_row=first_row
    )
    if target.day and not (table.has(HOUR) or table.has(TIME)):
        message = "No heading for hour was found. Start the table with a row like: hour,mw,price"
        raise Invalid.at("hour", "missing_column", message, table.header.number)
    draft = Draft(rulebook, faults=table.faults)
    pairs = {pair: BidCells(table, rulebook, pair) for pair in table.pairs}
    hour = cache(target.positions)
    _check_titles(table, target)
    for row in table.rows:
        _check_names(table, row, target)
        positions = _hour_of(table, row, hour)
        for pair, cells in pairs.items():
            draft.add(row.number, cells.bid(row, 1), positions, "" if pair == 1 else f" {pair}")
    return draft


def _hour_of(table: Table, row: Row, hour: Callable[[str], Sequence[int]]) -> Sequence[int]:
    """By its number, its clock time or both."""
    columns = [column for column in (HOUR, TIME) if table.text(row, column)] or [HOUR]
    first, *second = (table.read(row, column, hour) for column in columns)
    if first and second and second[0] not in (first, None):
        table.fault(row, TIME, "bad_hour", f"This is not hour {first[0]}, as the row says it is.")
    return first or ()


def _from_document(root: Element, product: Product) -> Draft:
    """A row is a series' place in the document."""
    draft = Draft(product.rulebook, document=checked_header(root, BID, product.addressing))
    listed = root.findall("Bid_TimeSeries")
    draft.withdraws, ids = not listed, Counter(xml.text_at(each, "mRID") for each in listed)
    try:
        check_interval(root, product)
    except Unreadable as error:
        raise Invalid.at("period.timeInterval", error.code, str(error)) from None
    for number, series in enumerate(listed, 1):
        try:
            if ids[xml.text_at(series, "mRID")] > 1 or not xml.text_at(series, "mRID"):
                raise Unreadable("repeated_series", "Give each series an mRID of its own.")
            for bid in bids_in(series, product):
                draft.add(
                    number,
                    bid,
                    [bid.position],
                    f" in hour {bid.position}" * product.rulebook.hourly,
                )
        except Unreadable as error:
            draft.faults.append(Fault(error.code, str(error), "Bid_TimeSeries", number))
    return draft


def _other(named: str, expected: object) -> str:
    return f"The file names {quoted(named)}, but this sheet is for {expected}. Check the file."


def _check_titles(table: Table, target: Target) -> None:
    currency = target.rulebook.currency
    for row in table.titles:
        title = " ".join(row.cells)
        for named in _AUCTION_ID.findall(title):
            if named != target.name:
                table.fault(row, AUCTION, "wrong_auction", _other(named, target.name))
        currencies = set(filter(None, map(currency_named, re.findall(r"\w+|€", title))))
        if currencies and currency not in currencies:
            table.fault(row, CURRENCY, "wrong_currency", _other(currencies.pop(), currency))


def _check_names(table: Table, row: Row, target: Target) -> None:
    currency = target.rulebook.currency
    if (named := table.text(row, AUCTION)) and named.upper() != target.name:
        table.fault(row, AUCTION, "wrong_auction", _other(named, target.name))
    if (named := table.text(row, CURRENCY)) and currency_named(named) != currency:
        table.fault(row, CURRENCY, "wrong_currency", _other(named, currency))
    source, sink = re.findall(r"\b[A-Z]{2}\b", target.name)[:2]
    for column, expected in ((DIRECTION, source + sink), (FROM, source), (TO, sink)):
        named = table.text(row, column)
        if named and re.sub(r"\bTO\b|[^A-Z<←]", "", named.upper()) != expected:
            table.fault(row, column, "wrong_direction", _other(named, f"{source} to {sink}"))
    if target.day and (named := table.text(row, DAY)):
        day = table.read(row, DAY, times.calendar_day)
        if day and day != target.day:
            table.fault(row, DAY, "wrong_day", _other(named, target.day))


def _from_json(document: Any, target: Target) -> Draft:
    if not isinstance(document, dict) or not isinstance(document.get("bids"), list):
        message = 'Send an object like {"bids": [{"mw": 10, "price": "4.50"}]}.'
        raise Invalid.at("bids", "bad_shape", message)
    if len(document["bids"]) > MAX_SHEET_ROWS:
        raise TooLarge("too_many_rows", f"A sheet has at most {MAX_SHEET_ROWS} bids.")
    reader = _JsonBids(target)
    for key in sorted(document.keys() - {"bids"}):
        reader.draft.faults.append(Fault("unknown_field", f"Remove {quoted(key)}.", "body"))
    if plain := _plain_bids(document["bids"], target):
        reader.draft.add_numbered(plain)
    else:
        for row, entry in enumerate(document["bids"], 1):
            reader.read(row, entry)
    return reader.draft


def _plain_bids(entries: list[Any], target: Target) -> list[Bid] | None:
    """The quick way, for a day's sheet in which every bid is just an hour, MW and cents."""
    if target.day is None or target.rulebook.currency.decimals != 2:
        return None
    hours, bids = len(clock_hours(target.day)), []
    for entry in entries:
        if type(entry) is not dict or len(entry) != 3:
            return None
        mw, hour, price = entry.get("mw"), entry.get("hour"), entry.get("price")
        if type(mw) is not int or type(hour) is not int or type(price) is not str:
            return None
        if not (0 < mw <= MAX_MW and 0 < hour <= hours and _CENTS.fullmatch(price)):
            return None
        bids.append(Bid(mw, int(price.replace(".", "")), hour))
    return bids


class _JsonBids:
    """JSON has one way to write a number, so nothing here is ambiguous."""

    def __init__(self, target: Target) -> None:
        self.draft = Draft(target.rulebook)
        self._target = target
        self._positions_of = cache(target.positions)

    def read(self, row: int, entry: Any) -> None:
        if not isinstance(entry, dict):
            self._fault(row, None, "bad_shape", 'Write a bid like {"mw": 10, "price": "4.50"}.')
            return
        if not entry.keys() <= _KEYS:
            unknown = ", ".join(map(quoted, sorted(entry.keys() - _KEYS)[:5]))
            message = f"Remove {unknown}. A bid has mw, price, hour and indivisible."
            self._fault(row, None, "unknown_field", message)
        indivisible = entry.get("indivisible")
        if indivisible is not None and not isinstance(indivisible, bool):
            self._fault(row, "indivisible", "not_yes_or_no", "Give true or false.")
        positions = self._positions(row, entry.get("hour"))
        mw = self._number(row, "mw", entry.get("mw"))
        if mw == 0 and self._target.rulebook.hourly:
            return
        price = self._number(row, "price", entry.get("price"))
        first = positions[0] if positions else 1
        bid = assemble(self._target.rulebook, mw, price, first, indivisible is True)
        self.draft.add(row, bid, positions)

    def _fault(self, row: int, column: str | None, code: str, message: str) -> None:
        self.draft.faults.append(Fault(code, message, column, row))

    def _number(self, row: int, column: str, value: Any) -> Decimal | str:
        if isinstance(value, str) and _DECIMAL.fullmatch(value):
            return Decimal(value)
        if type(value) in (int, Decimal) and abs(value) < 10**20:
            return Decimal(value)
        if value is None:
            self._fault(row, column, "missing_value", f"Give the bid's {column}.")
        elif value != ILLEGIBLE:
            message = f"{quoted(value)} is not a number. Write it like 12 or 4.50."
            self._fault(row, column, "not_a_number", message)
        return ILLEGIBLE

    def _positions(self, row: int, hour: Any) -> Sequence[int]:
        try:
            if type(hour) in (str, Decimal) and re.fullmatch(r"[0-9]{1,3}(\.0+)?", str(hour)):
                hour = int(Decimal(hour))
            if hour is not None and type(hour) is not int:
                raise Unreadable("bad_hour", "Give the hour as a whole number; 1 is the first.")
            return self._positions_of(hour)
        except Unreadable as error:
            self._fault(row, "hour", error.code, str(error))
            return ()
