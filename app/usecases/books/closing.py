"""Closing a month: its reports are stored and sealed, and later entries post into the next."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from app.db import closes
from app.db.tables.books import ClosedReport, MonthClose
from app.domain.access import Permission
from app.domain.closing import month_name
from app.domain.errors import Conflict
from app.domain.periods import Period, month_end, month_start, months_of, whole_month
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.books import checklist, journal
from app.usecases.books.checklist import OpenPoint
from app.usecases.books.issuer_books import Books
from app.usecases.books.reports import REPORTS
from app.usecases.frame.service import Call, Tx, command, process, query, reading


class MonthStatus(StrEnum):
    """A month is `locked` if it lies before its issuer's first close."""

    RUNNING = "running"
    OPEN = "open"
    CLOSED = "closed"
    LOCKED = "locked"


@dataclass(frozen=True, slots=True)
class MonthState:
    """A closed month's `open_points` are those that it was closed with."""

    issuer: str
    month: date
    status: MonthStatus
    closed_at: datetime | None = None
    closed_by: str | None = None
    obstacle: Conflict | None = None
    open_points: list[OpenPoint] = field(default_factory=list)


def _state(books: Books, month: date) -> MonthState:
    """A month's state. An open month's checklist is left out, since it needs all the reports."""
    issuer, today = books.issuer, books.tx.today
    obstacle = books.closes.obstacle(issuer, month, today)
    if close := books.closed.get(month):
        points = [OpenPoint(*each) for each in close.warnings]
        when = (close.closed_at, close.closed_by)
        return MonthState(issuer, month, MonthStatus.CLOSED, *when, obstacle, points)
    status = MonthStatus.OPEN if month_end(month) < today else MonthStatus.RUNNING
    if books.closes.is_locked(issuer, month):
        status = MonthStatus.LOCKED
    return MonthState(issuer, month, status, obstacle=obstacle)


def _first_month(books: Books) -> date:
    """The month of the issuer's first entry, or last month if that is earlier."""
    today = books.tx.today
    return min(month_start(books.first_entry_day() or today), month_start(today, -1))


def _before_the_books(books: Books, month: date) -> Conflict | None:
    """A first close in a mistyped year could not be undone, and all months since would be due."""
    if books.closes.first_open_day(books.issuer) or month >= (first := _first_month(books)):
        return None
    detail = Text(
        "These books begin with {month}. Close that or a later month.", month=month_name(first)
    )
    return Conflict("before_the_books", detail)


def _reports(books: Books, month: date) -> dict[str, Report]:
    reports = {name: kind.of(books, month) for name, kind in REPORTS.items()}
    return reports | {journal.COMBINED: journal.part_of_combined(books, whole_month(month))}


@query(Permission.READ_BOOKS)
def list_months(tx: Tx, issuer: str) -> list[MonthState]:
    """Newest first, back to the issuer's first entry or close."""
    books = Books(tx, issuer, whole_month(tx.today))
    days = [_first_month(books), *books.closed]
    months = months_of(Period(min(days), max(tx.today, *days)))
    return [_state(books, month) for month in reversed(months)]


@query(Permission.READ_BOOKS)
def get_month(tx: Tx, issuer: str, month: date) -> MonthState:
    """With its checklist, and what keeps it from being closed."""
    books = Books(tx, issuer, whole_month(month))
    state = _state(books, month)
    if books.closes.is_locked(issuer, month):
        return state
    points = checklist.open_points(books, whole_month(month), _reports(books, month))
    obstacle = state.obstacle or _before_the_books(books, month) or books.missing_rates()
    return replace(state, open_points=points, obstacle=obstacle)


@process(Permission.BILL)
def close_month(call: Call, issuer: str, month: date) -> None:
    """The reports are made outside the write lock.

    The close notes the last audit entry that they saw. So whatever is entered while they are made
    counts as entered after the close.
    """
    with reading(call) as tx:
        books = Books(tx, issuer, whole_month(month))
        obstacle = books.closes.obstacle(issuer, month, tx.today) or _before_the_books(books, month)
        if obstacle:
            raise obstacle
        reports = _reports(books, month)
        if missing := books.missing_rates():
            raise missing
        points = checklist.open_points(books, whole_month(month), reports)
        close = MonthClose(
            issuer=issuer,
            month=month,
            last_entry=tx.entry_at_start,
            warning_rows=[[code, detail.stored()] for code, detail in points],
            rates={
                MonthClose.rate_key(*key): f"{rate:f}" for key, rate in books.rates_used.items()
            },
            earning_rows=[each.stored() for each in books.earnings_since(date.min)],
        )
        follows = books.closes.first_open_day(issuer)
    _store(call, close, {name: report.stored() for name, report in reports.items()}, follows)


@command(Permission.BILL)
def _store(tx: Tx, close: MonthClose, reports: dict[str, Any], follows: date | None) -> None:
    issuer, month, closed = close.issuer, close.month, closes.load(tx.session)
    if obstacle := closed.obstacle(issuer, month, tx.today):
        raise obstacle
    if closed.first_open_day(issuer) != follows:
        detail = Text("Another month was closed meanwhile. Close this one again.")
        raise Conflict("earlier_month_open", detail)
    close.closed_at, close.closed_by = tx.now, tx.actor.name
    rows = [
        ClosedReport(issuer=issuer, month=month, name=name, content=content)
        for name, content in reports.items()
    ]
    tx.audit("month.closed", f"{issuer} {month_name(month)}", [close, *rows])
