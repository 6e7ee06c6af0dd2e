"""The journal, in double entry."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.payments import Allocation, DepositEntry, Payment
from app.domain import postings as rules
from app.domain.access import Permission
from app.domain.money import Currency
from app.domain.payments import payment_name
from app.domain.periods import Period
from app.domain.postings import Posting
from app.domain.receivables import Amounts
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.frame.service import Tx, query


class _Event(NamedTuple):
    """Something that the journal records. `document` is always a Text, so that it sorts."""

    day: date
    document: Text
    participant: str | None
    currency: str
    postings: Iterable[Posting]


def _documents_issued(tx: Tx, period: Period) -> Iterator[_Event]:
    issued = select(Invoice).where(Invoice.issued_on.between(period.first_day, period.last_day))
    for each in tx.session.scalars(issued.order_by(Invoice.id)):
        postings = rules.document_postings(
            each.income_account,
            each.border,
            each.issuer,
            Amounts(each.net, each.vat),
            each.currency,
        )
        number = Text.verbatim(each.number)
        yield _Event(each.issued_on, number, each.participant.name, each.currency, postings)


def _payments_booked(tx: Tx, period: Period) -> Iterator[_Event]:
    booked = select(Payment).where(Payment.paid_on.between(period.first_day, period.last_day))
    for each in tx.session.scalars(booked.order_by(Payment.id)):
        name = each.participant.name if each.participant else each.counterparty
        postings = rules.payment_postings(each.amount)
        yield _Event(each.paid_on, payment_name(each.id), name, each.currency, postings)


def _allocations_posted(tx: Tx, period: Period) -> Iterator[_Event]:
    posted = select(Allocation).where(Allocation.posted_between(period.first_day, period.last_day))
    for each in tx.session.scalars(posted.order_by(Allocation.id)):
        postings = rules.allocation_postings(each.use, each.amount)
        if each.invoice:
            number, name = Text.verbatim(each.invoice.number), each.invoice.participant.name
            yield _Event(each.posted_on, number, name, each.currency, postings)
        elif each.payment_id:
            document = payment_name(each.payment_id)
            yield _Event(each.posted_on, document, None, each.currency, postings)


def _deposits_booked(tx: Tx, period: Period) -> Iterator[_Event]:
    booked = (
        select(DepositEntry, Participant.name)
        .join(Participant)
        .where(DepositEntry.by_bank)
        .where(DepositEntry.booked_on.between(period.first_day, period.last_day))
    )
    for each, name in tx.session.execute(booked.order_by(DepositEntry.id)):
        postings = rules.deposit_postings(each.amount)
        yield _Event(each.booked_on, Text("deposit {id}", id=each.id), name, Currency.EUR, postings)


@query(Permission.READ_BOOKS)
def get_journal(tx: Tx, period: Period) -> Report:
    """Double entry: each row debits one account and credits another by the same amount."""
    loaders = (_documents_issued, _payments_booked, _allocations_posted, _deposits_booked)
    events = [event for load in loaders for event in load(tx, period)]
    report = Report(
        "journal", ("day", "document", "participant", "debit", "credit", "amount", "currency")
    )
    for event in sorted(events, key=lambda each: each.day):
        for posting in event.postings:
            report.add(event.day, event.document, event.participant, *posting, event.currency)
    return report
