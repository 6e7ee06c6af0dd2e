"""What is still open in a month. Finance may close it all the same."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sqlalchemy import func, select

from app.db.tables.payments import Payment
from app.db.tables.remuneration import RemuneratedMonth
from app.domain.closing import month_name
from app.domain.periods import Period
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.books import earnings
from app.usecases.books.issuer_books import Books
from app.usecases.remuneration import valuation


class OpenPoint(NamedTuple):
    code: str
    detail: Text


def open_points(books: Books, month: Period, reports: Mapping[str, Report]) -> list[OpenPoint]:
    """`reports` are the month's, and were made from these `books`."""
    return [
        *_earlier_months(books, month),
        *_unbilled(books, month),
        *_unpriced(books, month),
        *_queue(books, month),
        *_unvalued(books, month),
        *_unmapped(books, month),
        *_unshared(reports["neighbour-share"]),
    ]


def _earlier_months(books: Books, month: Period) -> Iterator[OpenPoint]:
    first_day = None if books.closed else books.first_entry_day()
    if first_day and first_day < month.first_day:
        detail = Text(
            "The books begin in {month}. This first close locks the earlier months, "
            "but stores no reports of them.",
            month=month_name(first_day),
        )
        yield OpenPoint("earlier_months_not_stored", detail)


def _unbilled(books: Books, month: Period) -> Iterator[OpenPoint]:
    """Fees and compensation with no document yet, which were delivered or due in the month."""
    tx, last_day = books.tx, month.last_day
    days = [
        max(each.bill_on, each.carry_to or each.bill_on)
        for each in earnings.unbilled_fees(tx, books.issuer)
        if min(each.bill_on, each.last_day) <= last_day
    ] + [
        each.bill_on
        for each in earnings.unbilled_payments(tx, books.issuer)
        if each.bill_on and each.month <= last_day
    ]
    if overdue := sum(day <= tx.today for day in days):
        detail = Text(
            "Fees or compensation that are due, but have no document yet: {count}. "
            "Billing run says what holds them back.",
            count=overdue,
        )
        yield OpenPoint("documents_held_back", detail)
    if coming := [day for day in days if day > tx.today]:
        detail = Text(
            "The last documents for this month are issued on {day}. "
            "If you close before, any that are supplied in it are declared for VAT in the next.",
            day=max(coming),
        )
        yield OpenPoint("documents_to_come", detail)


def _unpriced(books: Books, month: Period) -> Iterator[OpenPoint]:
    tx = books.tx
    with_gaps = select(RemuneratedMonth.border).filter_by(month=month.first_day, has_gaps=True)
    due = (each.border for each in valuation.due(tx) if each.month == month.first_day)
    if borders := sorted({*tx.session.scalars(with_gaps), *due}):
        detail = Text(
            "What holders earn on {borders} is not all known: a day-ahead price is missing, or "
            "the billing run has not worked it out yet. The rest goes into a later month.",
            borders=", ".join(borders),
        )
        yield OpenPoint("remuneration_unknown", detail)


def _queue(books: Books, month: Period) -> Iterator[OpenPoint]:
    waiting = select(func.count(Payment.id)).where(
        Payment.unassigned.is_not(None),
        Payment.books_issuer == books.issuer,
        Payment.paid_on <= month.last_day,
    )
    if count := books.tx.session.scalar(waiting):
        yield OpenPoint("payments_in_queue", Text("Payments in the queue: {count}.", count=count))


def _unvalued(books: Books, month: Period) -> Iterator[OpenPoint]:
    currencies = {event.movement.currency for _, event in books.events(month)}
    if foreign := sorted(each for each in currencies if not books.valuer.converts(each)):
        detail = Text(
            "There are no rates for {currencies}. The journal leaves the value of such payments "
            "empty, for your ERP to convert.",
            currencies=", ".join(foreign),
        )
        yield OpenPoint("currency_without_rates", detail)


def _unmapped(books: Books, month: Period) -> Iterator[OpenPoint]:
    unmapped = sorted(each.name for each in books.accounts_used if not books.chart.mapped(each))
    if unmapped:
        detail = Text(
            "These have no code of your ERP, so the journal shows Tieline's keys: {accounts}.",
            accounts=Text.joined(unmapped, ", "),
        )
        yield OpenPoint("accounts_unmapped", detail)
    debtors = {event.debtor.id for _, event in books.events(month) if event.debtor}
    if count := len(debtors - books.debtor_numbers.keys()):
        detail = Text("Debtors with no number, for whom the EIC stands in: {count}.", count=count)
        yield OpenPoint("debtors_unnumbered", detail)


def _unshared(statement: Report) -> Iterator[OpenPoint]:
    unset = {
        str(row["border"])
        for row in statement.records()
        if row["percent"] is None and row["delivered_in"] == row["month"]
    }
    if unset:
        detail = Text(
            "The neighbour's share is not set for {borders}. Set 0 where nothing is shared.",
            borders=", ".join(sorted(unset)),
        )
        yield OpenPoint("share_not_set", detail)
