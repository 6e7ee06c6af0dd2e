"""A bid sheet, from JSON, a table, a Bid document or a typed form. All end as one `Draft`."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from app.domain.errors import Fault, Invalid, quoted
from app.formats import xml
from app.formats.bid_cells import BidCells
from app.formats.documents import load_json
from app.formats.drafts import MAX_SHEET_ROWS, Draft, Target, Upload
from app.formats.entsoe.bids import Product, bids_in, check_interval
from app.formats.entsoe.documents import BID, checked_header
from app.formats.json_sheets import from_json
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

_AUCTION_ID = re.compile(r"\b[A-Z]{2}-[A-Z]{2}-[YMDS]-[0-9]{4}(?:-[0-9]{2}){0,2}(?:-R[0-9]+)?\b")


def read_sheet(upload: Upload, target: Target) -> Draft:
    try:
        if upload.kind == "json":
            return from_json(load_json(upload.data), target)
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
