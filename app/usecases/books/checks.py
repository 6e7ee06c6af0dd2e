"""What `verify` checks in the books."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from app.db import closes
from app.domain.closing import month_name, whole_month
from app.domain.issuers import OFFICES
from app.domain.periods import Period, month_end
from app.domain.postings import RECEIVABLES
from app.domain.text import Text
from app.domain.valuation import Valuer
from app.formats.reports import Report
from app.usecases.books import debtors, events, journal
from app.usecases.books.events import Event
from app.usecases.books.issuer_books import Books
from app.usecases.frame.service import Tx
from app.usecases.payments import balances

# What no new name or code of an account can change.
_FIGURES = ("day", "entry", "amount", "currency", "own_amount")
# By the debtor's EIC and the currency.
_Balances = dict[tuple[str, str], Decimal]


def balances_that_disagree(tx: Tx) -> Iterator[Text]:
    """Each debtor's statement, open items and receivables in the journal, issuer by issuer.

    Money on account is on the statement and among the open items, but is no receivable.
    """
    until_now = Period(date.min, tx.today)
    recorded = events.around(tx, closes.load(tx.session), until_now)
    for issuer in OFFICES:
        books = Books(tx, issuer, whole_month(tx.today))
        statements = debtors.statements(books, Period(tx.today, tx.today))
        open_items = balances.open_items_on(tx, tx.today, issuer)
        stated, owed = _column(statements, "balance"), _column(open_items, "total")
        on_account, posted = _column(open_items, "on_account"), _receivables(books, recorded)
        for key in sorted({*stated, *owed, *posted}):
            if not stated[key] == owed[key] == posted[key] + on_account[key]:
                yield Text(
                    "What {eic} owes the {issuer} office in {currency} is {stated} by its "
                    "statement, {owed} by open items and {posted} by the journal.",
                    eic=key[0],
                    issuer=issuer,
                    currency=key[1],
                    stated=stated[key],
                    owed=owed[key],
                    posted=posted[key] + on_account[key],
                )


def _column(report: Report, name: str) -> _Balances:
    """Of several rows for a debtor and currency, the last counts."""
    rows: list[dict[str, Any]] = report.records()
    return defaultdict(Decimal, {(row["eic"], str(row["currency"])): row[name] for row in rows})


def _receivables(books: Books, recorded: list[Event]) -> _Balances:
    totals: _Balances = defaultdict(Decimal)
    without_rates = Valuer(books.currency, lambda day: None)
    for event in recorded:
        is_posted = event.posting_day(books.closes, books.issuer) <= books.tx.today
        if event.debtor and books.issuer in event.movement.issuers and is_posted:
            key = (event.debtor.eic, str(event.movement.currency))
            for debit, credit, amount, _ in event.movement.in_books_of(books.issuer, without_rates):
                totals[key] += amount * ((debit == RECEIVABLES) - (credit == RECEIVABLES))
    return totals


def closed_months_that_differ(tx: Tx) -> Iterator[Text]:
    """The records must still give the postings that were stored, or the next month starts wrong."""
    for issuer, own in closes.load(tx.session).by_issuer.items():
        books = Books(tx, issuer, Period(own[0].month, month_end(own[-1].month)))
        for month in books.closed:
            stored = closes.stored_report(tx.session, issuer, month, "journal")
            again = journal.journal(books, whole_month(month))
            if stored is None or _figures(stored) != _figures(again):
                yield Text(
                    "The {issuer} office's postings of {month} differ from those at its close.",
                    issuer=issuer,
                    month=month_name(month),
                )


def _figures(report: Report) -> list[list[object]]:
    return [[row[name] for name in _FIGURES] for row in report.records()]
