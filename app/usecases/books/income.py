"""Auction income."""

from collections import Counter, defaultdict

from app.db.tables.billing import Invoice
from app.domain.access import Permission
from app.domain.invoices import Kind
from app.domain.money import Currency
from app.domain.periods import Period
from app.formats.reports import Report
from app.usecases.billing import invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.frame.service import Tx, query

_AMOUNTS = ("invoiced", "corrections", "compensation")


@query(Permission.READ_BOOKS)
def income_report(tx: Tx, period: Period) -> Report:
    """By the day of issue, without VAT or interest."""
    totals: dict[tuple[str, str, Currency], Counter[str]] = defaultdict(Counter)
    for each in tx.session.scalars(invoices.filtered(tx, InvoiceFilter(period=period))):
        if each.is_for_a_supply:
            totals[each.border, each.issuer, each.currency][_column_of(each)] += each.net
    report = Report("income", ("border", "issuer", "currency", *_AMOUNTS, "net_income"))
    for (border, issuer, currency), own in sorted(totals.items()):
        amounts = [*(own[column] for column in _AMOUNTS), own.total()]
        report.add(border, issuer, currency, *map(currency.exact, amounts))
    return report


def _column_of(document: Invoice) -> str:
    if document.compensates:
        return "compensation"
    return "invoiced" if document.kind is Kind.INVOICE else "corrections"
