"""The Hungarian issuer's invoices and credit notes, as the tax authority's XML."""

from collections.abc import Iterator, Sequence

from app.db.tables.billing import Invoice
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.formats.archives import zipped
from app.usecases.billing import invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.frame.service import Tx, query
from app.usecases.tax import contents

_LEFT_OUT = "NOT-EXPORTED.txt"


@query(Permission.READ_BOOKS)
def nav_xml(tx: Tx, invoice_id: int) -> tuple[bytes, str]:
    invoice = invoices.load(tx, invoice_id)
    contents.require_reported(invoice)
    return contents.xml_of(tx, invoice), f"{invoice.number}.xml"


@query(Permission.READ_BOOKS)
def nav_archive(tx: Tx, wanted: InvoiceFilter) -> tuple[bytes, str]:
    found = invoices.for_one_file(tx, invoices.filtered(tx, wanted).where(contents.is_reported()))
    return zipped(_files(tx, found)), "nav.zip"


def _files(tx: Tx, found: Sequence[Invoice]) -> Iterator[tuple[str, bytes]]:
    """Documents that have no XML are named in a file. Only if none has any is the whole refused."""
    refusals: dict[str, Conflict] = {}
    for invoice in found:
        try:
            yield f"{invoice.number}.xml", contents.xml_of(tx, invoice)
        except Conflict as refusal:
            refusals[invoice.number] = refusal
    if refusals and len(refusals) == len(found):
        raise refusals[found[0].number]
    if refusals:
        yield _LEFT_OUT, "".join(f"{n}: {each.detail}\n" for n, each in refusals.items()).encode()
