"""The journal in double entry: one issuer's for its ERP, and that of all issuers combined."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from app.db import closes
from app.domain.chart import Account
from app.domain.closing import Closes
from app.domain.periods import Period, month_start, months_of
from app.formats.reports import Report
from app.usecases.books import events
from app.usecases.books.events import Event
from app.usecases.books.issuer_books import Books
from app.usecases.frame.service import Tx

# The name under which a close stores its issuer's part of the combined journal.
COMBINED = "combined-journal"
_COMBINED_COLUMNS = ("day", "document", "participant", "debit", "credit", "amount", "currency")
_COLUMNS = (
    *("day", "entry", "document", "participant", "debtor", "debit", "credit", "tax_code"),
    *("amount", "currency", "own_amount", "own_currency"),
    *("debit_name", "credit_name", "document_day", "supplied_on", "due_on"),
)


def journal(books: Books, month: Period) -> Report:
    report = Report("journal", _COLUMNS)
    for day, event in books.events(month):
        debtor, issued = event.debtor, event.issued
        name = debtor.name if debtor else event.name
        number = books.debtor_numbers.get(debtor.id, debtor.eic) if debtor else None
        tax_code = books.code(issued.tax_case) if issued and issued.is_declared else None
        supplied_on = issued.supplied_on if issued else None
        due_on = issued.invoice.due_on if issued else None
        for debit, credit, amount, value in event.movement.in_books_of(books.issuer, books.valuer):
            report.add(
                *(day, event.entry, event.document, name, number),
                *(books.code(debit), books.code(credit), tax_code),
                *(amount, str(event.movement.currency), value, books.currency.value),
                *(debit.name, credit.name, event.day, supplied_on, due_on),
            )
    return report


def account_totals(books: Books, month: Period) -> Report:
    """What the journal puts on each account, to check the ERP's import against."""
    zero = books.currency.exact(0)
    totals: dict[tuple[Account, str], list[Decimal]] = defaultdict(lambda: [zero, zero])
    for _, event in books.events(month):
        for debit, credit, _, value in event.movement.in_books_of(books.issuer, books.valuer):
            for side, account in enumerate((debit, credit)):
                totals[account, books.code(account)][side] += value or 0
    columns = ("month", "ledger_account", "name", "own_currency", "debit", "credit", "balance")
    report = Report("account-totals", columns)
    for account, code in sorted(totals, key=lambda key: (key[1], key[0].key)):
        debited, credited = totals[account, code]
        heading = (f"{month.first_day:%Y-%m}", code, account.name, books.currency.value)
        report.add(*heading, debited, credited, debited - credited)
    return report


def _combined_rows(dated: Iterable[tuple[date, Event]]) -> Report:
    """With each row's entry, by which the parts of several issuers are put in order again."""
    report = Report(COMBINED, (*_COMBINED_COLUMNS, "entry"))
    for day, event in dated:
        for debit, credit, amount, _ in event.movement.combined():
            figures = (debit.name, credit.name, amount, str(event.movement.currency))
            report.add(day, event.document, event.name, *figures, event.entry)
    return report


def part_of_combined(books: Books, month: Period) -> Report:
    return _combined_rows(pair for pair in books.events(month) if pair[1].issuer == books.issuer)


def combined(tx: Tx, period: Period) -> Report:
    """Each issuer's closed months come as they were stored."""
    closed = closes.load(tx.session)
    stored = _stored_parts(tx, closed, period)
    found = events.around(tx, closed, period)
    dated = ((each.posting_day(closed, each.issuer), each) for each in found)
    live = _combined_rows(
        (day, each) for day, each in dated if (each.issuer, month_start(day)) not in stored
    )
    rows: list[Any] = [row for part in (live, *stored.values()) for row in part.rows]
    rows.sort(key=lambda row: (row[0], events.entry_order(row[-1])))
    return Report("journal", _COMBINED_COLUMNS, [row[:-1] for row in rows if period.has(row[0])])


def _stored_parts(tx: Tx, closed: Closes, period: Period) -> dict[tuple[str, date], Report]:
    return {
        (issuer, month): part
        for issuer in closed.by_issuer
        for month in months_of(period)
        if (part := closes.stored_report(tx.session, issuer, month, COMBINED))
    }
