"""The lines of issued documents. Only their sources know what an older document delivered."""

from collections.abc import Sequence

from app.domain.access import Permission
from app.domain.invoices import Line
from app.formats.reports import Report
from app.usecases.billing import InvoiceFilter, invoices, register
from app.usecases.billing.lines import lines_of
from app.usecases.frame.service import Tx, query
from app.usecases.operations.billing_run import SOURCES


@query(Permission.READ_INVOICES)
def get_invoice_lines(tx: Tx, invoice_id: int) -> Sequence[Line]:
    return lines_of(tx, invoices.load(tx, invoice_id), SOURCES)


@query(Permission.READ_INVOICES)
def register_of_lines(tx: Tx, wanted: InvoiceFilter, language: str = "en") -> Report:
    return register.lines_report(tx, wanted, SOURCES, language)
