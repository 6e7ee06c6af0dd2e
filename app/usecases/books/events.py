"""Loads what the journal records: documents, payments, their uses and deposits."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import InstrumentedAttribute, lazyload

from app.db.tables.base import Sealed
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.payments import Allocation, DepositEntry, Payment
from app.domain import postings
from app.domain.chart import Head
from app.domain.closing import Closes
from app.domain.money import Currency
from app.domain.payments import Use, payment_name
from app.domain.periods import Period
from app.domain.postings import DEPOSITS, OTHER, RECEIVABLES, UNASSIGNED, Issue, Side, Transfer
from app.domain.text import Text
from app.domain.valuation import Item, Portion
from app.usecases.books.documents import Issued, issued
from app.usecases.frame.service import Tx

# The letters of an entry's name, in the order in which a day lists them.
_DOCUMENT, _PAYMENT, _USE, _DEPOSIT = _ORDER = ("D", "P", "U", "S")
# These set two documents or two payments against each other, with a row for each.
_PAIRED = (Use.NETTING, Use.REFUND, Use.VOID, Use.REVERSAL)


@dataclass(frozen=True, slots=True)
class Event:
    """Something that the journal posts. `entry` is its permanent name, such as `P12`.

    Its rows in the combined journal are stored when `issuer` closes the month.
    """

    entry: str
    day: date
    audit_position: int
    issuer: str
    movement: Issue | Transfer
    document: Text
    # Whom the combined journal names, and whose account it is on.
    name: str | None = None
    debtor: Participant | None = None
    issued: Issued | None = None

    def posting_day(self, closes: Closes, issuer: str) -> date:
        return closes.posting_day(issuer, self.day, self.audit_position)


def entry_order(entry: str) -> tuple[int, int]:
    return _ORDER.index(entry[0]), int(entry[1:])


def around(tx: Tx, closes: Closes, period: Period) -> list[Event]:
    """Every event that some issuer posts in the period, and perhaps a few that none does."""
    moved_after = closes.moved_into(period)

    def near(table: type[Sealed], day: ColumnElement[Any]) -> ColumnElement[bool]:
        within = day.between(period.first_day, period.last_day)
        if moved_after is None:
            return within
        return within | ((table.audit_position > moved_after) & (day < period.first_day))

    at_once = Allocation.decided_on.is_(None) & near(Allocation, Allocation.day.expression)
    used = at_once | near(Allocation, Allocation.decided_on.expression)
    return [
        *_documents(tx, near(Invoice, Invoice.issued_on.expression)),
        *_payments(tx, near(Payment, Payment.paid_on.expression)),
        *_Uses(tx, used).events(),
        *_deposits(tx, near(DepositEntry, DepositEntry.booked_on.expression)),
    ]


def _documents(tx: Tx, wanted: ColumnElement[bool]) -> Iterator[Event]:
    for each in issued(tx, wanted):
        row = each.invoice
        income = postings.income_account(row.income_account, row.border)
        vat_head = Head.INPUT_VAT if row.is_self_billed else Head.VAT
        yield Event(
            f"{_DOCUMENT}{row.id}",
            row.issued_on,
            row.audit_position,
            row.issuer,
            Issue(row.issuer, income, each.item, row.currency, vat_head),
            Text.verbatim(row.number),
            row.participant.name,
            row.participant,
            each,
        )


def _payment_item(tx: Tx, payment: Payment) -> Item:
    """A void moves no money, so it has the rate of the payment that it takes back."""
    is_void = bool(payment.allocations) and payment.allocations[0].use is Use.VOID
    if is_void and payment.original_id and not payment.bank_key:
        original = tx.session.get_one(Payment, payment.original_id)
        return Item((payment.amount,), _payment_item(tx, original).day)
    return Item((payment.amount,), payment.paid_on)


def _payments(tx: Tx, wanted: ColumnElement[bool]) -> Iterator[Event]:
    for each in tx.session.scalars(select(Payment).where(wanted)).all():
        issuer, rate_day = each.books_issuer, _payment_item(tx, each).day
        yield Event(
            f"{_PAYMENT}{each.id}",
            each.paid_on,
            each.audit_position,
            issuer,
            postings.receipt(issuer, UNASSIGNED, each.amount, each.currency, rate_day),
            payment_name(each.id),
            each.participant.name if each.participant else each.counterparty,
        )


def _deposits(tx: Tx, wanted: ColumnElement[bool]) -> Iterator[Event]:
    """The deposit entries that are bank movements of their own, or were carried over."""
    is_own = DepositEntry.by_bank | DepositEntry.carried_over.is_(True)
    booked = select(DepositEntry, Participant).join(Participant).where(is_own, wanted)
    for each, company in tx.session.execute(booked).all():
        issuer, amount = each.books_issuer, Currency.EUR.exact(each.amount)
        posted = postings.opening if each.carried_over else postings.receipt
        yield Event(
            f"{_DEPOSIT}{each.id}",
            each.booked_on,
            each.audit_position,
            issuer,
            posted(issuer, DEPOSITS, amount, Currency.EUR, each.booked_on),
            Text("deposit {id}", id=each.id),
            company.name,
            company,
        )


class _Uses:
    """Allocations, with the documents and payments that they take from."""

    def __init__(self, tx: Tx, wanted: ColumnElement[bool]) -> None:
        self._tx = tx
        rows = select(Allocation).where(wanted).options(lazyload(Allocation.invoice))
        self._rows = tx.session.scalars(rows.order_by(Allocation.id)).all()
        invoice_ids = select(Allocation.invoice_id).where(wanted)
        payment_ids = select(Allocation.payment_id).where(wanted)
        self._documents: Mapping[int | None, Issued] = {
            each.invoice.id: each for each in issued(tx, Invoice.id.in_(invoice_ids))
        }
        self._payments: Mapping[int | None, Payment] = {
            each.id: each
            for each in tx.session.scalars(select(Payment).where(Payment.id.in_(payment_ids)))
        }
        self._settled_earlier = _taken_earlier(tx, Allocation.invoice_id, wanted)
        self._spent_earlier = _taken_earlier(tx, Allocation.payment_id, wanted)

    def events(self) -> Iterator[Event]:
        for use in _PAIRED:
            halves = [each for each in self._rows if each.use is use]
            for first, second in zip(halves[::2], halves[1::2], strict=True):
                yield self._event(first, *self._sides_of_pair(first, second))
        for each in self._rows:
            if each.use not in _PAIRED:
                yield self._event(each, *self._sides(each))

    def _sides_of_pair(self, first: Allocation, second: Allocation) -> tuple[Side, Side]:
        if first.amount != -second.amount:
            raise ValueError(f"Allocations {first.id} and {second.id} are no pair")
        if first.use is Use.NETTING:
            return self._document_side(second), self._document_side(first)
        return self._payment_side(first), self._payment_side(second)

    def _sides(self, row: Allocation) -> tuple[Side, Side]:
        """Where the money comes from, and where it goes."""
        if row.use is Use.FROM_DEPOSIT:
            return self._deposit_side(row), self._document_side(row)
        source = self._payment_side(row)
        if row.use is Use.PAYMENT:
            return source, self._document_side(row)
        if row.use is Use.TO_DEPOSIT:
            return source, self._deposit_side(row)
        return source, Side(source.issuer, OTHER)

    def _document_side(self, row: Allocation) -> Side:
        document = self._documents[row.invoice_id]
        portion = Portion(document.item, self._settled_earlier[row.id], row.amount)
        return Side(document.invoice.issuer, RECEIVABLES, portion)

    def _payment_side(self, row: Allocation) -> Side:
        payment = self._payments[row.payment_id]
        portion = Portion(_payment_item(self._tx, payment), self._spent_earlier[row.id], row.amount)
        return Side(payment.books_issuer, UNASSIGNED, portion)

    def _event(self, row: Allocation, debit: Side, credit: Side) -> Event:
        rate_day = debit.portion.item.day if row.payment_id and debit.portion else row.day
        transfer = Transfer(debit, credit, row.amount, row.currency, rate_day)
        when = (f"{_USE}{row.id}", row.posted_on, row.audit_position)
        if document := self._documents.get(row.invoice_id):
            number, debtor = Text.verbatim(document.invoice.number), document.invoice.participant
            return Event(*when, credit.issuer, transfer, number, debtor.name, debtor)
        payment, depositor = self._payments[row.payment_id], None
        if row.use is Use.TO_DEPOSIT:
            depositor = self._tx.session.get(Participant, self._deposit_entry(row).participant_id)
        return Event(*when, debit.issuer, transfer, payment_name(payment.id), debtor=depositor)

    def _deposit_entry(self, row: Allocation) -> DepositEntry:
        """Money that goes to or from a deposit is entered there in the audit entry before."""
        before = select(DepositEntry).filter_by(audit_position=row.audit_position - 1)
        if entry := self._tx.session.scalar(before):
            return entry
        raise LookupError(f"Allocation {row.id} has no entry in a deposit")

    def _deposit_side(self, row: Allocation) -> Side:
        return Side(self._deposit_entry(row).books_issuer, DEPOSITS)


def _taken_earlier(
    tx: Tx, item_id: InstrumentedAttribute[int | None], wanted: ColumnElement[bool]
) -> dict[int, Decimal]:
    """For each allocation, the sum of those before it on the same document or payment."""
    on_same_items = item_id.in_(select(item_id).where(wanted).correlate(None))
    rows = select(Allocation.id, item_id, Allocation.amount).where(on_same_items)
    totals: dict[int | None, Decimal] = defaultdict(Decimal)
    earlier = {}
    for allocation_id, item, amount in tx.session.execute(rows.order_by(Allocation.id)):
        earlier[allocation_id] = totals[item]
        totals[item] += amount
    return earlier
