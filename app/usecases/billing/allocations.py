"""The one place where an open amount or a payment's remainder changes. The caller has the lock."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.frame import AuditEntry
from app.db.tables.payments import Allocation, Payment
from app.domain import receivables
from app.domain.invoices import Kind
from app.domain.payments import Use
from app.domain.periods import day_of
from app.usecases.billing import invoices
from app.usecases.frame.service import Tx


def spend(
    tx: Tx, payment: Payment, use: Use, amount: Decimal, note: str = "", day: date | None = None
) -> None:
    """Use part of a payment for something other than a document."""
    day = day or tx.today
    row = Allocation(
        use=use,
        payment_id=payment.id,
        issuer=payment.books_issuer,
        amount=amount,
        currency=payment.currency,
        day=day,
        note=note,
    )
    tx.audit(f"payment.{use}", f"payment {payment.id}", [row], amount=amount)
    _lower_remainder(tx, payment, amount)


def _later_posting(payment: Payment, day: date) -> date | None:
    """A payment's uses are posted in their order, also when one is dated back."""
    last = max((each.posted_on for each in payment.allocations), default=day)
    return last if last > day else None


def _was_entered_before_today(tx: Tx, payment: Payment) -> bool:
    return day_of(tx.session.get_one(AuditEntry, payment.audit_position).at) < tx.today


def _lower_remainder(tx: Tx, payment: Payment, amount: Decimal) -> None:
    payment.unassigned = (payment.remainder.amount - amount) or None
    tx.session.expire(payment, ["allocations"])


def settle(
    tx: Tx,
    invoice: Invoice,
    use: Use,
    amount: int,
    day: date,
    payment: Payment | None = None,
    note: str = "",
) -> None:
    """Lower a document's open amount, and the remainder of the payment that does so.

    An undo bears the `day` of what it undoes, so that the two cancel out for interest.
    """
    exact = invoice.currency.exact(amount)
    decided_on = tx.today if day < tx.today else None
    if payment:
        is_old = _was_entered_before_today(tx, payment)
        decided_on = tx.today if is_old else _later_posting(payment, day)
    row = Allocation(
        use=use,
        payment_id=payment.id if payment else None,
        invoice_id=invoice.id,
        issuer=invoice.issuer,
        amount=exact,
        currency=invoice.currency.value,
        day=day,
        decided_on=decided_on,
        note=note,
    )
    tx.audit("invoice.settled", invoice.number, [row], use=use, amount=exact)
    if payment:
        _lower_remainder(tx, payment, exact)
    invoice.open_amount -= amount
    invoice.paid_on = None if invoice.open_amount else _last_day_paid(tx, invoice)
    invoice.interest_pending = invoice.receivable.bears_interest


def allocations_to(tx: Tx, invoice: Invoice) -> Sequence[Allocation]:
    own = select(Allocation).where(Allocation.invoice_id == invoice.id)
    return tx.session.scalars(own.order_by(Allocation.id)).all()


def _last_day_paid(tx: Tx, invoice: Invoice) -> date | None:
    paid = ((each.day, each.minor_amount) for each in allocations_to(tx, invoice))
    return receivables.last_day_paid(paid)


def net(tx: Tx, invoice: Invoice, credit_notes: Sequence[Invoice]) -> None:
    """Set what is open on credit notes against what is open on an invoice."""
    rows = {each.number: each for each in credit_notes}
    waiting = [each.receivable for each in credit_notes]
    for credit_note, amount in receivables.netting(invoice.open_amount, waiting):
        settle(tx, invoice, Use.NETTING, amount, tx.today, note=credit_note.number)
        settle(tx, rows[credit_note.number], Use.NETTING, -amount, tx.today, note=invoice.number)


def net_own_credits(tx: Tx, invoice: Invoice) -> None:
    """Set a document's credit notes against it. Call it whenever either has more open.

    What was paid for a replaced invoice went on to its replacement, by way of the cancellation.
    So when that payment is undone, the cancellation is taken back and the replacement reopens.
    """
    credit_notes = invoices.credit_notes_for(tx, invoice)
    replacement = invoices.replacement_of(tx, invoice)
    if replacement is None:
        net(tx, invoice, credit_notes)
        return
    corrections = [each for each in credit_notes if not each.compensates]
    reopened = []
    net(tx, invoice, corrections)
    for credit_note in corrections:
        reopened += _take_back(tx, credit_note, invoice)
    net(tx, invoice, credit_notes)
    net(tx, replacement, corrections)
    for each in dict.fromkeys(reopened):
        net_own_credits(tx, each)


def _take_back(tx: Tx, credit_note: Invoice, original: Invoice) -> list[Invoice]:
    """Move a credit from other invoices, the last first, to what is open on its original."""
    netted: dict[tuple[str, date], int] = defaultdict(int)
    for each in allocations_to(tx, credit_note):
        if each.use is Use.NETTING and each.note != original.number:
            netted[each.note, each.day] -= each.minor_amount
    reopened = []
    for (number, day), total in reversed(netted.items()):
        if (amount := min(total, original.open_amount)) > 0:
            other = tx.session.scalars(select(Invoice).where(Invoice.number == number)).one()
            settle(tx, other, Use.NETTING, -amount, day, note=credit_note.number)
            settle(tx, credit_note, Use.NETTING, amount, day, note=number)
            net(tx, original, [credit_note])
            reopened.append(other)
    return reopened


def after_reopening(tx: Tx, document: Invoice) -> None:
    """Net again, once a payment for an invoice or the payout of a credit note is taken back."""
    if document.kind is Kind.CREDIT_NOTE and document.original_id:
        document = tx.session.get_one(Invoice, document.original_id)
    net_own_credits(tx, document)
