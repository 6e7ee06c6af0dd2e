"""The Hungarian issuer's invoices and credit notes, as the tax authority's XML."""

from dataclasses import replace
from decimal import Decimal

from app.db.tables.billing import Invoice
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.money import Currency
from app.domain.rates import Series
from app.domain.text import Text
from app.domain.vat import HUNGARY
from app.formats.archives import zipped
from app.formats.nav.data import Modification, render_nav
from app.usecases.billing import invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.frame.service import Tx, query
from app.usecases.issuers import rates


def _xml(tx: Tx, invoice: Invoice) -> bytes:
    document, modification, dated = invoice.document, None, invoice
    if invoice.original_id:
        dated = original = invoices.load(tx, invoice.original_id)
        chain = invoices.credit_notes_for(tx, original)
        before = [original, *(each for each in chain if each.id < invoice.id)]
        modification = Modification(len(before), sum(len(each.document.lines) for each in before))
    buyer = document.buyer
    if buyer.country == HUNGARY and not (buyer.tax_number or buyer.vat_id):
        # The tax number may have been entered after the document was issued.
        company = invoice.participant
        buyer = replace(buyer, tax_number=company.tax_number, vat_id=company.vat_id)
        document = replace(document, buyer=buyer)
    rate = Decimal(1)
    if invoice.currency is not Currency.HUF:
        rate = document.tax.huf_per_eur or rates.rate_on(tx, Series.EUR_HUF, dated.issued_on)
    return render_nav(document, rate, modification)


@query(Permission.READ_BOOKS)
def nav_xml(tx: Tx, invoice_id: int) -> tuple[bytes, str]:
    invoice = invoices.load(tx, invoice_id)
    if not invoice.is_reported_to_nav:
        detail = Text("Only the Hungarian office's invoices and credit notes are reported to NAV.")
        raise Conflict("not_reported", detail)
    return _xml(tx, invoice), f"{invoice.number}.xml"


@query(Permission.READ_BOOKS)
def nav_archive(tx: Tx, wanted: InvoiceFilter) -> tuple[bytes, str]:
    found = invoices.for_one_file(
        tx, invoices.filtered(tx, wanted).where(Invoice.issuer == HUNGARY)
    )
    files = ((f"{each.number}.xml", _xml(tx, each)) for each in found if each.is_reported_to_nav)
    return zipped(files), "nav.zip"
