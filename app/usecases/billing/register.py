"""The register of documents, and that of their lines."""

from collections.abc import Sequence

from sqlalchemy.orm import undefer

from app.db.tables.billing import Invoice
from app.domain.access import Permission
from app.domain.periods import Timeframe
from app.formats.reports import Report
from app.usecases.billing import invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.billing.lines import lines_of
from app.usecases.billing.sources import BillingSource
from app.usecases.frame.service import Tx, query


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
        days, state = (each.issued_on, each.due_on), each.receivable.payment_state(tx.today)
        report.add(each.number, each.kind, *who, *days, each.currency, *amounts, state)
    return report


def lines_report(
    tx: Tx, wanted: InvoiceFilter, sources: Sequence[BillingSource], language: str = "en"
) -> Report:
    """A row for each line. VAT is computed on a document's total, so a line has none."""
    report = Report(
        "invoice-lines",
        (
            *("number", "kind", "participant", "eic", "issued_on", "supplied_on", "status", "line"),
            *("description", "cai", "direction", "timeframe", "first_day", "last_day", "mwh"),
            *("quantity", "unit", "currency", "unit_price", "net"),
        ),
    )
    found = invoices.filtered(tx, wanted).options(undefer(Invoice.content)).order_by(Invoice.id)
    for each in tx.session.scalars(found).all():
        who, exact = (each.participant.name, each.participant.eic), each.currency.exact
        state = each.receivable.payment_state(tx.today)
        head = (each.number, each.kind, *who, each.issued_on, each.document.supplied_on, state)
        for position, line in enumerate(lines_of(tx, each, sources), 1):
            days = line.delivery
            report.add(
                *(*head, position, line.name_in(language), line.cai, line.direction),
                Timeframe(line.timeframe) if line.timeframe else None,
                *((days.first_day, days.last_day) if days else (None, None)),
                *(line.mwh, line.quantity, line.unit_in(language), each.currency),
                None if line.unit_price is None else exact(line.unit_price),
                exact(line.net),
            )
    return report
