"""Finding payments, and exporting them."""

import re
from collections.abc import Sequence
from typing import TypedDict, Unpack

from sqlalchemy import ColumnElement, Select, func, select

from app.db.search import mentions
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.payments import Allocation, Payment
from app.domain.access import Permission
from app.domain.errors import TooLarge
from app.domain.payments import PaymentStatus, Use
from app.domain.periods import Period
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, query
from app.usecases.payments import payments

MAX_PAYMENTS_IN_FILE = 50_000
# As messages name a payment, in either language: "payment 17", "fizetés (17)", "#17" or "17".
_NAMED = re.compile(r"(?:payment|fizetés)?\s*[#(]?([0-9]{1,9})\)?", re.IGNORECASE)
_COLUMNS = (
    *("id", "day", "issuer", "account", "participant", "eic", "counterparty", "reference"),
    *("amount", "currency", "unassigned", "status", "documents", "reverses"),
)


class PaymentFilter(TypedDict, total=False):
    """`period` goes by the day of payment. `search` also takes a payment's id."""

    period: Period | None
    issuer: str | None
    participant: str | None
    status: PaymentStatus | None
    search: str | None
    unassigned: bool


def _found_by(search: str) -> ColumnElement[bool]:
    put_to = select(Allocation.payment_id).join(Invoice).where(Invoice.number == search.upper())
    found = (
        mentions(search, Payment.reference, Payment.counterparty)
        | Payment.participant.has(mentions(search, Participant.name))
        | Payment.id.in_(put_to)
    )
    return found | (Payment.id == named) if (named := _id_in(search)) else found


def _id_in(search: str | None) -> int | None:
    named = _NAMED.fullmatch(search or "")
    return int(named[1]) if named else None


def _with_status(tx: Tx, statement: Select[Payment], status: PaymentStatus) -> Select[Payment]:
    """Amounts are stored as text, so a status is worked out here, for the few that need it."""
    other_uses = select(Allocation.payment_id).where(Allocation.use != Use.PAYMENT)
    unusual = Payment.unassigned.is_not(None) | Payment.id.in_(
        other_uses.where(Allocation.payment_id.is_not(None))
    )
    ids = [
        each.id for each in tx.session.scalars(statement.where(unusual)) if each.status is status
    ]
    listed = Payment.id.in_(ids)
    return statement.where(listed | ~unusual if status is PaymentStatus.MATCHED else listed)


def _filtered(tx: Tx, wanted: PaymentFilter) -> Select[Payment]:
    statement = select(Payment)
    if period := wanted.get("period"):
        statement = statement.where(Payment.paid_on.between(period.first_day, period.last_day))
    if issuer := wanted.get("issuer"):
        statement = statement.where(Payment.books_issuer == issuer)
    if eic := wanted.get("participant"):
        statement = statement.where(Payment.participant.has(eic=eic))
    if wanted.get("unassigned"):
        statement = statement.where(Payment.unassigned.is_not(None))
    if search := wanted.get("search"):
        statement = statement.where(_found_by(search))
    status = wanted.get("status")
    return _with_status(tx, statement, status) if status else statement


@query(Permission.READ_BOOKS)
def list_payments(tx: Tx, paging: Paging, **wanted: Unpack[PaymentFilter]) -> Page[Payment]:
    """The newest first, but one that is asked for by its id before all."""
    statement = _filtered(tx, wanted)
    if named := _id_in(wanted.get("search")):
        statement = statement.order_by(Payment.id != named)
    newest_first = statement.order_by(Payment.id.desc())
    return page_of(tx, newest_first, paging, Payment.id, Payment.paid_on, Payment.counterparty)


@query(Permission.READ_BOOKS)
def get_payment(tx: Tx, payment_id: int) -> Payment:
    return payments.load(tx, payment_id)


@query(Permission.READ_BOOKS)
def counter_entries(tx: Tx, payment_id: int) -> Sequence[Payment]:
    """The payments that refund, void or reverse this one, or that it is assigned to as a refund."""
    payment = payments.load(tx, payment_id)
    # A refund is allocated in the audit entry after that of the money which it sends back.
    step = 1 if payment.amount > 0 else -1
    sides = [each.audit_position + step for each in payment.allocations if each.use is Use.REFUND]
    refunds = select(Allocation.payment_id).where(Allocation.audit_position.in_(sides))
    later = (Payment.id > payment_id) & (Payment.original_id == payment_id)
    found = tx.session.scalars(
        select(Payment).where(later | Payment.id.in_(refunds)).order_by(Payment.id)
    )
    return [each for each in found if each.id != payment.original_id]


@query(Permission.READ_BOOKS)
def payment_register(tx: Tx, **wanted: Unpack[PaymentFilter]) -> Report:
    statement = _filtered(tx, wanted)
    count = tx.session.scalar(statement.with_only_columns(func.count(Payment.id))) or 0
    if count > MAX_PAYMENTS_IN_FILE:
        detail = Text(
            "A file holds {count} payments. Narrow the filter.", count=MAX_PAYMENTS_IN_FILE
        )
        raise TooLarge("too_many", detail)
    report = Report("payments", _COLUMNS)
    for each in tx.session.scalars(statement.order_by(Payment.paid_on, Payment.id)):
        company = each.participant
        report.add(
            *(each.id, each.paid_on, each.books_issuer, each.account),
            *((company.name, company.eic) if company else (None, None)),
            *(each.counterparty, each.reference, each.amount, each.currency),
            each.unassigned,
            each.status,
            ", ".join(document.number for document in each.settled),
            each.original_id,
        )
    return report


@query(Permission.READ_BOOKS)
def refundable_by(tx: Tx, payment_id: int) -> list[Payment]:
    """The payments that an outgoing entry could be the refund of, the closest amounts first."""
    sent = payments.load(tx, payment_id)
    waiting = select(Payment).where(Payment.unassigned.is_not(None)).order_by(Payment.id)
    found = [each for each in tx.session.scalars(waiting) if payments.can_refund(sent, each)]
    return sorted(found, key=lambda each: each.remainder.amount)[: payments.MAX_CANDIDATES]
