"""What is in the books already, in the form in which an entry is compared with it."""

from collections import defaultdict
from collections.abc import Sequence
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
    """A refund is known by the documents of the payment that it returns.

    The bank may know a renamed company by the name on those documents.
    """
    original = tx.session.get_one(Payment, payment.original_id or payment.id)
    documents = [each.invoice for each in original.allocations if each.invoice]
    buyers = (each.document.buyer.name for each in documents)
    company = payment.participant
    return Recorded(
        payment.id,
        payment.paid_on,
        numbers=(*numbers_in(original.reference), *(each.number for each in documents)),
        names=(payment.counterparty, company.name if company else "", *buyers),
        eic=company.eic if company else "",
        reference=payment.reference,
        is_unused=not payment.uses,
        issuer=payment.books_issuer,
    )


def _of_deposit(tx: Tx, deposit: DepositEntry) -> Recorded:
    company = tx.session.get_one(Participant, deposit.participant_id)
    return Recorded(
        deposit.id,
        deposit.booked_on,
        names=(company.name,),
        eic=company.eic,
        is_deposit=True,
        issuer=deposit.books_issuer,
    )


class Unconfirmed:
    """What was entered by hand about the days of some entries, and no statement has confirmed."""

    def __init__(self, tx: Tx, entries: Sequence[BankEntry]) -> None:
        self._tx = tx
        self._rows: dict[tuple[Decimal, str], list[Payment | DepositEntry]] = defaultdict(list)
        days = [each.booked_on for each in entries]
        first, last = min(days) - MAX_DAYS_APART, max(days) + MAX_DAYS_APART
        for currency in {each.currency for each in entries}:
            for payment in confirmations.unconfirmed(tx, first, last, currency):
                self._rows[payment.amount, currency].append(payment)
        for deposit in confirmations.unconfirmed_deposits(tx, first, last):
            self._rows[Currency.EUR.exact(deposit.amount), Currency.EUR.value].append(deposit)

    def with_amount_of(self, entry: BankEntry) -> dict[Recorded, Payment | DepositEntry]:
        tx = self._tx
        return {
            of_payment(tx, each) if isinstance(each, Payment) else _of_deposit(tx, each): each
            for each in self._rows[entry.amount, entry.currency]
            if not each.confirmed_by
        }
