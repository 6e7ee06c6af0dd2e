"""The Hungarian issuer's invoices and credit notes, as the tax authority's XML."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from sqlalchemy.orm import undefer

from app.db.tables.billing import Invoice
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.formats.archives import zipped
from app.usecases.billing import invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.frame.service import Call, Tx, reading, staged, writing
from app.usecases.tax import contents
from app.usecases.tax.contents import Content, Outline

_LEFT_OUT = "NOT-EXPORTED.txt"
_STORED_AT_ONCE = 25


@staged(Permission.READ_BOOKS)
def nav_xml(call: Call, invoice_id: int) -> tuple[bytes, str]:
    def find(tx: Tx) -> Sequence[Invoice]:
        invoice = invoices.load(tx, invoice_id)
        contents.require_reported(invoice)
        return [invoice]

    _store_xml_where_rate_is_unstated(call, find)
    with reading(call) as tx:
        (invoice,) = find(tx)
        return contents.xml_of(tx, invoice), f"{invoice.number}.xml"


@staged(Permission.READ_BOOKS)
def nav_archive(call: Call, wanted: InvoiceFilter) -> tuple[bytes, str]:
    def find(tx: Tx) -> Sequence[Invoice]:
        reported = invoices.filtered(tx, wanted).where(contents.is_reported())
        return invoices.for_one_file(tx, reported.options(undefer(Invoice.content)))

    _store_xml_where_rate_is_unstated(call, find)
    with reading(call) as tx:
        return zipped(_files(tx, find(tx))), "nav.zip"


def _store_xml_where_rate_is_unstated(call: Call, find: Callable[[Tx], Sequence[Invoice]]) -> None:
    """A document that states no exchange rate keeps the XML of its first export."""
    with reading(call) as tx:
        ids = [each.id for each in find(tx) if contents.needs_keeping(tx, each)]
    for first in range(0, len(ids), _STORED_AT_ONCE):
        _store_xml(call, ids[first : first + _STORED_AT_ONCE])


def _store_xml(call: Call, ids: Sequence[int]) -> None:
    """Renders outside the lock. One that cannot be rendered is left for the export to name."""
    rendered: dict[int, tuple[Outline, Content]] = {}
    with reading(call) as tx:
        for invoice_id in ids:
            with suppress(Conflict):
                outline = contents.outline_for_export(tx, invoices.load(tx, invoice_id))
                rendered[invoice_id] = outline, outline.rendered()
    if not rendered:
        return
    with writing(call) as tx:
        for invoice_id, (outline, content) in rendered.items():
            with suppress(Conflict):
                if contents.needs_keeping(tx, invoice := invoices.load(tx, invoice_id)):
                    now = contents.outline_for_export(tx, invoice)
                    contents.seal(tx, invoice, content if now == outline else now.rendered())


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
