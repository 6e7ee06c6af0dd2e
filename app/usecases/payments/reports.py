"""The reports that an accountant needs."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.payments import Allocation, DepositEntry, Payment
from app.domain.access import Permission
from app.domain.errors import Invalid
from app.domain.invoices import Kind
from app.domain.money import Currency
from app.domain.payments import Use
from app.domain.periods import DAY, Period
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.billing import invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants

_AGES = {"not_due": 0, "days_1_to_30": 30, "days_31_to_60": 60, "days_61_to_90": 90}
_UNASSIGNED, _RECEIVABLES, _DEPOSITS = "unassigned payments", "receivables", "deposits held"
# Debit and credit. Netting, refunds and voids move money within one account, so they post nothing.
_POSTINGS = {
    Use.PAYMENT: (_UNASSIGNED, _RECEIVABLES),
    Use.FROM_DEPOSIT: (_DEPOSITS, _RECEIVABLES),
    Use.TO_DEPOSIT: (_UNASSIGNED, _DEPOSITS),
    Use.SET_ASIDE: (_UNASSIGNED, "other"),
}


@query(Permission.READ_INVOICES)
def invoice_register(tx: Tx, wanted: InvoiceFilter) -> Report:
    report = Report(
        "register",
        (
            *("number", "kind", "participant", "eic", "border", "issued_on", "due_on"),
            *("currency", "net", "vat", "gross", "open_amount", "status"),
        ),
    )
    for each in tx.session.scalars(invoices.filtered(tx, wanted).order_by(Invoice.id)):
        who = (each.participant.name, each.participant.eic, each.border)
        amounts = map(each.currency.exact, (each.net, each.vat, each.gross, each.open_amount))
        days = (each.issued_on, each.due_on)
        report.add(
            each.number, each.kind, *who, *days, each.currency, *amounts, each.status_on(tx.today)
        )
    return report


class _Posting(NamedTuple):
    day: date
    document: str
    participant: str | None
    debit: str
    credit: str
    amount: Decimal
    currency: str


def _income_account(document: Invoice) -> str:
    if document.is_interest:
        return "interest income"
    return f"{'compensation' if document.compensates else 'auction income'} {document.border}"


def _postings(tx: Tx, period: Period) -> Iterator[_Posting]:
    days, scalars = (period.first_day, period.last_day), tx.session.scalars
    for d in scalars(select(Invoice).where(Invoice.issued_on.between(*days)).order_by(Invoice.id)):
        head = (d.issued_on, d.number, d.participant.name, _RECEIVABLES)
        yield _Posting(*head, _income_account(d), d.currency.exact(d.net), d.currency)
        yield _Posting(*head, f"VAT payable {d.issuer}", d.currency.exact(d.vat), d.currency)
    for p in scalars(select(Payment).where(Payment.paid_on.between(*days)).order_by(Payment.id)):
        name = p.participant.name if p.participant else p.counterparty
        yield _Posting(
            p.paid_on, f"payment {p.id}", name, "bank", _UNASSIGNED, p.amount, p.currency
        )
    posted = select(Allocation).where(
        Allocation.posted_between(*days), Allocation.use.in_(_POSTINGS)
    )
    for a in scalars(posted.order_by(Allocation.id)):
        number = a.invoice.number if a.invoice else f"payment {a.payment_id}"
        who = a.invoice.participant.name if a.invoice else None
        yield _Posting(a.posted_on, number, who, *_POSTINGS[a.use], a.amount, a.currency)
    direct = select(DepositEntry, Participant.name).join(Participant).where(DepositEntry.by_bank)
    direct = direct.where(DepositEntry.booked_on.between(*days)).order_by(DepositEntry.id)
    for e, name in tx.session.execute(direct):
        amount = Currency.EUR.exact(e.amount)
        yield _Posting(
            e.booked_on, f"deposit {e.id}", name, "bank", _DEPOSITS, amount, Currency.EUR
        )


@query(Permission.READ_BOOKS)
def journal(tx: Tx, period: Period) -> Report:
    """Double entry: each row debits one account and credits another by the same amount."""
    report = Report("journal", _Posting._fields)
    for each in sorted(_postings(tx, period), key=lambda each: each.day):
        if each.amount < 0:
            report.add(*each._replace(debit=each.credit, credit=each.debit, amount=-each.amount))
        elif each.amount:
            report.add(*each)
    return report


def _movements(tx: Tx, company: Participant) -> Iterator[tuple[str, date, str, Decimal]]:
    scalars = tx.session.scalars
    for d in scalars(
        select(Invoice).where(Invoice.participant_id == company.id).order_by(Invoice.id)
    ):
        yield d.currency, d.issued_on, d.number, d.currency.exact(d.gross)
    payments = scalars(
        select(Payment).where(Payment.participant_id == company.id).order_by(Payment.id)
    ).all()
    for p in payments:
        item = f"payment {p.id}" if p.amount > 0 else f"paid out {p.id}"
        # It is this company's from the day on which it was first put to use.
        day = min((a.posted_on for a in p.allocations), default=p.paid_on)
        yield p.currency, day, item, -p.amount
        for a in p.allocations:
            is_others = a.invoice and a.invoice.participant_id != company.id
            if is_others or a.use in (Use.TO_DEPOSIT, Use.SET_ASIDE):
                yield a.currency, a.posted_on, f"put to other use from payment {p.id}", a.amount
    own_ids = {p.id for p in payments}
    own = Allocation.invoice.has(participant_id=company.id)
    for a in scalars(
        select(Allocation).where(own, Allocation.use != Use.NETTING).order_by(Allocation.id)
    ):
        if a.payment_id not in own_ids:
            yield a.currency, a.posted_on, f"{a.use} {a.invoice and a.invoice.number}", -a.amount


@query(Permission.READ_INVOICES)
def account_statement(tx: Tx, period: Period, participant: str | None = None) -> Report:
    """A positive balance is what the participant owes."""
    if not (participant or tx.actor.participant_id):
        raise Invalid.at("participant", "missing_value", Text("Choose a participant."))
    company = participants.load(tx, participant) if participant else participants.own(tx)
    movements = sorted(_movements(tx, company), key=lambda each: each[:2])
    report = Report("account", ("currency", "day", "item", "amount", "balance"), is_ordered=True)
    for currency in dict.fromkeys(each[0] for each in movements):
        own = [each[1:] for each in movements if each[0] == currency]
        balance = sum((amount for day, _, amount in own if day < period.first_day), Decimal(0))
        report.add(currency, period.first_day, "opening balance", None, balance)
        for day, item, amount in own:
            if period.first_day <= day <= period.last_day:
                balance += amount
                report.add(currency, day, item, amount, balance)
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
        if owed := each.open_amount + int(since[each.id].scaleb(each.currency.decimals)):
            late = (day - each.payable_by).days if owed > 0 else 0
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
        status = each.status_on(tx.today) if each.open_amount > 0 else "credit"
        amounts[each.currency, status].append(each.open_amount)
    return [OpenTotal(*key, len(own), sum(own)) for key, own in sorted(amounts.items())]


@query(Permission.READ_BOOKS)
def income_report(tx: Tx, period: Period) -> Report:
    """By the day of issue, without VAT or interest."""
    totals: dict[tuple[str, str, Currency], list[int]] = defaultdict(lambda: [0, 0, 0])
    for each in tx.session.scalars(invoices.filtered(tx, InvoiceFilter(period=period))):
        if not each.is_interest:
            column = 0 if each.kind is Kind.INVOICE else 2 if each.compensates else 1
            totals[each.border, each.issuer, each.currency][column] += each.net
    columns = (
        "border",
        "issuer",
        "currency",
        "invoiced",
        "corrections",
        "compensation",
        "net_income",
    )
    report = Report("income", columns)
    for key, amounts in sorted(totals.items()):
        report.add(*key, *map(key[2].exact, (*amounts, sum(amounts))))
    return report
