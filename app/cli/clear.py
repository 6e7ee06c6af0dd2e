"""`tieline clear`: clears a book from a file, with no database."""

import gc
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, BinaryIO

import click

from app import resources
from app.domain import clearing as engine
from app.domain.auctions import kind_sold
from app.domain.bids import MAX_MW
from app.domain.errors import Invalid, TooLarge, quoted
from app.domain.hours import MOST_STEPS_IN_DAY, RESOLUTIONS, step_of
from app.domain.product import ProductKind
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.formats.results import outcome, written_bid
from app.formats.sheets.books import MAX_BOOK_BYTES, read_book
from app.rulebooks import loader


def clear(
    book: BinaryIO,
    rulebook_id: str,
    atc: str,
    gate: str | None,
    settings: Sequence[str],
    as_json: bool,
    minutes: int | None = None,
) -> None:
    text = loader.Shelf(resources.rulebook_folder(resources.data_folder())).text(rulebook_id)
    rulebook = loader.with_settings(text, dict(map(_setting, settings)))
    data = book.read(MAX_BOOK_BYTES + 1)
    if len(data) > MAX_BOOK_BYTES:
        raise TooLarge(
            "too_large",
            Text("A book has at most {megabytes} MB.", megabytes=MAX_BOOK_BYTES // 2**20),
        )
    # A large book is millions of objects and no cycles, so collecting would only cost time.
    gc.disable()
    click.get_current_context().call_on_close(gc.enable)
    kind = kind_sold(rulebook, minutes, None)
    read = read_book(data, kind, _atc(atc, kind), gate)
    clearing = engine.clear(read.book, rulebook, read.atc_mw)
    status = "cancelled" if clearing.cancelled else "cleared"
    intervals = _intervals(kind, read.book, clearing)
    if as_json:
        for piece in _json(rulebook, status, intervals):
            click.echo(piece, nl=False)
    else:
        for line in _report(rulebook, kind, status, intervals):
            click.echo(line)


def _setting(written: str) -> tuple[str, str]:
    key, equals, value = written.partition("=")
    if not equals:
        message = Text(
            "{written} has no value. Write it like exact_fill=priced.", written=quoted(written)
        )
        raise Invalid.at("--set", "bad_setting", message)
    return key.strip(), value.strip()


def _atc(written: str, kind: ProductKind) -> list[int]:
    longest_day = MOST_STEPS_IN_DAY * step_of(min(RESOLUTIONS))
    most = longest_day // step_of(kind.part_minutes)
    values = [value.strip() for value in written.split(",")]
    # No leading zeros, so that 1,000 is never taken for two hours.
    whole = all(re.fullmatch("0|[1-9][0-9]{0,4}", mw) and int(mw) <= MAX_MW for mw in values)
    if not whole or len(values) > most:
        message = Text(
            "{written} is not valid. Give whole MW from 0 to {max_mw}: one value, or up to "
            "{most} with commas between them.",
            written=quoted(written),
            max_mw=MAX_MW,
            most=most,
        )
        raise Invalid.at("--atc", "bad_atc", message)
    return [int(mw) for mw in values]


def _intervals(
    kind: ProductKind, book: engine.Book, clearing: engine.Clearing
) -> Iterator[dict[str, Any]]:
    """Yield one interval at a time, since a large book's output takes more memory than the book."""
    currency, outcome_of = kind.currency, cache(outcome)
    rows: list[list[int]] = [[] for _ in clearing.intervals]
    for row, bid in enumerate(book.bids):
        rows[bid.position - 1].append(row)
    for interval, own in zip(clearing.intervals, rows, strict=True):
        income = kind.amount(interval.allocated_mw, interval.price)
        yield {
            "position": interval.position,
            "offered_mw": interval.offered_mw,
            "requested_mw": interval.requested_mw,
            "allocated_mw": interval.allocated_mw,
            "price": currency.plain(interval.price),
            "income": None if income is None else currency.plain(income),
            "allocations": interval.allocations,
            "bids": [
                {
                    "bidder": book.bidders[row],
                    **written_bid(book.bids[row], currency),
                    **outcome_of(clearing.allocated_mw[row], clearing.reasons[row]),
                }
                for row in own
            ],
        }


def _json(rulebook: Rulebook, status: str, intervals: Iterable[dict[str, Any]]) -> Iterator[str]:
    head = {"rulebook": rulebook.id, "currency": rulebook.currency, "status": status}
    yield json.dumps(head | {"intervals": []}).removesuffix("]}")
    for index, each in enumerate(intervals):
        if index:
            yield ", "
        yield json.dumps(each, check_circular=False)
    yield "]}\n"


def _report(
    rulebook: Rulebook, kind: ProductKind, status: str, intervals: Iterable[dict[str, Any]]
) -> Iterator[str]:
    yield f"{rulebook.id} ({rulebook.source}): {status}"
    unit, step = kind.price_label, "Interval" if kind.part_minutes else "Hour"
    for each in intervals:
        name = "Band" if kind.is_band else f"{step} {each['position']}"
        income = f", income {each['income']} {rulebook.currency}" if each["income"] else ""
        yield (
            f"\n{name}: offered {each['offered_mw']} MW, requested {each['requested_mw']} MW, "
            f"allocated {each['allocated_mw']} MW at {each['price']} {unit}{income}"
        )
        if each["allocations"]:
            winners = (f"{_printable(who)} {mw} MW" for who, mw in each["allocations"].items())
            yield f"Winners: {', '.join(winners)}"
        if each["bids"]:
            header = ["Bidder", "MW", "Price", "Won", "Outcome", "Reason"]
            rows = (list(map(_printable, bid.values())) for bid in each["bids"])
            yield "\n".join(_columns([header, *rows]))


def _printable(value: object) -> str:
    text = str(value)
    return text if text.isprintable() else repr(text)


def _columns(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{side}{n}}" for cell, side, n in zip(row, "<>>><<", widths, strict=True))
        yield f"  {'  '.join(cells)}".rstrip()
