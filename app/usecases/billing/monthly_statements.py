"""Once a month, a company's documents under self-billing rulebooks are netted to one balance."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from datetime import date
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, exists, select

from app.db.bulk import in_batches
from app.db.tables.billing import Invoice
from app.db.tables.monthly_statements import MonthlyStatement, StatementPart
from app.domain.access import Permission
from app.domain.errors import NotFound
from app.domain.invoices import NumberSeries, Party
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.periods import Period, month_start
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.formats.pdf.statement import Statement, render_statement
from app.usecases.billing import allocations, issuing
from app.usecases.billing.due_days import statement_calendar
from app.usecases.borders import rulebooks
from app.usecases.borders.market import operator
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, query
from app.usecases.issuers import issuers
from app.usecases.messages import messages
from app.usecases.participants import participants


class Account(NamedTuple):
    """Each office is a creditor of its own, and no currency is netted against another."""

    participant_id: int
    issuer: str
    currency: Currency


def _unstated(tx: Tx) -> Select[Invoice] | None:
    """The documents that are on no statement yet, or None if no rulebook has statements."""
    texts = rulebooks.stored_ids(tx, lambda each: each.billing.self_billing)
    is_stated = exists().where(StatementPart.invoice_id == Invoice.id)
    is_ours = ~Invoice.is_in(NumberSeries.OPENING_BALANCE)
    waiting = select(Invoice).where(Invoice.rulebook_text_id.in_(texts), is_ours, ~is_stated)
    return waiting if texts else None


def is_to_come(tx: Tx, account: Account) -> bool:
    """Whether this month's statement has not been issued yet."""
    own = select(MonthlyStatement.id).filter_by(**account._asdict(), month=month_start(tx.today))
    return tx.session.scalar(own) is None


def next_day_of(tx: Tx, account: Account, rulebook: Rulebook) -> date:
    """When the statement is issued that lists a document of today."""
    month = month_start(tx.today, 0 if is_to_come(tx, account) else 1)
    return max(statement_calendar(tx, rulebook).day_in(month), tx.today)


def _billing_days(tx: Tx, *conditions: ColumnElement[bool]) -> dict[Account, date]:
    """The day of the next statement, for each account that has documents for one."""
    if (unstated := _unstated(tx)) is None:
        return {}
    keys = (Invoice.participant_id, Invoice.issuer, Invoice.currency, Invoice.rulebook_text_id)
    waiting = unstated.where(*conditions).with_only_columns(*keys).distinct().order_by(*keys)
    table, days = MonthlyStatement, dict[Account, date]()
    this_month = select(table.participant_id, table.issuer, table.currency).filter_by(
        month=month_start(tx.today)
    )
    have_one = set(map(tuple, tx.session.execute(this_month)))
    for participant_id, issuer, currency, text_id in tx.session.execute(waiting).all():
        account = Account(participant_id, issuer, currency)
        rulebook = rulebooks.stored(tx, text_id)
        month = month_start(tx.today, 1 if account in have_one else 0)
        day = statement_calendar(tx, rulebook).day_in(month)
        days[account] = max(day, days.get(account, day))
    return days


def due(tx: Tx) -> list[Account]:
    return [account for account, day in _billing_days(tx).items() if day <= tx.today]


def next_day(tx: Tx) -> date | None:
    return min((day for day in _billing_days(tx).values() if day > tx.today), default=None)


def issue(tx: Tx, account: Account) -> int | None:
    """Issue a statement of all documents since the last. Returns None if another run did so."""
    own = [getattr(Invoice, name) == value for name, value in account._asdict().items()]
    unstated = _unstated(tx)
    if unstated is None or _billing_days(tx, *own).get(account, date.max) > tx.today:
        return None
    parts = tx.session.scalars(unstated.where(*own).order_by(Invoice.id)).all()
    _net(tx, parts)
    statement = _statement(tx, account, parts)
    tx.audit("monthly_statement.issued", statement.number, [statement])
    tx.session.flush()
    listed = [
        StatementPart(statement_id=statement.id, invoice_id=each.id, open_amount=each.open_amount)
        for each in parts
    ]
    tx.audit("monthly_statement.listed", statement.number, listed)
    _tell(tx, statement, parts)
    return statement.id


def _net(tx: Tx, parts: Sequence[Invoice]) -> None:
    """A credit that is left is paid out, so no later invoice may count on it as well."""
    credits = [each for each in parts if each.open_amount < 0]
    for debit in (each for each in parts if each.open_amount > 0):
        allocations.net(tx, debit, credits)
    for credit in credits:
        credit.nets = False


def _statement(tx: Tx, account: Account, parts: Sequence[Invoice]) -> MonthlyStatement:
    last, series, year = parts[-1], NumberSeries.STATEMENT, tx.today.year
    counter = issuing.counter_of(tx, series.prefix(account.issuer, year))
    counter.last += 1
    tx.session.add(counter)
    balance = sum(each.open_amount for each in parts)
    calendar = statement_calendar(tx, last.rulebook)
    company = replace(participants.party(last.participant), iban=last.participant.iban)
    return MonthlyStatement(
        **account._asdict(),
        number=series.number(account.issuer, year, counter.last),
        month=month_start(tx.today),
        balance=balance,
        issued_on=tx.today,
        due_on=calendar.paid_out_by(tx.today) if balance < 0 else calendar.due_after(tx.today),
        parties=[asdict(issuers.seller(tx, account.issuer, last.currency)), asdict(company)],
    )


def _tell(tx: Tx, statement: MonthlyStatement, parts: Sequence[Invoice]) -> None:
    amount, day = statement.currency.shown(abs(statement.balance)), statement.due_on
    body = Text("Its documents leave nothing to pay.")
    if statement.balance > 0:
        body = Text(
            "Please pay its balance of {amount} by {day}, quoting {number}. That settles all the "
            "documents on it.",
            amount=amount,
            day=day,
            number=statement.number,
        )
    elif statement.balance < 0:
        body = Text("We pay you its balance of {amount} by {day}.", amount=amount, day=day)
    sooner = (
        Text(
            "{number} keeps its own due day, {day}. Pay it by then.",
            number=each.number,
            day=each.payable_by,
        )
        for each in parts
        if each.open_amount > 0 and each.payable_by < day
    )
    subject = Text("Monthly statement {number}", number=statement.number)
    body = Text.lines([body, *sooner])
    messages.tell(tx, [statement.participant_id], Topic.BILLING, subject, body)


def numbers_on(tx: Tx, numbers: Collection[str]) -> dict[str, list[str]]:
    """The numbers of each statement's documents. Numbers of no statement are left out."""
    wanted = sorted(each for each in numbers if NumberSeries.of(each) is NumberSeries.STATEMENT)
    pairs = select(MonthlyStatement.number, Invoice.number).select_from(MonthlyStatement)
    pairs = pairs.join(StatementPart).join(Invoice).order_by(StatementPart.id)
    found = defaultdict(list)
    for batch in in_batches(wanted):
        for statement, part in tx.session.execute(pairs.where(MonthlyStatement.number.in_(batch))):
            found[statement].append(part)
    return dict(found)


def due_together(tx: Tx, invoice: Invoice) -> Sequence[Invoice]:
    """The other debts of its statement that have its due day. With it, they are one balance."""
    own = select(StatementPart.statement_id).where(StatementPart.invoice_id == invoice.id)
    others = select(Invoice).join(StatementPart).where(StatementPart.statement_id.in_(own))
    alike = (Invoice.id != invoice.id, Invoice.gross > 0, Invoice.payable_by == invoice.payable_by)
    return tx.session.scalars(others.where(*alike).order_by(Invoice.id)).all()


def _visible(tx: Tx) -> Select[MonthlyStatement]:
    if tx.actor.participant_id is None:
        return select(MonthlyStatement)
    return select(MonthlyStatement).filter_by(participant_id=tx.actor.participant_id)


def load(tx: Tx, statement_id: int) -> MonthlyStatement:
    if found := tx.session.scalar(_visible(tx).where(MonthlyStatement.id == statement_id)):
        return found
    raise NotFound(Text("There is no monthly statement {id}.", id=statement_id))


@query(Permission.READ_INVOICES)
def get_monthly_statement(tx: Tx, statement_id: int) -> MonthlyStatement:
    return load(tx, statement_id)


@query(Permission.READ_INVOICES)
def list_monthly_statements(
    tx: Tx, paging: Paging, period: Period | None = None, participant: str | None = None
) -> Page[MonthlyStatement]:
    table = MonthlyStatement
    wanted = _visible(tx).order_by(table.id.desc())
    if period:
        wanted = wanted.where(table.issued_on.between(period.first_day, period.last_day))
    if participant:
        wanted = wanted.where(table.participant.has(eic=participant))
    return page_of(tx, wanted, paging, table.number, table.due_on, table.balance)


@query(Permission.READ_INVOICES)
def monthly_statement_pdf(tx: Tx, statement_id: int) -> tuple[bytes, str]:
    """Its summary, and then each document with its annex. Only the letterhead can change."""
    row = load(tx, statement_id)
    office, company = (Party(**each) for each in row.parties)
    documents = [part.invoice.document for part in row.parts]
    days = (row.issued_on, row.due_on)
    statement = Statement(row.number, *days, office, company, row.balance, documents)
    pdfs = [part.invoice.pdf for part in row.parts]
    return render_statement(statement, pdfs, operator(tx).letterhead), f"{row.number}.pdf"
