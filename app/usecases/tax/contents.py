"""Builds what NAV is told of a document, from the chain of documents that it belongs to."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import undefer

from app.db.tables.billing import Invoice
from app.db.tables.issuers import Office
from app.db.tables.participants import Participant
from app.db.tables.tax import NavContent, NavReport
from app.domain import nav
from app.domain.errors import Conflict
from app.domain.invoices import Document, Kind, NumberSeries, Party
from app.domain.money import Currency
from app.domain.nav import Modification, Operation
from app.domain.text import Text
from app.domain.vat import HUNGARY
from app.formats.nav.data import exchange_rate_in, has_tax_number, render_nav
from app.usecases.frame.service import Tx
from app.usecases.issuers import issuers, rates


class Content(NamedTuple):
    operation: Operation
    xml: bytes


class Outline(NamedTuple):
    """All that a document's XML is made from, so that it can be rendered with no transaction."""

    operation: Operation
    document: Document
    huf_rate: Decimal
    modification: Modification | None

    def rendered(self) -> Content:
        """Raises `Conflict` if a tax number is missing."""
        return Content(self.operation, render_nav(self.document, self.huf_rate, self.modification))


def is_reported() -> ColumnElement[bool]:
    """`Invoice.is_reported_to_nav` in SQL."""
    in_hungary = select(Office.id).where(Office.country == HUNGARY)
    return Invoice.issuer.in_(in_hungary) & Invoice.is_in(NumberSeries.INVOICES)


def require_reported(invoice: Invoice) -> None:
    if not invoice.is_reported_to_nav:
        detail = Text("Only the Hungarian office's invoices and credit notes are reported to NAV.")
        raise Conflict("not_reported", detail)


def _modified_by(tx: Tx, invoice: Invoice) -> Invoice | None:
    """A reissue that does not say what it replaces was exported as an invoice of its own."""
    if invoice.original_id:
        return tx.session.get_one(Invoice, invoice.original_id)
    if invoice.replaces_id and invoice.document.replaces:
        return tx.session.get_one(Invoice, invoice.replaces_id)
    return None


def chain_of(tx: Tx, member: Invoice) -> list[Invoice]:
    """The first invoice, and all its credit notes and replacements, in their order."""
    first = member
    while modified := _modified_by(tx, first):
        first = modified
    chain, newest = [first], [first]
    while ids := [each.id for each in newest if each.kind is Kind.INVOICE]:
        naming = select(Invoice).where(
            Invoice.original_id.in_(ids) | Invoice.replaces_id.in_(ids), is_reported()
        )
        found = tx.session.scalars(naming.options(undefer(Invoice.content))).all()
        newest = [each for each in found if _modified_by(tx, each)]
        chain += newest
    return sorted(chain, key=lambda each: each.id)


def before(tx: Tx, invoice: Invoice) -> list[Invoice]:
    if _modified_by(tx, invoice) is None:
        return []
    return [each for each in chain_of(tx, invoice) if each.id < invoice.id]


def _first_stored(tx: Tx, invoice: Invoice) -> bytes | None:
    own = select(NavContent.xml).where(NavContent.invoice_id == invoice.id)
    return tx.session.scalar(own.order_by(NavContent.id).limit(1))


def exchange_rate_of(tx: Tx, invoice: Invoice) -> Decimal:
    """Its stated rate, or the first that its chain used, or that of the chain's first day."""
    if kept := invoice.document.tax.huf_per_eur:
        return kept
    chain = chain_of(tx, invoice) if invoice.is_reported_to_nav else [invoice]
    for each in chain:
        if kept := each.document.tax.huf_per_eur:
            return kept
        if stored := _first_stored(tx, each):
            return exchange_rate_in(stored)
    return rates.per_euro(tx, Currency.HUF, chain[0].issued_on)


def outline(
    tx: Tx, document: Document, company: Participant, earlier: Sequence[Invoice], *, is_final: bool
) -> Outline:
    """Raises `Conflict` if an exchange rate is missing."""
    chain = [each.document for each in earlier]
    rate = document.tax.huf_per_eur or Decimal(1)
    if document.lacks_exchange_rate:
        # There was no rate when it was composed. If there still is none, this names the days.
        rate = rates.per_euro(tx, Currency.HUF, (chain[0] if chain else document).issued_on)
    return Outline(
        nav.operation(document, chain, is_final=is_final),
        _with_tax_numbers(tx, document, company),
        rate,
        nav.modification_after(chain),
    )


def _with_tax_numbers(tx: Tx, document: Document, company: Participant) -> Document:
    """A number that the document lacks may have been entered since."""

    def completed(party: Party, today: Party | Participant) -> Party:
        return replace(party, tax_number=today.tax_number, vat_id=today.vat_id)

    seller, buyer = document.seller, document.buyer
    if not has_tax_number(seller):
        seller = completed(seller, issuers.seller(tx, document.issuer, document.currency))
    if buyer.country == HUNGARY and not has_tax_number(buyer):
        buyer = completed(buyer, company)
    return replace(document, seller=seller, buyer=buyer)


def build_later(tx: Tx, invoice: Invoice) -> Content:
    """The XML of a document issued earlier. An older one has its period only in its row."""
    document = replace(invoice.document, delivery=invoice.delivery)
    return _outline_stored(tx, invoice, document).rendered()


def outline_for_export(tx: Tx, invoice: Invoice) -> Outline:
    return _outline_stored(tx, invoice, invoice.document)


def _outline_stored(tx: Tx, invoice: Invoice, document: Document) -> Outline:
    if document.lacks_exchange_rate:
        tax = replace(document.tax, huf_per_eur=exchange_rate_of(tx, invoice))
        document = replace(document, tax=tax)
    replacement = select(Invoice.id).where(Invoice.replaces_id == invoice.original_id)
    is_final = bool(invoice.original_id) and not (
        invoice.compensates or tx.session.scalar(replacement)
    )
    return outline(tx, document, invoice.participant, before(tx, invoice), is_final=is_final)


def seal(tx: Tx, invoice: Invoice, content: Content) -> NavContent:
    row = NavContent(invoice_id=invoice.id, operation=content.operation.value, xml=content.xml)
    tx.audit("nav.prepared", invoice.number, [row], operation=row.operation)
    return row


def needs_keeping(tx: Tx, invoice: Invoice) -> bool:
    """Whether its XML must be stored, since it takes a rate that could change between exports."""
    return invoice.document.lacks_exchange_rate and _first_stored(tx, invoice) is None


def xml_of(tx: Tx, invoice: Invoice) -> bytes:
    reported = select(NavContent.xml).join(NavReport).where(NavReport.invoice_id == invoice.id)
    stored = tx.session.scalar(reported) or _first_stored(tx, invoice)
    return stored or outline_for_export(tx, invoice).rendered().xml
