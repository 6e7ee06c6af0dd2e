"""What participants owe: account statements and open items."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.payments import Allocation, Payment
from app.domain.access import Permission
from app.domain.errors import Invalid
from app.domain.money import Currency
from app.domain.payments import Use, payment_name
from app.domain.periods import DAY, Period
from app.domain.receivables import minor_units
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants

_AGES = {"not_due": 0, "days_1_to_30": 30, "days_31_to_60": 60, "days_61_to_90": 90}


class _Movement(NamedTuple):
    """A row of an account statement. A positive amount adds to what the participant owes."""

    currency: str
    day: date
    item: str | Text
    amount: Decimal


def _movements(tx: Tx, company: Participant) -> Iterator[_Movement]:
    documents = select(Invoice).where(Invoice.participant_id == company.id)
    for invoice in tx.session.scalars(documents.order_by(Invoice.id)):
        gross = invoice.currency.exact(invoice.gross)
        yield _Movement(invoice.currency, invoice.issued_on, invoice.number, gross)
    own_payments = select(Payment).where(Payment.participant_id == company.id)
    payment_ids = set()
    for payment in tx.session.scalars(own_payments.order_by(Payment.id)).all():
        payment_ids.add(payment.id)
        yield from _movements_of(payment)
    settled = select(Allocation).where(
        Allocation.invoice.has(participant_id=company.id), Allocation.use != Use.NETTING
    )
    for each in tx.session.scalars(settled.order_by(Allocation.id)):
        if each.invoice and each.payment_id not in payment_ids:
            item = Text("payment {number}", number=each.invoice.number)
            if each.use is Use.FROM_DEPOSIT:
                item = Text("from_deposit {number}", number=each.invoice.number)
            yield _Movement(each.currency, each.posted_on, item, -each.amount)


def _movements_of(payment: Payment) -> Iterator[_Movement]:
    """A payment is on its participant's account from the day on which it was first put to use."""
    item = payment_name(payment.id) if payment.amount > 0 else Text("paid out {id}", id=payment.id)
    day = min((each.posted_on for each in payment.allocations), default=payment.paid_on)
    yield _Movement(payment.currency, day, item, -payment.amount)
    for each in payment.allocations:
        pays_another = each.invoice and each.invoice.participant_id != payment.participant_id
        if pays_another or each.use in (Use.TO_DEPOSIT, Use.SET_ASIDE):
            item = Text("put to other use from payment {id}", id=payment.id)
            yield _Movement(each.currency, each.posted_on, item, each.amount)


@query(Permission.READ_INVOICES)
def account_statement(tx: Tx, period: Period, participant: str | None = None) -> Report:
    """A positive balance is what the participant owes."""
    if not (participant or tx.actor.participant_id):
        raise Invalid.at("participant", "missing_value", Text("Choose a participant."))
    company = participants.load(tx, participant) if participant else participants.own(tx)
    movements = sorted(_movements(tx, company), key=lambda each: (each.currency, each.day))
    report = Report("account", ("currency", "day", "item", "amount", "balance"), is_ordered=True)
    for currency in dict.fromkeys(each.currency for each in movements):
        own = [each for each in movements if each.currency == currency]
        balance = sum((each.amount for each in own if each.day < period.first_day), Decimal(0))
        report.add(currency, period.first_day, Text("opening balance"), None, balance)
        for each in own:
            if period.first_day <= each.day <= period.last_day:
                balance += each.amount
                report.add(*each, balance)
    return report


@query(Permission.READ_BOOKS)
def open_items(tx: Tx, day: date | None = None) -> Report:
    """What was open at the end of a day, by days overdue. Credits count as not due."""
    day = min(day or tx.today, tx.today)
    since: dict[int | None, Decimal] = defaultdict(Decimal)
    later = Allocation.posted_between(day + DAY, date.max)
    for invoice_id, amount in tx.session.execute(
        select(Allocation.invoice_id, Allocation.amount).where(later)
    ):
        since[invoice_id] += amount
    changed = Invoice.id.in_(select(Allocation.invoice_id).where(later))
    found = select(Invoice).where(Invoice.unsettled() | changed, Invoice.issued_on <= day)
    totals: dict[tuple[str, str, Currency], list[int]] = defaultdict(lambda: [0] * (len(_AGES) + 1))
    for each in tx.session.scalars(found):
        if owed := each.open_amount + minor_units(since[each.id], each.currency):
            late = replace(each.receivable, open_amount=owed).days_overdue(day)
            key = (each.participant.name, each.participant.eic, each.currency)
            totals[key][sum(late > most for most in _AGES.values())] += owed
    report = Report("open-items", ("participant", "eic", "currency", *_AGES, "older", "total"))
    for key, amounts in sorted(totals.items()):
        report.add(*key, *map(key[2].exact, (*amounts, sum(amounts))))
    return report


class OpenTotal(NamedTuple):
    currency: Currency
    status: str
    documents: int
    amount: int


@query(Permission.READ_BOOKS)
def open_totals(tx: Tx) -> list[OpenTotal]:
    """What is overdue, not yet due and to be paid out, in each currency."""
    amounts: dict[tuple[Currency, str], list[int]] = defaultdict(list)
    for each in tx.session.scalars(select(Invoice).where(Invoice.unsettled())):
        status = each.receivable.payment_state(tx.today) if each.open_amount > 0 else "credit"
        amounts[each.currency, status].append(each.open_amount)
    return [OpenTotal(*key, len(own), sum(own)) for key, own in sorted(amounts.items())]
