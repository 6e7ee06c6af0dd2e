"""Payments: entering one, putting it to documents, and what is done with the rest."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.payments import Payment
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.payments import Use
from app.domain.receivables import minor_units
from app.domain.statements import BankEntry, numbers_in
from app.domain.text import Text
from app.usecases.billing import allocations, invoices
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.payments import deposits

_MAX_CANDIDATES = 300
_MAX_PAID_IN_ADVANCE = timedelta(days=90)


def book(
    tx: Tx,
    entry: BankEntry,
    bank_key: str | None = None,
    *,
    issuer: str | None = None,
    account: str | None = None,
    reverses: Payment | None = None,
    doubt: Text | None = None,
) -> Payment:
    """Store money that moved, on the issuer's account where that is known."""
    if entry.booked_on > tx.today:
        message = Text(
            "{day} is still to come. Give a day up to today, {today}.",
            day=entry.booked_on,
            today=tx.today,
        )
        raise Invalid.at("paid_on", "future_date", message)
    payment = Payment(
        amount=entry.amount,
        unassigned=entry.amount,
        currency=entry.currency,
        paid_on=entry.booked_on,
        reference=entry.reference,
        counterparty=entry.counterparty,
        bank_key=bank_key,
        issuer=issuer,
        account=account,
        reverses_id=reverses.id if reverses else None,
        doubt=doubt,
    )
    tx.audit("payment.booked", entry.reference[:100], [payment], amount=entry.amount)
    tx.session.flush()
    return payment


def put_to(tx: Tx, payment: Payment, invoice: Invoice) -> None:
    """Settle as much of a document as the payment can. The rest of it stays unassigned."""
    payment.participant_id = invoice.participant_id
    if amount := payment.remainder.settles(invoice.receivable):
        allocations.settle(tx, invoice, Use.PAYMENT, amount, payment.paid_on, payment)
        if amount < 0:
            allocations.net_own_credits(tx, invoice)
        _tell_participant(tx, invoice, amount, payment.paid_on)


def _tell_participant(tx: Tx, invoice: Invoice, amount: int, day: date) -> None:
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
    subject = Text("Payment for {number}", number=number)
    messages.tell(tx, [invoice.participant_id], Topic.BILLING, subject, body)


@command(Permission.BILL)
def record_payment(tx: Tx, invoice: int, amount: Decimal, paid_on: date) -> int:
    """For a credit note it is what was paid out. What an invoice doesn't need stays as a credit."""
    document = invoices.load(tx, invoice)
    currency, pays_out = document.currency, document.gross < 0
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
    if pays_out and minor > -document.open_amount:
        left = currency.shown(-document.open_amount)
        raise Conflict("too_much", Text("Only {amount} is left to pay out.", amount=left))
    signed = currency.exact(-minor if pays_out else minor)
    entry = BankEntry(signed, currency.value, paid_on, document.number, document.participant.name)
    payment = book(tx, entry, issuer=document.issuer)
    put_to(tx, payment, document)
    return payment.id


def _load(tx: Tx, payment_id: int) -> Payment:
    if payment := tx.session.get(Payment, payment_id):
        return payment
    raise NotFound(Text("There is no payment {id}.", id=payment_id))


def _require_remainder(payment: Payment) -> Decimal:
    if payment.unassigned is None:
        raise Conflict("nothing_left", Text("All of payment {id} is assigned.", id=payment.id))
    return payment.unassigned


@command(Permission.BILL)
def assign(tx: Tx, payment_id: int, invoice: int) -> None:
    payment, document = _load(tx, payment_id), invoices.load(tx, invoice)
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
def unassign(tx: Tx, payment_id: int, reason: str) -> None:
    """Undo a payment's matches, and any setting aside. It goes back into the queue."""
    payment = _load(tx, payment_id)
    totals: dict[Invoice | None, Decimal] = defaultdict(Decimal)
    for each in payment.allocations:
        if each.use in (Use.PAYMENT, Use.SET_ASIDE):
            totals[each.invoice] += each.amount
    if not any(totals.values()):
        raise Conflict("not_assigned", Text("Payment {id} has no match to undo.", id=payment_id))
    for invoice, total in totals.items():
        if total and invoice:
            minor = -minor_units(total, invoice.currency)
            allocations.settle(tx, invoice, Use.PAYMENT, minor, payment.paid_on, payment, reason)
            allocations.net_own_credits(tx, invoice)
        elif total:
            allocations.spend(tx, payment, Use.SET_ASIDE, -total, reason)
    payment.participant_id = None


@command(Permission.BILL)
def set_aside(tx: Tx, payment_id: int, reason: str) -> None:
    """For what belongs to no participant, such as a bank's fee."""
    payment = _load(tx, payment_id)
    allocations.spend(tx, payment, Use.SET_ASIDE, _require_remainder(payment), reason)


@command(Permission.BILL)
def refund(tx: Tx, payment_id: int, paid_on: date) -> None:
    """Record that what was left of a payment has been sent back."""
    payment = _load(tx, payment_id)
    if _require_remainder(payment) < 0:
        raise Conflict("does_not_fit", Text("Only money that came in can be refunded."))
    _book_opposite(tx, payment, Use.REFUND, paid_on, f"Refund of payment {payment.id}")


@command(Permission.BILL)
def void(tx: Tx, payment_id: int, reason: str) -> None:
    """A counter-entry, for money that never moved: a payment entered twice, or in error."""
    payment = _load(tx, payment_id)
    if payment.status != "unmatched":
        detail = Text("Payment {id} is in use. Undo its match first.", id=payment_id)
        raise Conflict("still_assigned", detail)
    if payment.confirmed_by:
        detail = Text("A bank statement shows that payment {id} was made.", id=payment_id)
        raise Conflict("confirmed", detail)
    _book_opposite(tx, payment, Use.VOID, tx.today, f"Voids payment {payment.id}", reason)


def _book_opposite(
    tx: Tx, payment: Payment, use: Use, day: date, reference: str, note: str = ""
) -> None:
    """Book the remainder again with the opposite sign, and use up both payments."""
    left = _require_remainder(payment)
    entry = BankEntry(-left, payment.currency, day, reference, payment.counterparty)
    back = book(tx, entry, issuer=payment.books_issuer, account=payment.account, reverses=payment)
    back.participant_id = payment.participant_id
    allocations.spend(tx, payment, use, left, note, day)
    allocations.spend(tx, back, use, -left, note, day)


@command(Permission.BILL)
def to_deposit(tx: Tx, payment_id: int, participant: str) -> None:
    """Money in adds to the deposit; money out is its return."""
    payment, company = _load(tx, payment_id), participants.load(tx, participant)
    left = _require_remainder(payment)
    cents = Currency.EUR.minor(left)
    if payment.currency != Currency.EUR or cents is None:
        raise Conflict("does_not_fit", Text("A deposit is kept in euros and cents."))
    deposits.book(tx, company, cents, payment.paid_on, Text("Payment {id}", id=payment.id))
    allocations.spend(tx, payment, Use.TO_DEPOSIT, left, company.eic)
    payment.participant_id = company.id


@query(Permission.READ_BOOKS)
def get_payment(tx: Tx, payment_id: int) -> Payment:
    return _load(tx, payment_id)


@query(Permission.READ_BOOKS)
def candidate_invoices(tx: Tx, payment_id: int) -> list[Invoice]:
    """What the payment could settle: documents that it names, the payer's, the closest amounts."""
    payment = _load(tx, payment_id)
    named, left = numbers_in(payment.reference), payment.remainder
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
    return fitting[:_MAX_CANDIDATES]


@query(Permission.READ_BOOKS)
def list_payments(
    tx: Tx, paging: Paging, unassigned: bool = False, search: str | None = None
) -> Page[Payment]:
    statement = select(Payment).order_by(Payment.id.desc())
    if unassigned:
        statement = statement.where(Payment.unassigned.is_not(None))
    if search:
        statement = statement.where(
            Payment.reference.icontains(search, autoescape=True)
            | Payment.counterparty.icontains(search, autoescape=True)
        )
    return page_of(tx, statement, paging, Payment.paid_on, Payment.counterparty)
