"""Payments that a bank took back."""

from collections.abc import Collection, Sequence
from datetime import timedelta

from sqlalchemy import select

from app.db.tables.bank import ImportedEntry
from app.db.tables.frame import AuditEntry
from app.db.tables.payments import Payment
from app.domain import bank_matching
from app.domain.access import Permission
from app.domain.bank_matching import MAX_AGE_AT_REVERSAL, Found, Recorded
from app.domain.payments import PaymentStatus
from app.domain.statements import BankEntry, numbers_in
from app.usecases.bank import records
from app.usecases.frame.service import Tx, query

_SHOWN_FOR, _MOST_SHOWN = timedelta(days=14), 50


def original_of(tx: Tx, entry: BankEntry, holders: Collection[str]) -> Found:
    """The payment that an entry takes back, on an account of the same issuer."""
    if not entry.is_reversal and not (entry.amount < 0 and numbers_in(entry.reference)):
        return Found()
    earlier = select(Payment).where(
        Payment.paid_on.between(entry.booked_on - MAX_AGE_AT_REVERSAL, entry.booked_on),
        Payment.currency == entry.currency,
        records.has_amount(-entry.amount),
        Payment.issuer.is_(None) | Payment.issuer.in_(holders),
    )
    opposite = [
        _recorded(tx, each)
        for each in tx.session.scalars(earlier.order_by(Payment.id))
        if each.amount == -entry.amount
        and each.status not in (PaymentStatus.VOIDED, PaymentStatus.REVERSED)
        and not _is_reversed(tx, each)
    ]
    return bank_matching.reversed_by(entry, opposite)


def _is_reversed(tx: Tx, payment: Payment) -> bool:
    """A reversal that could undo nothing leaves its payment's status as it was."""
    tied = select(Payment.id).where(
        Payment.reverses_id == payment.id, Payment.bank_key.is_not(None)
    )
    return tx.session.scalar(tied.limit(1)) is not None


def _recorded(tx: Tx, payment: Payment) -> Recorded:
    stated = select(ImportedEntry.bank_reference).where(ImportedEntry.payment_id == payment.id)
    references = " ".join(tx.session.scalars(stated))
    return records.of_payment(tx, payment)._replace(bank_reference=references)


@query(Permission.READ_BOOKS)
def recent_reversals(tx: Tx) -> Sequence[Payment]:
    """The reversals that imports tied to their payments in the last two weeks, the newest first."""
    recent = (
        select(Payment)
        .join(AuditEntry, AuditEntry.position == Payment.audit_position)
        .where(
            Payment.reverses_id.is_not(None),
            Payment.bank_key.is_not(None),
            AuditEntry.at >= tx.now - _SHOWN_FOR,
        )
    )
    return tx.session.scalars(recent.order_by(Payment.id.desc()).limit(_MOST_SHOWN)).all()
