"""A bid sheet, from JSON, a table, a Bid document or a typed form. All end as one `ParsedSheet`."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from app.domain.bids import Bid
from app.domain.errors import Fault, Invalid
from app.domain.text import Text
from app.formats import xml
from app.formats.documents import load_json
from app.formats.entsoe.bids import DocumentTerms, bids_in, check_interval
from app.formats.entsoe.documents import BID, checked_header
from app.formats.sheets import claims
from app.formats.sheets.bid_cells import BidCells
from app.formats.sheets.json_sheets import from_json
from app.formats.sheets.parsed import MAX_SHEET_ROWS, ParsedSheet, Target
from app.formats.tables import times
from app.formats.tables.cells import Row
from app.formats.tables.columns import (
    AUCTION,
    BORDER,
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
    UNIT,
    Column,
)
from app.formats.tables.finding import missing_headings, read_table
from app.formats.tables.numbers import Unreadable
from app.formats.tables.table import Table
from app.formats.uploads import Upload
from app.formats.xml import Element

OPTIONAL_COLUMNS = (
    HOUR,
    TIME,
    INDIVISIBLE,
    AUCTION,
    CURRENCY,
    UNIT,
    DAY,
    BORDER,
    DIRECTION,
    FROM,
    TO,
    NOTE,
)


def read_sheet(upload: Upload, target: Target) -> ParsedSheet:
    return with_faults_kept(target, partial(_from_upload, upload))


def with_faults_kept(target: Target, read: Callable[[Target], ParsedSheet]) -> ParsedSheet:
    """A sheet that cannot be read at all is still a sheet, with its faults and no bids."""
    try:
        return read(target)
    except Invalid as refusal:
        return ParsedSheet(target, faults=list(refusal.faults))


def _from_upload(upload: Upload, target: Target) -> ParsedSheet:
    if upload.kind == "json":
        return from_json(load_json(upload.data), target)
    if (terms := target.document_terms) and xml.looks_like_xml(upload.data):
        return _from_document(xml.parse(upload.data), target, terms)
    return _from_file(upload, target)


def _from_file(upload: Upload, target: Target) -> ParsedSheet:
    required, typed = pair_of_columns(repeats=not target.kind.is_band), upload.kind == "form"
    table = read_table(
        upload.data, required, OPTIONAL_COLUMNS, max_rows=MAX_SHEET_ROWS, typed=typed
    )
    return from_table(table, target)


def pair_of_columns(*, repeats: bool) -> list[Column]:
    return [replace(column, repeats=repeats) for column in (MW, PRICE)]


def from_table(table: Table, target: Target) -> ParsedSheet:
    table.require_local_time(TIME)
    if target.day and not any(map(table.has, (HOUR, TIME, FROM))):
        message = missing_headings([HOUR.name], (HOUR, MW, PRICE))
        raise Invalid.at("hour", "missing_column", message, table.header.number)
    parsed = ParsedSheet(target, faults=table.faults)
    pairs = {"" if n == 1 else f" {n}": BidCells(table, target.kind, n) for n in table.pairs}
    hour = cache(target.positions)
    claims.check_titles(table, target)
    if list(pairs) == [""] and (plain := _plain_bids(table, target, pairs[""], hour)):
        parsed.add_numbered(plain, (row.number for row in table.rows))
    else:
        _add_rows(table, parsed, pairs, hour)
    if target.kind.part_minutes:
        parsed.check_resolution(table.text(table.header, HOUR), _interval_cells(table))
    return parsed


def _interval_cells(table: Table) -> set[str]:
    """The different cells that name the rows' intervals: from and to, else time, else hour."""
    if table.has(FROM) and (ranges := {_clock_range(table, row) for row in table.rows} - {""}):
        return ranges
    for column in filter(table.has, (TIME, HOUR)):
        if cells := set(table.texts(column)) - {""}:
            return cells
    return set()


def _clock_range(table: Table, row: Row) -> str:
    """A row's from and to as one cell, like `00:00-01:00`. It is empty unless they are times."""
    start = table.text(row, FROM)
    return f"{start}-{table.text(row, TO)}".rstrip("-") if times.is_clock(start) else ""


def _add_rows(
    table: Table,
    parsed: ParsedSheet,
    pairs: Mapping[str, BidCells],
    hour: Callable[[str], Sequence[int]],
) -> None:
    target = parsed.target
    for row in table.rows:
        claims.check_row(table, row, target)
        positions = _positions_of_row(table, row, hour)
        for suffix, cells in pairs.items():
            # A band has further pairs only in a file that it shares with hourly auctions.
            if not (suffix and target.kind.is_band):
                parsed.add(row.number, cells.bid(row, 1), positions, suffix)
            elif not cells.are_empty(row):
                message = Text("A band has one bid in each row. Give this bid a row of its own.")
                parsed.faults.append(Fault("repeated_column", message, f"mw{suffix}", row.number))


def _plain_bids(
    table: Table, target: Target, cells: BidCells, hour: Callable[[str], Sequence[int]]
) -> list[Bid] | None:
    """Read a day's table quickly, or give None unless each row is just an hour, MW and a price."""
    if target.day is None or table.has(TIME) or claims.makes_claims(table):
        return None
    try:
        return cells.plain_bids([hour(cell)[0] for cell in table.texts(HOUR)])
    except Unreadable:
        return None


def _positions_of_row(
    table: Table, row: Row, hour: Callable[[str], Sequence[int]]
) -> Sequence[int]:
    """A row's positions, from its hour's number or clock times. If it has both, they must agree."""
    read = {
        column: table.read(row, column, hour) for column in (HOUR, TIME) if table.text(row, column)
    }
    if clock_range := _clock_range(table, row):
        read[FROM] = table.read(row, FROM, lambda _: hour(clock_range))
    first = next(iter(read.values())) if read else table.read(row, HOUR, hour)
    for column, positions in read.items():
        if first and positions not in (first, None):
            message = Text("This is not hour {number}, as the row says it is.", number=first[0])
            table.fault(row, column, "bad_hour", message)
    return first or ()


def _from_document(root: Element, target: Target, terms: DocumentTerms) -> ParsedSheet:
    header, listed = checked_header(root, BID, terms.addressing), root.findall("Bid_TimeSeries")
    check_interval(root, [terms])
    parsed = from_series(enumerate(listed, 1), series_ids(listed), target, terms)
    parsed.document, parsed.withdraws = header, not listed
    return parsed


def series_ids(listed: Iterable[Element]) -> Counter[str]:
    return Counter(xml.text_at(each, "mRID") for each in listed)


def from_series(
    numbered: Iterable[tuple[int, Element]], ids: Counter[str], target: Target, terms: DocumentTerms
) -> ParsedSheet:
    """In a fault, the row is the series' place in the document."""
    parsed = ParsedSheet(target)
    for number, series in numbered:
        try:
            if ids[xml.text_at(series, "mRID")] > 1 or not xml.text_at(series, "mRID"):
                raise Unreadable("repeated_series", Text("Give each series an mRID of its own."))
            for bid in bids_in(series, terms):
                parsed.add(number, bid, [bid.position])
        except Unreadable as error:
            parsed.faults.append(Fault(error.code, error.message, "Bid_TimeSeries", number))
    return parsed
