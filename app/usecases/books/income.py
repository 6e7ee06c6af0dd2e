"""Auction income."""

from collections import defaultdict

from app.domain.access import Permission
from app.domain.invoices import Kind
from app.domain.money import Currency
from app.domain.periods import Period
from app.formats.reports import Report
from app.usecases.billing import invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.frame.service import Tx, query


@query(Permission.READ_BOOKS)
def income_report(tx: Tx, period: Period) -> Report:
    """By the day of issue, without VAT or interest."""
    totals: dict[tuple[str, str, Currency], list[int]] = defaultdict(lambda: [0, 0, 0])
    for each in tx.session.scalars(invoices.filtered(tx, InvoiceFilter(period=period))):
        if each.is_for_a_supply:
            column = 2 if each.compensates else 0 if each.kind is Kind.INVOICE else 1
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
