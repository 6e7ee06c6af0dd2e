"""What was entered by hand waits for the bank's entry, which confirms it and is not booked."""

from datetime import date

from sqlalchemy import ColumnElement, select

from app.db.bulk import Draft
from app.db.tables.payments import DepositEntry, Payment
from app.domain.payments import PaymentStatus
from app.usecases.frame.service import Tx


def unconfirmed(
    tx: Tx, first_day: date, last_day: date, wanted: ColumnElement[bool]
) -> list[Payment]:
    """The payments, payouts and refunds entered by hand. Voids are left out: no money moved."""
    found = select(Payment).where(
        Payment.paid_on.between(first_day, last_day),
        wanted,
        Payment.bank_key.is_(None),
        Payment.confirmed_by.is_(None),
    )
    rows = tx.session.scalars(found.order_by(Payment.id).options(Payment.without_documents()))
    return [each for each in rows if each.status is not PaymentStatus.VOIDED]


def unconfirmed_deposits(tx: Tx, first_day: date, last_day: date) -> list[DepositEntry]:
    found = select(DepositEntry).where(
        DepositEntry.booked_on.between(first_day, last_day),
        DepositEntry.by_bank,
        DepositEntry.confirmed_by.is_(None),
        DepositEntry.stands(),
    )
    return list(tx.session.scalars(found.order_by(DepositEntry.id)))


def confirm(draft: Draft, row: Payment | DepositEntry, bank_key: str) -> None:
    draft.change(row, confirmed_by=bank_key)
    kind = "payment" if isinstance(row, Payment) else "deposit"
    draft.audit(f"{kind}.confirmed", f"{kind} {row.id}", {}, bank_key=bank_key)
