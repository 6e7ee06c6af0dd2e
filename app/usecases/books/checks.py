"""What `verify` checks in the books."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import func, select

from app.db import closes
from app.db.tables.billing import Invoice
from app.domain.closing import Closes, month_name
from app.domain.periods import DAY, Period, month_end, months_of, whole_month
from app.domain.postings import RECEIVABLES
from app.domain.text import Text
from app.domain.valuation import Valuer
from app.formats.reports import Report
from app.usecases.books import debtors, events, journal
from app.usecases.books.events import Event
from app.usecases.books.issuer_books import Books
from app.usecases.borders import offices
from app.usecases.frame.service import Tx
from app.usecases.payments import accounts, balances

# The journal's columns that stay the same when an account gets a new name or code.
_FIGURES = ("day", "entry", "amount", "currency", "own_amount")
# By the debtor's EIC and the currency.
_Balances = dict[tuple[str, str], Decimal]


def balances_that_disagree(tx: Tx) -> Iterator[Text]:
    """Each debtor's statement, open items and receivables in the journal, issuer by issuer.

    Money on account is on the statement and among the open items, but is no receivable.
    """
    receivables, movements = _receivables(tx), accounts.movements(tx)
    for issuer in receivables:
        statements = debtors.statements_from(tx, movements, Period(tx.today, tx.today), issuer)
        open_items = balances.open_items_on(tx, tx.today, issuer)
        stated, owed = _column(statements, "balance"), _column(open_items, "total")
        on_account, posted = _column(open_items, "on_account"), receivables[issuer]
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


def _receivables(tx: Tx) -> dict[str, _Balances]:
    """By issuer. A close moves no posting past today, so it changes none of these balances."""
    books = {each.id: each.currency for each in offices.all_offices(tx)}
    totals: dict[str, _Balances] = {issuer: defaultdict(Decimal) for issuer in books}
    for event in _all_events(tx):
        for issuer in event.movement.issuers:
            without_rates = Valuer(books[issuer], lambda *_: None, ())
            for debit, credit, amount, _ in event.movement.in_books_of(issuer, without_rates):
                if event.debtor and RECEIVABLES in (debit, credit):
                    key = (event.debtor.eic, str(event.movement.currency))
                    totals[issuer][key] += amount if debit == RECEIVABLES else -amount
    return totals


def _all_events(tx: Tx) -> Iterator[Event]:
    """A month at a time, so that years of them are never in memory together."""
    first_issue = tx.session.scalar(select(func.min(Invoice.issued_on))) or tx.today
    first_day = date.min
    for month in months_of(Period(first_issue, tx.today)):
        last_day = min(month_end(month), tx.today)
        yield from events.around(tx, Closes({}), Period(first_day, last_day))
        first_day = last_day + DAY


def closed_months_that_differ(tx: Tx) -> Iterator[Text]:
    """The records must still give the postings that were stored, or the next month starts wrong."""
    for issuer, own in closes.load(tx.session).by_issuer.items():
        for month, _ in own:
            stored = closes.stored_report(tx.session, issuer, month, "journal")
            again = journal.journal(Books(tx, issuer, whole_month(month)), whole_month(month))
            if stored is None or _figures(stored) != _figures(again):
                yield Text(
                    "The {issuer} office's postings of {month} differ from those at its close.",
                    issuer=issuer,
                    month=month_name(month),
                )


def _figures(report: Report) -> list[list[object]]:
    return [[row[name] for name in _FIGURES] for row in report.records()]
