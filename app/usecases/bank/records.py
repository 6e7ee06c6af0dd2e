"""What is in the books already, in the form in which an entry is compared with it."""

from decimal import Decimal

from sqlalchemy import ColumnElement, Text, type_coerce

from app.db.tables.participants import Participant
from app.db.tables.payments import DepositEntry, Payment
from app.domain.bank_matching import MAX_DAYS_APART, Recorded
from app.domain.money import Currency
from app.domain.statements import BankEntry, numbers_in
from app.usecases.frame.service import Tx
from app.usecases.payments import confirmations


def has_amount(amount: Decimal) -> ColumnElement[bool]:
    """Narrows a search. Amounts are stored as text, with any number of trailing zeros."""
    return type_coerce(Payment.amount, Text).startswith(f"{amount.normalize():f}")


def of_payment(tx: Tx, payment: Payment) -> Recorded:
    """A refund is known by the documents of the payment that it returns."""
    original = tx.session.get_one(Payment, payment.original_id or payment.id)
    settled = [each.invoice.number for each in original.allocations if each.invoice]
    company = payment.participant
    return Recorded(
        payment.id,
        payment.paid_on,
        numbers=(*numbers_in(original.reference), *settled),
        names=(payment.counterparty, company.name if company else ""),
        eic=company.eic if company else "",
        reference=payment.reference,
        is_unused=not payment.uses,
    )


def _of_deposit(tx: Tx, deposit: DepositEntry) -> Recorded:
    company = tx.session.get_one(Participant, deposit.participant_id)
    return Recorded(
        deposit.id, deposit.booked_on, names=(company.name,), eic=company.eic, is_deposit=True
    )


def entered_by_hand(tx: Tx, entry: BankEntry) -> dict[Recorded, Payment | DepositEntry]:
    """What no statement has confirmed, with the entry's amount and about its day."""
    first, last = entry.booked_on - MAX_DAYS_APART, entry.booked_on + MAX_DAYS_APART
    found: dict[Recorded, Payment | DepositEntry] = {
        of_payment(tx, each): each
        for each in confirmations.unconfirmed(tx, first, last, entry.currency)
        if each.amount == entry.amount
    }
    if entry.currency == Currency.EUR:
        for each in confirmations.unconfirmed_deposits(tx, first, last):
            if Currency.EUR.exact(each.amount) == entry.amount:
                found[_of_deposit(tx, each)] = each
    return found
