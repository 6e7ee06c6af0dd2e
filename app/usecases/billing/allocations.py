"""Changes open amounts and the remainders of payments. The caller has the lock.

The only other module that changes them is `settling_in_bulk`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from app.db.bulk import Values
from app.db.tables.billing import Invoice
from app.db.tables.frame import AuditEntry
from app.db.tables.payments import Allocation, Payment
from app.domain import receivables
from app.domain.invoices import Kind
from app.domain.payments import Use
from app.domain.periods import day_of
from app.usecases.billing import invoices
from app.usecases.frame.service import Tx

SETTLED = "invoice.settled"


def spend(
    tx: Tx, payment: Payment, use: Use, amount: Decimal, note: str = "", day: date | None = None
) -> None:
    """Use part of a payment for something other than a document."""
    origin = (payment.id, payment.books_issuer, payment.currency)
    row = Allocation(**values_of_use(*origin, use, amount, day or tx.today), note=note)
    tx.audit(*audit_of_use(payment.id, use), [row], amount=amount)
    _lower_remainder(tx, payment, amount)


def values_of_use(
    payment_id: int, issuer: str, currency: str, use: Use, amount: Decimal, day: date
) -> Values:
    """The columns of an allocation to no document, without its note."""
    return {
        "use": use,
        "payment_id": payment_id,
        "invoice_id": None,
        "issuer": issuer,
        "amount": amount,
        "currency": currency,
        "day": day,
        "decided_on": None,
    }


def audit_of_use(payment_id: int, use: Use) -> tuple[str, str]:
    return f"payment.{use}", f"payment {payment_id}"


def decided_on(tx: Tx, payment: Payment | None, day: date) -> date | None:
    """The day on which the books show an allocation to a document, if that is not its own."""
    if payment is None:
        return tx.today if day < tx.today else None
    return tx.today if _was_entered_before_today(tx, payment) else _later_posting(payment, day)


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
    values = values_of(invoice, use, amount, day, payment.id if payment else None, note)
    row = Allocation(**values, decided_on=decided_on(tx, payment, day))
    tx.audit(SETTLED, invoice.number, [row], use=use, amount=row.amount)
    if payment:
        _lower_remainder(tx, payment, row.amount)
    after = invoice.receivable.lowered_by(amount, _paid(tx, invoice))
    invoice.open_amount, invoice.paid_on = after.open_amount, after.paid_on
    invoice.interest_pending = after.bears_interest


def values_of(
    invoice: Invoice, use: Use, amount: int, day: date, payment_id: int | None, note: str
) -> Values:
    """The columns of an allocation to a document, without its `decided_on`."""
    return {
        "use": use,
        "payment_id": payment_id,
        "invoice_id": invoice.id,
        "issuer": invoice.issuer,
        "amount": invoice.currency.exact(amount),
        "currency": invoice.currency.value,
        "day": day,
        "note": note,
    }


def allocations_to(tx: Tx, invoice: Invoice) -> Sequence[Allocation]:
    own = select(Allocation).where(Allocation.invoice_id == invoice.id)
    return tx.session.scalars(own.order_by(Allocation.id)).all()


def _paid(tx: Tx, invoice: Invoice) -> Iterator[tuple[date, int]]:
    for each in allocations_to(tx, invoice):
        yield each.day, each.minor_amount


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
