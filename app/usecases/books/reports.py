"""An issuer's reports. Each is made a month at a time, and a closed month's comes as stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from app.db import closes
from app.domain.access import Permission
from app.domain.closing import month_name
from app.domain.errors import Invalid, NotFound, quoted
from app.domain.periods import Period, month_end, month_start, months_of, whole_month
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.books import debtors, delivery, journal, tax
from app.usecases.books.issuer_books import Books
from app.usecases.borders import offices
from app.usecases.frame.service import Tx, query
from app.usecases.payments.balances import OPEN_ITEM_AMOUNTS


class Totals(NamedTuple):
    """The arguments of `Report.add_totals`."""

    label_in: str
    per: Sequence[str]
    of: Sequence[str]


@dataclass(frozen=True, slots=True)
class MonthlyReport:
    """A kind of report. If it `is_balance`, it shows a month's end, so months are not summed."""

    title: Text
    about: Text
    build: Callable[[Books, Period], Report]
    totals: Totals | None = None
    is_balance: bool = False
    goes_by_day: bool = False
    goes_by_border: bool = False
    is_ordered: bool = False

    def of(self, books: Books, month: date) -> Report:
        return self.totalled(self.build(books, whole_month(month)))

    def totalled(self, report: Report) -> Report:
        if self.totals:
            report.add_totals(*self.totals)
        return report


# The journal has no totals, since an ERP would take them for a posting.
REPORTS = {
    "journal": MonthlyReport(
        Text("Journal"),
        Text("Every posting, with your accounts, debtor numbers and tax codes."),
        journal.journal,
        goes_by_day=True,
    ),
    "account-totals": MonthlyReport(
        Text("Account totals"),
        Text("What the journal puts on each account, to check your import against."),
        journal.account_totals,
        Totals("month", ["own_currency"], ["debit", "credit", "balance"]),
    ),
    "vat": MonthlyReport(
        Text("VAT summary"),
        Text("Net amounts and VAT by tax case and supply date."),
        tax.vat_summary,
        Totals("month", ["own_currency"], ["documents", "own_net", "own_vat"]),
    ),
    "eu-sales": MonthlyReport(
        Text("EU sales list"),
        Text("Services under reverse charge, by the buyer's VAT number."),
        tax.eu_sales,
        Totals("month", ["own_currency"], ["documents", "own_net"]),
    ),
    "income-by-delivery": MonthlyReport(
        Text("Income by delivery"),
        Text("What the month earned, billed or not, by direction and timeframe."),
        delivery.income_by_delivery,
        Totals("month", ["currency"], delivery.INCOME),
        goes_by_border=True,
    ),
    "accruals": MonthlyReport(
        Text("Deferred and accrued income"),
        Text("What is billed and not yet delivered, or delivered and not yet billed."),
        delivery.accruals,
        Totals("month", ["currency"], ["deferred", "accrued"]),
        goes_by_border=True,
        is_balance=True,
    ),
    "neighbour-share": MonthlyReport(
        Text("Neighbour's share"),
        Text("The neighbouring operator's part of each border's net income."),
        delivery.neighbour_share,
        Totals("month", ["border", "currency"], [*delivery.INCOME, "share"]),
        goes_by_border=True,
    ),
    "open-items": MonthlyReport(
        Text("Open items"),
        Text("What each debtor owed at the month's end, by age."),
        debtors.open_items,
        Totals("participant", ["currency"], OPEN_ITEM_AMOUNTS),
        is_balance=True,
    ),
    "statements": MonthlyReport(
        Text("Account statements"),
        Text("Each debtor's opening balance and movements."),
        debtors.statements,
        is_ordered=True,
    ),
}


def _months(tx: Tx, kind: MonthlyReport, period: Period) -> list[date]:
    months = months_of(period)
    if kind.is_balance:
        return [max(months[0], min(months[-1], month_start(tx.today)))]
    return months


def _kind(name: str) -> MonthlyReport:
    if name not in REPORTS:
        detail = Text(
            "There is no report {name}. Give one of {choices}.",
            name=quoted(name),
            choices=", ".join(REPORTS),
        )
        raise NotFound(detail)
    return REPORTS[name]


def _rows_wanted(kind: MonthlyReport, period: Period, border: str | None) -> dict[str, object]:
    """The values that a row must have."""
    wanted: dict[str, object] = {}
    if period.first_day == period.last_day:
        if not kind.goes_by_day:
            message = Text("This report is for a month or a year. Write it like 2027-03 or 2027.")
            raise Invalid.at("period", "bad_period", message)
        wanted["day"] = period.first_day
    if border:
        if not kind.goes_by_border:
            message = Text("This report does not go by border. Leave the border out.")
            raise Invalid.at("border", "bad_value", message)
        wanted["border"] = border
    return wanted


def _report(tx: Tx, issuer: str, name: str, period: Period, border: str | None = None) -> Report:
    kind = _kind(name)
    only, months = _rows_wanted(kind, period, border), _months(tx, kind, period)
    stored = {month: closes.stored_report(tx.session, issuer, month, name) for month in months}
    to_make = [month for month in months if stored[month] is None] or months
    books = Books(tx, issuer, Period(to_make[0], month_end(to_make[-1])))
    parts = [stored[month] or kind.of(books, month) for month in months]
    if missing := books.missing_rates():
        raise missing
    report = kind.totalled(_joined(parts, only)) if only or len(parts) > 1 else parts[0]
    file_name = f"{name}-{issuer}-{_period_name(period)}"
    return replace(report, name=file_name, is_ordered=kind.is_ordered)


def _period_name(period: Period) -> str:
    first_day = period.first_day
    if first_day == period.last_day:
        return str(first_day)
    return month_name(first_day) if period == whole_month(first_day) else str(first_day.year)


def _joined(parts: Sequence[Report], only: dict[str, object]) -> Report:
    """The rows that have the values `only`. A stored month may lack a column that came later."""
    report = Report(parts[-1].name, parts[-1].columns)
    for record in (record for part in parts for record in part.records()):
        if only.items() <= record.items():
            report.add(*map(record.get, report.columns))
    return report


@query(Permission.READ_BOOKS)
def describe_report(tx: Tx, issuer: str, name: str) -> MonthlyReport:
    offices.existing(tx, issuer)
    return _kind(name)


@query(Permission.READ_BOOKS)
def get_report(tx: Tx, issuer: str, name: str, period: Period, border: str | None = None) -> Report:
    return _report(tx, issuer, name, period, border)


@query(Permission.READ_BOOKS)
def get_journal(tx: Tx, period: Period, issuer: str | None = None) -> Report:
    """Double entry: each row debits one account and credits another by the same amount."""
    return _report(tx, issuer, "journal", period) if issuer else journal.combined(tx, period)
