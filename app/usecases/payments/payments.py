"""Payments: entering one, putting it to documents, and what is done with the rest."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from app.db.bulk import Values
from app.db.tables.billing import Invoice
from app.db.tables.monthly_statements import MonthlyStatement
from app.db.tables.payments import Payment
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.payments import PaymentStatus, Use
from app.domain.statements import BankEntry
from app.domain.text import Text
from app.usecases.billing import allocations, invoices, monthly_statements
from app.usecases.billing.opening_balances import numbering
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.payments import deposits

BOOKED = "payment.booked"
MAX_CANDIDATES = 300
_MAX_PAID_IN_ADVANCE = timedelta(days=90)


class Origin(NamedTuple):
    """What is known of a payment beyond the bank's entry."""

    bank_key: str | None = None
    issuer: str | None = None
    account: str | None = None
    reverses_id: int | None = None
    doubt: Text | None = None


def values_of(entry: BankEntry, origin: Origin) -> Values:
    """The columns of a new payment, all of which is unassigned."""
    return {
        "amount": entry.amount,
        "unassigned": entry.amount,
        "currency": entry.currency,
        "paid_on": entry.booked_on,
        "reference": entry.reference,
        "counterparty": entry.counterparty,
        "participant_id": None,
        **origin._asdict(),
    }


def audit_subject(entry: BankEntry) -> str:
    return entry.reference[:100]


def book(tx: Tx, entry: BankEntry, origin: Origin) -> Payment:
    """Store money that moved, on the issuer's account where that is known."""
    if entry.booked_on > tx.today:
        message = Text(
            "{day} is still to come. Give a day up to today, {today}.",
            day=entry.booked_on,
            today=tx.today,
        )
        raise Invalid.at("paid_on", "future_date", message)
    payment = Payment(**values_of(entry, origin))
    tx.audit(BOOKED, audit_subject(entry), [payment], amount=entry.amount)
    tx.session.flush()
    return payment


def put_to(tx: Tx, payment: Payment, invoice: Invoice) -> None:
    """Settle as much of a document as the payment can. The rest of it stays unassigned."""
    payment.participant_id = invoice.participant_id
    if amount := payment.remainder.settles(invoice.receivable):
        allocations.settle(tx, invoice, Use.PAYMENT, amount, payment.paid_on, payment)
        if amount < 0 < invoice.gross:
            allocations.after_reopening(tx, invoice)
        subject, body = advice(invoice, amount, payment.paid_on)
        messages.tell(tx, [invoice.participant_id], Topic.BILLING, subject, body)


def advice(invoice: Invoice, amount: int, day: date) -> tuple[Text, Text]:
    """The subject and body of the message about an amount that has been put to a document."""
    number, shown = invoice.number, invoice.currency.shown
    if amount > 0:
        moved = Text(
            "{amount} came in on {day} for {number}.", amount=shown(amount), day=day, number=number
        )
    else:
        moved = Text(
            "{amount} went out on {day} for {number}.",
            amount=shown(-amount),
            day=day,
            number=number,
        )
    body = Text.joined([moved, Text("Still open: {amount}.", amount=shown(invoice.open_amount))])
    return Text("Payment for {number}", number=number), body


@command(Permission.BILL)
def record_payment(tx: Tx, invoice: int, amount: Decimal, paid_on: date) -> int:
    """For a credit note it is what was paid out. What an invoice doesn't need stays as a credit."""
    document = invoices.load(tx, invoice)
    pays_out = document.gross < 0
    entry = _checked_entry(document, amount, paid_on, pays_out=pays_out)
    if pays_out and entry.amount < document.currency.exact(document.open_amount):
        left = document.currency.shown(-document.open_amount)
        raise Conflict("too_much", Text("Only {amount} is left to pay out.", amount=left))
    payment = book(tx, entry, Origin(issuer=document.issuer))
    put_to(tx, payment, document)
    return payment.id


@command(Permission.BILL)
def record_statement_payment(tx: Tx, statement_id: int, amount: Decimal, paid_on: date) -> int:
    """What came in for a monthly statement, or was paid out. Its oldest documents go first."""
    statement = monthly_statements.load(tx, statement_id)
    entry = _checked_entry(statement, amount, paid_on, pays_out=statement.open_amount < 0)
    if abs(entry.amount) > abs(statement.currency.exact(statement.open_amount)):
        left = statement.currency.shown(abs(statement.open_amount))
        raise Conflict("too_much", Text("Only {amount} is open on this statement.", amount=left))
    payment = book(tx, entry, Origin(issuer=statement.issuer))
    for part in statement.parts:
        if payment.remainder.suits(part.invoice.receivable):
            put_to(tx, payment, part.invoice)
    return payment.id


def _checked_entry(
    document: Invoice | MonthlyStatement, amount: Decimal, paid_on: date, *, pays_out: bool
) -> BankEntry:
    """Check what a clerk says was paid for a document, and return it as a bank entry."""
    currency = document.currency
    minor = currency.minor(abs(amount) if pays_out else amount)
    if minor is None or minor <= 0:
        message = Text("Give an amount above 0, in whole forints.")
        if currency.decimals:
            message = Text("Give an amount above 0, with at most two decimals.")
        raise Invalid.at("amount", "bad_amount", message)
    if paid_on < document.issued_on - _MAX_PAID_IN_ADVANCE:
        message = Text(
            "That is long before {number} was issued, on {day}.",
            number=document.number,
            day=document.issued_on,
        )
        raise Invalid.at("paid_on", "bad_value", message)
    signed = currency.exact(-minor if pays_out else minor)
    return BankEntry(signed, currency.value, paid_on, document.number, document.participant.name)


def load(tx: Tx, payment_id: int) -> Payment:
    if payment := tx.session.get(Payment, payment_id):
        return payment
    raise NotFound(Text("There is no payment {id}.", id=payment_id))


def _require_remainder(payment: Payment) -> Decimal:
    if payment.unassigned is None:
        raise Conflict("nothing_left", Text("All of payment {id} is assigned.", id=payment.id))
    return payment.unassigned


@command(Permission.BILL)
def assign(tx: Tx, payment_id: int, invoice: int) -> None:
    payment, document = load(tx, payment_id), invoices.load(tx, invoice)
    left = _require_remainder(payment)
    if not payment.remainder.settles(document.receivable):
        owed = document.currency.shown(document.open_amount)
        detail = Text(
            "{left} {currency} cannot settle {number}, with {owed} open.",
            left=f"{left:f}",
            currency=payment.currency,
            number=document.number,
            owed=owed,
        )
        raise Conflict("does_not_fit", detail)
    put_to(tx, payment, document)


@command(Permission.BILL)
def set_aside(tx: Tx, payment_id: int, reason: str) -> None:
    """For what belongs to no participant, such as a bank's fee."""
    payment = load(tx, payment_id)
    allocations.spend(tx, payment, Use.SET_ASIDE, _require_remainder(payment), reason)


@command(Permission.BILL)
def refund(tx: Tx, payment_id: int, paid_on: date) -> None:
    """Record that what was left of a payment has been sent back."""
    payment = load(tx, payment_id)
    if _require_remainder(payment) < 0:
        raise Conflict("does_not_fit", Text("Only money that came in can be refunded."))
    if paid_on < payment.paid_on:
        message = Text(
            "The money came in on {day}. Give that day or a later one.", day=payment.paid_on
        )
        raise Invalid.at("paid_on", "bad_value", message)
    book_opposite(tx, payment, Use.REFUND, paid_on, f"Refund of payment {payment.id}")


def can_refund(sent: Payment, received: Payment) -> bool:
    is_waiting = sent.bank_key is not None and sent.status is PaymentStatus.UNMATCHED
    fits = sent.currency == received.currency and 0 < -sent.amount <= received.remainder.amount
    return is_waiting and fits and received.paid_on <= sent.paid_on


@command(Permission.BILL)
def assign_refund(tx: Tx, payment_id: int, payment: int) -> None:
    """For a refund that is on a bank statement before anyone has recorded it."""
    sent, received = load(tx, payment_id), load(tx, payment)
    if not can_refund(sent, received):
        detail = Text(
            "Payment {id} cannot be a refund of payment {other}. A refund is an unused entry of a "
            "statement, in the same currency, no earlier, and no more than is left.",
            id=sent.id,
            other=received.id,
        )
        raise Conflict("does_not_fit", detail)
    sent.participant_id = received.participant_id
    offset(tx, received, sent, Use.REFUND, -sent.amount, "", sent.paid_on)


def book_opposite(
    tx: Tx, payment: Payment, use: Use, day: date, reference: str, note: str = ""
) -> None:
    """Book the remainder again with the opposite sign, and use up both payments."""
    left = _require_remainder(payment)
    entry = BankEntry(-left, payment.currency, day, reference, payment.counterparty)
    origin = Origin(issuer=payment.books_issuer, account=payment.account, reverses_id=payment.id)
    back = book(tx, entry, origin)
    back.participant_id = payment.participant_id
    offset(tx, payment, back, use, left, note, day)


def offset(
    tx: Tx, original: Payment, back: Payment, use: Use, amount: Decimal, note: str, day: date
) -> None:
    """Use up an amount of a payment and of its counter-entry, in two audit entries in a row."""
    day = max([day, *(each.posted_on for row in (original, back) for each in row.allocations)])
    allocations.spend(tx, original, use, amount, note, day)
    allocations.spend(tx, back, use, -amount, note, day)


@command(Permission.BILL)
def to_deposit(tx: Tx, payment_id: int, participant: str) -> None:
    """Money in adds to the deposit; money out is its return."""
    payment, company = load(tx, payment_id), participants.load(tx, participant)
    left = _require_remainder(payment)
    cents = Currency.EUR.minor(left)
    if payment.currency != Currency.EUR or cents is None:
        raise Conflict("does_not_fit", Text("A deposit is kept in euros and cents."))
    deposits.book(tx, company, cents, payment.paid_on, Text("Payment {id}", id=payment.id))
    allocations.spend(tx, payment, Use.TO_DEPOSIT, left, company.eic)
    payment.participant_id = company.id


@query(Permission.READ_BOOKS)
def candidate_invoices(tx: Tx, payment_id: int) -> list[Invoice]:
    """What the payment could settle: documents that it names, the payer's, the closest amounts."""
    payment = load(tx, payment_id)
    named, left = numbering(tx).named_in(payment.reference), payment.remainder
    found = select(Invoice).where(Invoice.unsettled() | Invoice.number.in_(named))
    fitting = [
        each
        for each in tx.session.scalars(found.order_by(Invoice.id))
        if left.settles(each.receivable) and (each.number in named or left.suits(each.receivable))
    ]
    payer = payment.counterparty.casefold().split()[:1]

    def distance(each: Invoice) -> tuple[bool, bool, Decimal]:
        is_payers = each.participant.name.casefold().split()[:1] == payer
        return (
            each.number not in named,
            not is_payers,
            abs(each.currency.exact(each.open_amount) - left.amount),
        )

    fitting.sort(key=distance)
    return fitting[:MAX_CANDIDATES]
