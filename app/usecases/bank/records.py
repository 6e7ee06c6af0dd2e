"""What is in the books already, in the form in which an entry is compared with it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from typing import TypeAlias

from sqlalchemy import ColumnElement, Text, func, select, type_coerce

from app.db.bulk import in_batches
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.payments import DepositEntry, Payment
from app.domain.bank_matching import MAX_DAYS_APART, Recorded
from app.domain.money import Currency
from app.domain.statements import BankEntry, Numbering
from app.usecases.billing.opening_balances import numbering
from app.usecases.frame.service import Tx
from app.usecases.payments import confirmations

# An amount and its currency.
Sum: TypeAlias = tuple[Decimal, str]


def with_amounts(amounts: Iterable[Decimal]) -> Iterator[ColumnElement[bool]]:
    """Conditions, one for each batch, that find the payments with these amounts and a few more.

    Amounts are stored as text with any number of trailing zeros, so those are ignored.
    """
    stems = {f"{each:f}".rstrip("0.") for each in amounts}
    for batch in in_batches(sorted(stems)):
        yield func.rtrim(type_coerce(Payment.amount, Text), "0.").in_(batch)


def of_payments(tx: Tx, payments: Sequence[Payment]) -> list[Recorded]:
    """A refund is known by the documents of the payment that it returns.

    The bank may know a renamed company by the name on those documents.
    """
    by_id = {each.id: each for each in payments}
    for batch in in_batches({each.original_id for each in payments} - {None, *by_id}):
        found = tx.session.scalars(select(Payment).where(Payment.id.in_(batch)))
        by_id |= {each.id: each for each in found}
    originals = [by_id[each.original_id or each.id] for each in payments]
    buyers = _buyers(tx, {use.invoice_id for each in originals for use in each.allocations})
    known = numbering(tx) if payments else Numbering(())
    return [_of_payment(*pair, buyers, known) for pair in zip(payments, originals, strict=True)]


def _buyers(tx: Tx, invoice_ids: Set[int | None]) -> dict[int, tuple[str, str]]:
    """Each document's number, and its buyer's name."""
    named = select(Invoice.id, Invoice.number, Invoice.content["buyer", "name"].as_string())
    return {
        key: (number, name)
        for batch in in_batches(invoice_ids - {None})
        for key, number, name in tx.session.execute(named.where(Invoice.id.in_(batch)))
    }


def _of_payment(
    payment: Payment,
    original: Payment,
    buyers: Mapping[int, tuple[str, str]],
    known: Numbering,
) -> Recorded:
    documents = [buyers[each.invoice_id] for each in original.allocations if each.invoice_id]
    company = payment.participant
    return Recorded(
        payment.id,
        payment.paid_on,
        numbers=(*known.named_in(original.reference), *(number for number, _ in documents)),
        names=(payment.counterparty, company.name if company else "", *(n for _, n in documents)),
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
    """The payments and deposits entered by hand around some entries' days, not yet confirmed."""

    def __init__(self, tx: Tx, entries: Sequence[BankEntry]) -> None:
        self._rows: dict[Sum, dict[Recorded, Payment | DepositEntry]] = defaultdict(dict)
        days = [each.booked_on for each in entries]
        first, last = min(days) - MAX_DAYS_APART, max(days) + MAX_DAYS_APART
        found = [
            payment
            for narrowed in with_amounts(each.amount for each in entries)
            for payment in confirmations.unconfirmed(tx, first, last, narrowed)
        ]
        for recorded, payment in zip(of_payments(tx, found), found, strict=True):
            self._rows[payment.amount, payment.currency][recorded] = payment
        for deposit in confirmations.unconfirmed_deposits(tx, first, last):
            same = self._rows[Currency.EUR.exact(deposit.amount), Currency.EUR.value]
            same[_of_deposit(tx, deposit)] = deposit

    def with_amount_of(self, entry: BankEntry) -> list[Recorded]:
        return list(self._rows.get((entry.amount, entry.currency), ()))

    def take(self, entry: BankEntry, recorded: Recorded) -> Payment | DepositEntry:
        """The row that an entry confirms."""
        return self._rows[entry.amount, entry.currency].pop(recorded)
