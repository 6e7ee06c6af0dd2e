"""The register of documents."""

from app.db.tables.billing import Invoice
from app.domain.access import Permission
from app.formats.reports import Report
from app.usecases.billing import invoices
from app.usecases.billing.invoices import InvoiceFilter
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
