"""What participants owe: account statements and open items."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from app.db import closes
from app.db.bulk import in_batches
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.accounts import AccountMovement, statement_rows
from app.domain.money import Currency
from app.domain.periods import Period, month_end, month_start
from app.domain.receivables import minor_units
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants
from app.usecases.payments import accounts

# The most days overdue that each column takes.
_AGES = {"not_due": 0, "days_1_to_30": 30, "days_31_to_60": 60, "days_61_to_90": 90}
OPEN_ITEM_AMOUNTS = (*_AGES, "older", "total", "on_account")


def _with_issuer(movements: Iterable[AccountMovement], issuer: str | None) -> list[AccountMovement]:
    return [each for each in movements if issuer in (None, each.issuer)]


def statement_of(own: Iterable[AccountMovement], period: Period, issuer: str | None) -> Report:
    """One participant's account statement, from the movements on its account."""
    rows = statement_rows(_with_issuer(own, issuer))
    report = Report("account", ("currency", "day", "item", "amount", "balance"), is_ordered=True)
    for currency in dict.fromkeys(each.currency for each in rows if each.day <= period.last_day):
        moved = [each for each in rows if each.currency == currency]
        earlier = (each.amount for each in moved if each.day < period.first_day)
        balance = sum(earlier, Currency(currency).exact(0))
        report.add(currency, period.first_day, Text("opening balance"), None, balance)
        for each in moved:
            if period.first_day <= each.day <= period.last_day:
                balance += each.amount
                report.add(currency, each.day, each.item, each.amount, balance)
    return report


@query(Permission.READ_INVOICES)
def account_statement(
    tx: Tx, period: Period, participant: str | None = None, issuer: str | None = None
) -> Report:
    """A positive balance is what the participant owes."""
    company = participants.named_or_own(tx, participant)
    return statement_of(accounts.movements(tx, company.id), period, issuer)


def _age(invoice: Invoice, owed: Decimal, day: date) -> str:
    then = replace(invoice.receivable, open_amount=minor_units(owed, invoice.currency))
    return next((name for name, most in _AGES.items() if then.days_overdue(day) <= most), "older")


def _documents(tx: Tx, invoice_ids: list[int]) -> dict[int, Invoice]:
    return {
        each.id: each
        for batch in in_batches(invoice_ids)
        for each in tx.session.scalars(select(Invoice).where(Invoice.id.in_(batch)))
    }


def open_items_on(tx: Tx, day: date, issuer: str | None = None) -> Report:
    items: dict[tuple[int, str, int | None], Decimal] = defaultdict(Decimal)
    for each in _with_issuer(accounts.not_settled_by(tx, day), issuer):
        if each.day <= day:
            items[each.participant_id, each.currency, each.invoice_id] += each.amount
    items = {key: owed for key, owed in items.items() if owed}
    documents = _documents(tx, [invoice_id for *_, invoice_id in items if invoice_id])
    companies = {each.id: each for each in tx.session.scalars(select(Participant))}
    closed_names = closes.debtor_names(tx.session, month_start(day), issuer)
    rows: dict[tuple[str, str, str], dict[str, Decimal]] = {}
    for (participant_id, currency, invoice_id), owed in items.items():
        company, nothing = companies[participant_id], Currency(currency).exact(0)
        name = closed_names.get(company.eic, company.name)
        row = rows.setdefault(
            (name, company.eic, currency), dict.fromkeys(OPEN_ITEM_AMOUNTS, nothing)
        )
        columns = (
            [_age(documents[invoice_id], owed, day)] if invoice_id else ["not_due", "on_account"]
        )
        for column in (*columns, "total"):
            row[column] += owed
    report = Report("open-items", ("participant", "eic", "currency", *OPEN_ITEM_AMOUNTS))
    for key, row in sorted(rows.items()):
        report.add(*key, *row.values())
    return report


@query(Permission.READ_BOOKS)
def open_items(tx: Tx, day: date | None = None, issuer: str | None = None) -> Report:
    """What was open at the end of a day, by days overdue. Credits count as not due.

    `on_account` is the part of them that was paid, but put to no document.
    """
    day = min(day or tx.today, tx.today)
    if issuer and day == month_end(day):
        stored = closes.stored_report(tx.session, issuer, month_start(day), "open-items")
        if stored is not None:
            return replace(stored, totals=[])
    return open_items_on(tx, day, issuer)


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
