"""Loads the movements on debtors' accounts."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import ColumnElement, select, true

from app.db import closes
from app.db.tables.billing import Invoice
from app.db.tables.frame import AuditEntry
from app.db.tables.participants import Participant
from app.db.tables.payments import Allocation, Payment
from app.domain import accounts
from app.domain.accounts import AccountMovement, Receipt, Step
from app.domain.payments import Use
from app.domain.periods import DAY, at
from app.domain.text import Text
from app.usecases.frame.service import Tx


def movements(tx: Tx, participant_id: int | None = None) -> list[AccountMovement]:
    """All that ever moved on one account, or on every account."""
    if participant_id is None:
        return _load(tx, true(), true())
    own = Invoice.participant_id == participant_id
    eic = tx.session.get_one(Participant, participant_id).eic
    matched = select(Allocation.payment_id).join(Invoice).where(own)
    deposited = select(Allocation.payment_id).where(
        Allocation.invoice_id.is_(None), Allocation.use == Use.TO_DEPOSIT, Allocation.note == eic
    )
    entered = Payment.reference.in_(select(Invoice.number).where(own))
    found = _load(tx, own, Payment.id.in_(matched) | Payment.id.in_(deposited) | entered)
    return [each for each in found if each.participant_id == participant_id]


def not_settled_by(tx: Tx, day: date) -> list[AccountMovement]:
    """Every account's movements, without those of items that were settled for good by a day.

    They give the same balances from that day on, and do not grow with the history.
    """
    newest_first = select(AuditEntry.position).order_by(AuditEntry.position.desc())
    last = tx.session.scalar(newest_first.where(AuditEntry.at < at(day + DAY)).limit(1)) or 0
    later = Allocation.posted_between(day + DAY, date.max) | (Allocation.audit_position > last)
    documents = (
        Invoice.unsettled()
        | (Invoice.issued_on > day)
        | Invoice.id.in_(select(Allocation.invoice_id).where(later))
    )
    payments = (
        Payment.unassigned.is_not(None)
        | (Payment.paid_on > day)
        | Payment.id.in_(select(Allocation.payment_id).where(later))
    )
    return _load(tx, documents, payments)


def _load(
    tx: Tx, documents: ColumnElement[bool], payments: ColumnElement[bool]
) -> list[AccountMovement]:
    """What was entered after its month was closed moves to the day on which it is posted."""
    found = (*_issued(tx, documents), *_settled(tx, documents), *_on_account(tx, payments))
    closed = closes.load(tx.session)
    return [
        each._replace(day=closed.posting_day(each.issuer, each.day, each.position))
        for each in found
    ]


def _issued(tx: Tx, wanted: ColumnElement[bool]) -> Iterator[AccountMovement]:
    for each in tx.session.scalars(select(Invoice).where(wanted).order_by(Invoice.id)):
        yield AccountMovement(
            each.participant_id,
            each.issuer,
            each.currency.value,
            each.issued_on,
            each.audit_position,
            Text.verbatim(each.number),
            each.currency.exact(each.gross),
            each.id,
            is_issue=True,
        )


def _settled(tx: Tx, wanted: ColumnElement[bool]) -> Iterator[AccountMovement]:
    found = (
        select(Allocation, Payment.amount)
        .outerjoin(Payment, Payment.id == Allocation.payment_id)
        .where(Allocation.invoice_id.in_(select(Invoice.id).where(wanted)))
    )
    for each, paid in tx.session.execute(found.order_by(Allocation.id)):
        if document := each.invoice:
            undoes = each.amount * (paid or 1) < 0
            yield AccountMovement(
                document.participant_id,
                document.issuer,
                each.currency,
                each.posted_on,
                each.audit_position,
                accounts.settlement_name(each.use, document.number, each.payment_id, undoes),
                -each.amount,
                document.id,
            )


def _on_account(tx: Tx, wanted: ColumnElement[bool]) -> Iterator[AccountMovement]:
    depositors = dict(tx.session.execute(select(Participant.eic, Participant.id)).all())
    # A counter-entry is used up in the audit entry after the one that uses up its original.
    opposites = select(Allocation.audit_position - 1, Allocation.payment_id).where(
        Allocation.invoice_id.is_(None), Allocation.use.in_([Use.REFUND, Use.VOID, Use.REVERSAL])
    )
    counter_entries = dict(tx.session.execute(opposites).all())

    def step(row: Allocation) -> Step:
        plain = Step(row.use, row.posted_on, row.audit_position, row.amount)
        if document := row.invoice:
            return plain._replace(participant_id=document.participant_id, number=document.number)
        if row.use is Use.TO_DEPOSIT:
            return plain._replace(participant_id=depositors.get(row.note))
        return plain._replace(counter_entry=counter_entries.get(row.audit_position))

    for each in tx.session.scalars(select(Payment).where(wanted).order_by(Payment.id)).all():
        receipt = Receipt(
            each.id,
            each.books_issuer,
            each.currency,
            each.paid_on,
            each.audit_position,
            each.amount,
            each.entered_for_participant_id,
        )
        yield from accounts.on_account(receipt, map(step, each.allocations))
