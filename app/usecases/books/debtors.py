"""Open items and account statements, as one issuer's reports of a month."""

from collections import defaultdict
from collections.abc import Iterable

from sqlalchemy import select

from app.db.tables.participants import Participant
from app.domain.accounts import AccountMovement
from app.domain.periods import DAY, Period
from app.formats.reports import Report
from app.usecases.books.issuer_books import Books
from app.usecases.frame.service import Tx
from app.usecases.payments import accounts, balances

_STATEMENT = ("currency", "day", "item", "amount", "balance")


def open_items(books: Books, month: Period) -> Report:
    return balances.open_items_on(books.tx, min(month.last_day, books.tx.today), books.issuer)


def statements(books: Books, month: Period) -> Report:
    """The account statements of all debtors with a balance or a movement, one after another."""
    movements = accounts.not_settled_by(books.tx, month.first_day - DAY)
    return statements_from(books.tx, movements, month, books.issuer)


def statements_from(
    tx: Tx, movements: Iterable[AccountMovement], period: Period, issuer: str
) -> Report:
    by_debtor: dict[int, list[AccountMovement]] = defaultdict(list)
    for each in movements:
        by_debtor[each.participant_id].append(each)
    report = Report("statements", ("participant", "eic", *_STATEMENT))
    for company in sorted(tx.session.scalars(select(Participant)), key=lambda c: c.name):
        rows = balances.statement_of(by_debtor[company.id], period, issuer).records()
        in_use = {row["currency"] for row in rows if row["amount"] or row["balance"]}
        for row in rows:
            if row["currency"] in in_use:
                report.add(company.name, company.eic, *(row[name] for name in _STATEMENT))
    return report
