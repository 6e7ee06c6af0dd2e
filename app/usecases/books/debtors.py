"""Open items and account statements, as one issuer's reports of a month."""

from sqlalchemy import select

from app.db.tables.participants import Participant
from app.domain.periods import Period
from app.formats.reports import Report
from app.usecases.books.issuer_books import Books
from app.usecases.payments import balances

_STATEMENT = ("currency", "day", "item", "amount", "balance")


def open_items(books: Books, month: Period) -> Report:
    return balances.open_items_on(books.tx, min(month.last_day, books.tx.today), books.issuer)


def statements(books: Books, month: Period) -> Report:
    """Those of all debtors with a balance or a movement, one after another."""
    report = Report("statements", ("participant", "eic", *_STATEMENT))
    for company in sorted(books.tx.session.scalars(select(Participant)), key=lambda c: c.name):
        own = balances.statement_of(books.tx, company, month, books.issuer).records()
        if any(row["amount"] or row["balance"] for row in own):
            for row in own:
                report.add(company.name, company.eic, *(row[name] for name in _STATEMENT))
    return report
