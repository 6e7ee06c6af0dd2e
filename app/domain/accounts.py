"""A debtor's account: the movements from which its statement and its open items both follow.

An account holds documents, and money on account: the part of a debtor's payment that no document
has taken. A movement is never changed by what happens later, so any day's balance stays as it was.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from app.domain.payments import Use, payment_name
from app.domain.text import Text

_NETTING = Text("netting")


class AccountMovement(NamedTuple):
    """A positive amount adds to what is owed. With no `invoice_id`, it is money on account."""

    participant_id: int
    issuer: str
    currency: str
    day: date
    # The position of its entry in the audit chain.
    position: int
    item: Text
    amount: Decimal
    invoice_id: int | None = None
    # True for the issue of that document, and false for a payment or netting against it.
    is_issue: bool = False


class Receipt(NamedTuple):
    """A payment. `participant_id` is the debtor that it was entered for, if by hand."""

    id: int
    issuer: str
    currency: str
    day: date
    position: int
    amount: Decimal
    participant_id: int | None


class Step(NamedTuple):
    """One use of a payment: for a participant's document or deposit, or for a counter-entry."""

    use: Use
    day: date
    position: int
    amount: Decimal
    participant_id: int | None = None
    number: str = ""
    counter_entry: int | None = None


def settlement_name(use: Use, number: str, payment_id: int | None, undoes: bool) -> Text:
    """What a statement calls a change of a document's open amount."""
    if use is Use.NETTING:
        return _NETTING
    if payment_id is None:
        if undoes:
            return Text("draw for {number} undone", number=number)
        return Text("from_deposit {number}", number=number)
    if undoes:
        return _undoing_name(payment_id)
    return Text("payment {id} put to {number}", id=payment_id, number=number)


def _undoing_name(payment_id: int) -> Text:
    return Text("payment {id} undone", id=payment_id)


def _transfer_name(payment_id: int, amount: Decimal) -> Text:
    return payment_name(payment_id) if amount > 0 else Text("paid out {id}", id=payment_id)


def _other_use_name(payment_id: int) -> Text:
    return Text("put to other use from payment {id}", id=payment_id)


def _use_name(payment: Receipt, step: Step) -> Text:
    if step.use is Use.PAYMENT:
        return settlement_name(step.use, step.number, payment.id, undoes=False)
    if step.amount * payment.amount < 0:
        return Text("returned to payment {id}", id=payment.id)
    if step.counter_entry is None:
        return _other_use_name(payment.id)
    if step.use is Use.REFUND:
        return _transfer_name(step.counter_entry, -step.amount)
    return _undoing_name(payment.id)


def on_account(payment: Receipt, steps: Iterable[Step]) -> Iterator[AccountMovement]:
    """A payment's movements of money on account.

    What is left of a payment belongs to the debtor of its last match, until that is undone. The
    documents' side of each match is not among these movements.
    """

    def move(
        debtor: int | None, at: Receipt | Step, item: Text, amount: Decimal
    ) -> list[AccountMovement]:
        if debtor is None or not amount:
            return []
        where = (debtor, payment.issuer, payment.currency)
        return [AccountMovement(*where, at.day, at.position, item, amount)]

    holder, left = payment.participant_id, payment.amount
    arrival = _transfer_name(payment.id, payment.amount)
    yield from move(holder, payment, arrival, -left)
    for step in steps:
        undoes = step.amount * payment.amount < 0
        if undoes and step.use in (Use.PAYMENT, Use.SET_ASIDE):
            yield from move(holder, step, _undoing_name(payment.id), left)
            holder = None
        elif step.use is Use.PAYMENT and step.participant_id != holder:
            yield from move(holder, step, _other_use_name(payment.id), left)
            holder = step.participant_id
            yield from move(holder, step, arrival, -left)
        elif step.use is Use.TO_DEPOSIT and holder is None and not undoes:
            # It only passes through the depositor's account.
            yield from move(step.participant_id, step, arrival, -step.amount)
            yield from move(step.participant_id, step, _other_use_name(payment.id), step.amount)
        yield from move(holder, step, _use_name(payment, step), step.amount)
        left -= step.amount


def statement_rows(movements: Iterable[AccountMovement]) -> Sequence[AccountMovement]:
    """One row for each event, with a day's documents first. Events that sum to 0 are left out."""
    rows: dict[tuple[str, date, int | None, str], AccountMovement] = {}
    for each in movements:
        # The two sides of a netting are stored one after the other.
        event = None if each.item == _NETTING else each.position
        key = (each.currency, each.day, event, str(each.item))
        rows[key] = each._replace(amount=rows[key].amount + each.amount) if key in rows else each
    standing = (each for each in rows.values() if each.amount)
    return sorted(
        standing, key=lambda each: (each.currency, each.day, not each.is_issue, each.position)
    )
