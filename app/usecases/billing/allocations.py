"""The one place where an open amount or a payment's remainder changes. The caller has the lock."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.frame import AuditEntry
from app.db.tables.payments import Allocation, Payment
from app.domain.invoices import Kind
from app.domain.payments import Use
from app.domain.periods import day_of
from app.usecases.billing import invoices
from app.usecases.frame.service import Tx


def spend(
    tx: Tx, payment: Payment, use: Use, amount: Decimal, note: str = "", day: date | None = None
) -> None:
    """Use part of a payment for something other than a document."""
    _lower(payment, amount)
    row = Allocation(
        use=use,
        payment_id=payment.id,
        amount=amount,
        currency=payment.currency,
        day=day or tx.today,
        note=note,
    )
    tx.audit(f"payment.{use}", f"payment {payment.id}", [row], amount=amount)


def _was_entered_earlier(tx: Tx, payment: Payment) -> bool:
    return day_of(tx.session.get_one(AuditEntry, payment.audit_position).at) < tx.today


def _lower(payment: Payment, amount: Decimal) -> None:
    payment.unassigned = ((payment.unassigned or Decimal(0)) - amount) or None


def settle(
    tx: Tx,
    invoice: Invoice,
    use: Use,
    amount: int,
    day: date,
    payment: Payment | None = None,
    note: str = "",
) -> None:
    exact = invoice.currency.exact(amount)
    if payment:
        _lower(payment, exact)
    row = Allocation(
        use=use,
        payment_id=payment.id if payment else None,
        invoice_id=invoice.id,
        amount=exact,
        currency=invoice.currency.value,
        day=day,
        decided_on=tx.today if payment and _was_entered_earlier(tx, payment) else None,
        note=note,
    )
    tx.audit("invoice.settled", invoice.number, [row], use=use, amount=exact)
    invoice.open_amount -= amount
    invoice.paid_on = None if invoice.open_amount else _last_day_paid(tx, invoice)
    invoice.interest_pending = bool(
        invoice.kind is Kind.INVOICE
        and invoice.paid_on
        and invoice.paid_on > invoice.payable_by
        and invoice.rulebook.arrears.interest_base != "none"
    )


def _last_day_paid(tx: Tx, invoice: Invoice) -> date | None:
    """A match that was undone cancels out on its own day."""
    by_day: dict[date, Decimal] = defaultdict(Decimal)
    for each in tx.session.scalars(select(Allocation).where(Allocation.invoice_id == invoice.id)):
        by_day[each.day] += each.amount
    return max((day for day, amount in by_day.items() if amount), default=None)


def net(tx: Tx, credit_note: Invoice, invoice: Invoice) -> None:
    """Set what a credit note still owes against what an invoice is still owed."""
    amount = min(-credit_note.open_amount, invoice.open_amount)
    if amount > 0:
        settle(tx, invoice, Use.NETTING, amount, tx.today, note=credit_note.number)
        settle(tx, credit_note, Use.NETTING, -amount, tx.today, note=invoice.number)


def net_own_credits(tx: Tx, invoice: Invoice) -> None:
    for credit_note in invoices.credits_for(tx, invoice):
        net(tx, credit_note, invoice)
