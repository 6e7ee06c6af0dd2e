"""Takes back what was done with money. Nothing is deleted: each undo is a counter-entry."""

from datetime import date

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.payments import Allocation, DepositEntry, Payment
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.messages import Topic
from app.domain.payments import PaymentStatus, Use
from app.domain.receivables import minor_units
from app.domain.text import Text
from app.usecases.billing import allocations
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.payments import deposits, payments


@command(Permission.BILL)
def unassign(tx: Tx, payment_id: int, reason: str) -> None:
    """Undo a payment's matches and any setting aside, or else its use as a deposit or refund."""
    payment = payments.load(tx, payment_id)
    if payment.use_to_undo is None:
        raise Conflict("not_assigned", Text("Payment {id} has no match to undo.", id=payment_id))
    if payment.use_to_undo is Use.TO_DEPOSIT:
        for entry in _deposit_entries(tx, payment):
            _undo_entry(tx, entry, reason)
    elif payment.use_to_undo is Use.REFUND:
        _undo_refund(tx, payment, reason, tx.today)
    else:
        _undo_matches(tx, payment, reason)
    payment.participant_id = None


def _undo_matches(tx: Tx, payment: Payment, reason: str) -> list[Invoice]:
    """Undo a payment's matches and any setting aside. Returns the documents it settled."""
    settled = payment.settled
    for document, total in settled.items():
        minor = -minor_units(total, document.currency)
        allocations.settle(tx, document, Use.PAYMENT, minor, payment.paid_on, payment, reason)
    for document in settled:
        allocations.after_reopening(tx, document)
    if set_aside := payment.uses.get(Use.SET_ASIDE):
        allocations.spend(tx, payment, Use.SET_ASIDE, -set_aside, reason)
    return list(settled)


@command(Permission.BILL)
def void(tx: Tx, payment_id: int, reason: str) -> None:
    """A counter-entry, for money that never moved: a payment or refund entered in error."""
    payment = payments.load(tx, payment_id)
    if payment.status is PaymentStatus.VOIDED:
        raise Conflict("still_assigned", Text("Payment {id} is already void.", id=payment_id))
    if payment.status is not PaymentStatus.UNMATCHED and not payment.is_recorded_refund:
        detail = Text("Payment {id} is in use. Undo its match first.", id=payment_id)
        if payment.use_to_undo is None:
            detail = Text(
                "Payment {id} was refunded or reversed. Undo a refund in error first.",
                id=payment_id,
            )
        raise Conflict("still_assigned", detail)
    if payment.confirmed_by:
        detail = Text("A bank statement shows that payment {id} was made.", id=payment_id)
        raise Conflict("confirmed", detail)
    _undo_refund(tx, payment, reason, tx.today)
    _book_void(tx, payment, reason)


def _book_void(tx: Tx, payment: Payment, reason: str) -> None:
    payments.book_opposite(tx, payment, Use.VOID, tx.today, f"Voids payment {payment.id}", reason)


@command(Permission.BILL)
def restore(tx: Tx, payment_id: int, reason: str) -> None:
    """Undo a void: the payment is back in the queue, and its counter-entry is voided instead."""
    payment = payments.load(tx, payment_id)
    if not payment.can_be_restored:
        detail = Text("Payment {id} is not void, or is itself a counter-entry.", id=payment_id)
        raise Conflict("not_voided", detail)
    counter_entry = _payment_used_at(tx, payment.allocations[-1].audit_position + 1)
    payments.offset(tx, payment, counter_entry, Use.VOID, -payment.amount, reason, tx.today)
    _book_void(tx, counter_entry, reason)


def _payment_used_at(tx: Tx, audit_position: int) -> Payment:
    """A payment and then its counter-entry are used up in two audit entries in a row."""
    used = select(Payment).join(Allocation).where(Allocation.audit_position == audit_position)
    return tx.session.scalars(used).one()


def _undo_refund(tx: Tx, refund: Payment, reason: str, day: date) -> None:
    """The payment that it came from has its money again. Any other payment is left as it is."""
    if refund.is_refund:
        original = _payment_used_at(tx, refund.allocations[-1].audit_position - 1)
        payments.offset(tx, original, refund, Use.REFUND, refund.amount, reason, day)


def reverse(tx: Tx, reversal: Payment, original: Payment) -> None:
    """The bank has taken a payment back, so what it settled is open again.

    A part that was refunded, or deposited and since drawn, stays unassigned on the reversal.
    """
    reason, day = reversal.reference, reversal.paid_on
    reversal.participant_id = original.participant_id
    _undo_refund(tx, original, reason, day)
    for entry in _deposit_entries(tx, original):
        if entry.amount <= deposits.balance(tx, entry.participant_id):
            _undo_entry(tx, entry, Text("Reversed by the bank"))
    for document in _undo_matches(tx, original, reason):
        advice = advice_of_reversal(document, original, day)
        messages.tell(tx, [document.participant_id], Topic.BILLING, *advice)
    if original.unassigned:
        payments.offset(tx, original, reversal, Use.REVERSAL, original.unassigned, "", day)


def advice_of_reversal(document: Invoice, original: Payment, day: date) -> tuple[Text, Text]:
    subject = Text("Payment for {number}", number=document.number)
    body = Text(
        "On {day} the bank reversed the payment of {paid_on} for {number}. It no longer counts.",
        day=day,
        paid_on=original.paid_on,
        number=document.number,
    )
    return subject, body


@command(Permission.KEEP_DEPOSITS)
def undo_deposit_entry(tx: Tx, eic: str, entry_id: int, reason: str) -> None:
    """A payment that it came from goes back into the queue, and an invoice that it paid reopens."""
    deposit = deposits.deposit_of(tx, participants.load(tx, eic))
    entry = deposit.entry(entry_id)
    if entry.confirmed_by:
        raise Conflict("confirmed", Text("A bank statement shows that this money moved."))
    if not deposit.can_undo(entry):
        detail = Text("This entry is already undone, or is itself a counter-entry.")
        raise Conflict("already_undone", detail)
    if not entry.by_bank:
        tx.actor.require(Permission.BILL)
    _undo_entry(tx, entry, reason)


def _deposit_entries(tx: Tx, payment: Payment) -> list[DepositEntry]:
    """The deposit entries that came from a payment and are not undone. See `_allocation_of`."""
    positions = [row.audit_position - 1 for row in payment.allocations if row.use is Use.TO_DEPOSIT]
    found = select(DepositEntry).where(
        DepositEntry.audit_position.in_(positions), DepositEntry.stands()
    )
    return list(tx.session.scalars(found.order_by(DepositEntry.id)))


def _allocation_of(tx: Tx, entry: DepositEntry) -> Allocation:
    """Money taken from a payment or put to an invoice is allocated in the next audit entry."""
    following = select(Allocation).where(Allocation.audit_position == entry.audit_position + 1)
    return tx.session.scalars(following).one()


def _undo_entry(tx: Tx, entry: DepositEntry, reason: str | Text) -> None:
    company = tx.session.get_one(Participant, entry.participant_id)
    note = Text("Entry of {day} undone: {reason}", day=entry.booked_on, reason=reason)
    deposits.book(tx, company, -entry.amount, tx.today, note, entry.by_bank, reverses=entry)
    if entry.by_bank or entry.carried_over:
        return
    used = _allocation_of(tx, entry)
    if used.invoice:
        allocations.settle(
            tx, used.invoice, used.use, -used.minor_amount, used.day, note=str(reason)
        )
        allocations.after_reopening(tx, used.invoice)
    elif used.payment_id:
        payment = payments.load(tx, used.payment_id)
        allocations.spend(tx, payment, Use.TO_DEPOSIT, -used.amount, used.note)
        payment.participant_id = _debtor_of(payment)


def _debtor_of(payment: Payment) -> int | None:
    """The debtor of the document that a payment was last put to, unless that is undone."""
    debtors = [each.invoice.participant_id for each in payment.allocations if each.invoice]
    if not debtors:
        return payment.entered_for_participant_id
    return debtors[-1] if Use.PAYMENT in payment.uses else None
