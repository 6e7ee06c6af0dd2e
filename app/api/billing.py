"""Invoices and credit notes."""

from typing import Any

from flask import Response
from marshmallow import fields

from app import gateway
from app.api import finance_rows
from app.api.routes import Routes
from app.api.shapes import Money, Quantity, Shape, Time, many, nullable, one_of, sometimes
from app.db.tables.billing import Objection
from app.domain.invoices import Kind
from app.domain.receivables import State
from app.formats.reports import Report
from app.formats.requests import billing as asks
from app.formats.requests.participants import Answer, ComplaintFilter
from app.front.lanes import RouteLane
from app.usecases import billing, operations
from app.usecases.billing import InvoiceFilter, Listed
from app.usecases.frame import Call, Page, Paging
from app.usecases.operations import Due

routes = Routes("Billing")
_IF_READY = "Unless it is held back"
ONE_INVOICE = "/invoices/<id:invoice_id>"


class InvoiceSchema(Shape):
    """The amounts of a credit note are negative."""

    id = fields.Integer(attribute="invoice.id")
    number = fields.String(attribute="invoice.number")
    kind = one_of(Kind, attribute="invoice.kind")
    self_billed = fields.Boolean(
        attribute="invoice.is_self_billed",
        metadata={"description": "In the participant's name. Its kind and signs are the office's"},
    )
    former_number = nullable(
        attribute="invoice.former_number",
        metadata={"description": "For an opening balance: the former system's document"},
    )
    status = one_of(State)
    original = nullable(fields.Integer, attribute="invoice.original_id")
    replaces = nullable(fields.Integer, attribute="invoice.replaces_id")
    issuer = fields.String(attribute="invoice.issuer")
    participant = fields.String(attribute="invoice.participant.eic")
    participant_name = fields.String(attribute="invoice.participant.name")
    border = fields.String(attribute="invoice.border")
    currency = fields.String(attribute="invoice.currency")
    net = Money("invoice.currency", attribute="invoice.net")
    vat = Money("invoice.currency", attribute="invoice.vat")
    gross = Money("invoice.currency", attribute="invoice.gross")
    open_amount = Money("invoice.currency", attribute="invoice.open_amount")
    issued_on = fields.Date(attribute="invoice.issued_on")
    due_on = fields.Date(attribute="invoice.payable_by")
    paid_on = nullable(fields.Date, attribute="invoice.paid_on")


class InvoiceLineSchema(Shape):
    """`unit_price` is null where it differs by hour, and `mwh` where only the price changes."""

    description = fields.String(attribute="line.english")
    detail = fields.String(attribute="line.detail")
    cai = nullable(attribute="line.cai")
    direction = nullable(attribute="line.direction")
    timeframe = nullable(attribute="line.timeframe")
    first_day = nullable(fields.Date, attribute="line.delivery.first_day", dump_default=None)
    last_day = nullable(fields.Date, attribute="line.delivery.last_day", dump_default=None)
    mwh = nullable(Quantity, attribute="line.mwh")
    quantity = Quantity(attribute="line.quantity")
    unit = fields.String(attribute="line.english_unit")
    unit_price = Money(attribute="line.unit_price", allow_none=True)
    net = Money(attribute="line.net")


class InvoiceWithLinesSchema(InvoiceSchema):
    """The amounts of a credit note are negative."""

    supplied_on = fields.Date(attribute="document.supplied_on")
    huf_per_eur = nullable(
        fields.Decimal,
        attribute="document.tax.huf_per_eur",
        as_string=True,
        metadata={"type": "string"},
    )
    lines = many(InvoiceLineSchema)
    statement = nullable(fields.Integer, metadata={"description": "Its monthly statement's id"})
    object_until = nullable(fields.Date, metadata={"description": "Where its rules set a limit"})


class HeldBackDocumentSchema(Shape):
    participant = fields.String()
    code = fields.String()
    detail = fields.String()


class BillingRunSchema(Shape):
    issued = many(InvoiceSchema)
    held_back = many(HeldBackDocumentSchema)
    statements = fields.List(fields.Integer(), metadata={"description": "Monthly ones, by id"})


class DueDocumentSchema(Shape):
    participant = fields.String(attribute="participant.eic")
    kind = sometimes(one_of(Kind, attribute="document.kind"), _IF_READY)
    currency = sometimes(fields.String(attribute="document.currency"), _IF_READY)
    net = sometimes(Money("document.currency", attribute="document.net"), _IF_READY)
    gross = sometimes(Money("document.currency", attribute="document.gross"), _IF_READY)
    due_on = sometimes(fields.Date(attribute="document.due_on"), _IF_READY)
    held_back = sometimes(fields.String(attribute="obstacle.detail"), "If it cannot be issued yet")


class ObjectionSchema(Shape):
    id = fields.Integer()
    invoice = fields.Integer(attribute="invoice_id")
    text = fields.String()
    filed_at = Time()
    answer = nullable()
    answered_at = nullable(Time)


@routes.get(
    "/billing/preview",
    operations.preview_billing,
    query=asks.BillingDay,
    page=DueDocumentSchema,
    paged=False,
)
def preview_billing(call: Call, **wanted: Any) -> list[Due]:
    """What a run would issue today or on a later day, and what it would hold back."""
    return operations.preview_billing(call, **wanted)


@routes.post("/billing/run", operations.run_billing, returns=BillingRunSchema)
def run_billing(call: Call) -> dict[str, object]:
    """Issue what is due, as timed work does too. Repeating it issues nothing twice."""
    run = operations.run_billing(call)
    # An answer that an earlier release kept for a retry has no statements.
    return {"statements": [], **run, "issued": billing.get_invoices(call, run["issued"])}


@routes.get("/invoices", billing.list_invoices, query=asks.InvoiceFilter, page=InvoiceSchema)
def list_invoices(call: Call, paging: Paging, **wanted: Any) -> Page[Listed]:
    """List documents, newest first. A participant's users see their own."""
    return billing.list_invoices(call, InvoiceFilter(**wanted), paging)


@routes.get(
    "/invoices/zip",
    billing.pdfs_of,
    query=asks.InvoiceFilter,
    media="application/zip",
    lane=RouteLane.DOWNLOADS,
)
def get_invoice_pdfs(call: Call, **wanted: Any) -> Response:
    """Download up to 2,000 PDFs as one file."""
    gateway.take_turn()
    return gateway.download(*billing.pdfs_of(call, InvoiceFilter(**wanted)))


@routes.get(
    "/reports/invoice-lines",
    operations.register_of_lines,
    query=asks.InvoiceFilter,
    report=[finance_rows.InvoiceLineRowSchema],
)
def get_register_of_lines(call: Call, **wanted: Any) -> Report:
    """The register, with a row for each line of each document."""
    return operations.register_of_lines(call, InvoiceFilter(**wanted))


def _with_lines(call: Call, invoice_id: int) -> dict[str, object]:
    view = billing.get_invoice(call, invoice_id)
    invoice, lines = view.invoice, operations.get_invoice_lines(call, invoice_id)
    return {
        "invoice": invoice,
        "status": view.status,
        "statement": view.statement.id if view.statement else None,
        "object_until": view.object_until,
        "document": invoice.document,
        "lines": [{"line": line, "currency": invoice.currency} for line in lines],
    }


@routes.get(ONE_INVOICE, billing.get_invoice, returns=InvoiceWithLinesSchema)
def get_invoice(call: Call, invoice_id: int) -> dict[str, object]:
    """Read a document's figures and lines."""
    return _with_lines(call, invoice_id)


@routes.get(f"{ONE_INVOICE}/pdf", billing.pdf_of, media="application/pdf")
def get_invoice_pdf(call: Call, invoice_id: int) -> Response:
    """Download a document, byte for byte as it was issued."""
    return gateway.download(*billing.pdf_of(call, invoice_id))


@routes.get(f"{ONE_INVOICE}/xml", billing.xml_of, media="application/xml")
def get_invoice_xml(call: Call, invoice_id: int) -> Response:
    """Download an invoice or credit note as EN 16931 XML (CII), as its PDF carries it."""
    return gateway.download(*billing.xml_of(call, invoice_id))


@routes.post(
    f"{ONE_INVOICE}/credit-notes",
    operations.correct_invoice,
    body=asks.Correction,
    returns=InvoiceWithLinesSchema,
    created=True,
)
def correct_invoice(call: Call, invoice_id: int, **body: Any) -> dict[str, object]:
    """Issue a credit note that lowers a document or, with no `net`, cancels it."""
    return _with_lines(call, operations.correct_invoice(call, invoice_id, **body))


@routes.post(
    f"{ONE_INVOICE}/reissue",
    operations.reissue_invoice,
    returns=InvoiceWithLinesSchema,
    created=True,
)
def reissue_invoice(call: Call, invoice_id: int) -> dict[str, object]:
    """Bill a cancelled invoice's lines again, to today's details."""
    return _with_lines(call, operations.reissue_invoice(call, invoice_id))


@routes.post(
    f"{ONE_INVOICE}/objections",
    billing.file_objection,
    body=asks.NewObjection,
    returns=ObjectionSchema,
    created=True,
)
def object_to_invoice(call: Call, invoice_id: int, text: str) -> Objection:
    """Object to a document. It stays due."""
    return billing.get_objection(call, billing.file_objection(call, invoice_id, text))


@routes.get("/objections", billing.list_objections, query=ComplaintFilter, page=ObjectionSchema)
def list_objections(call: Call, **wanted: Any) -> Page[Objection]:
    """List objections."""
    return billing.list_objections(call, **wanted)


@routes.post(
    "/objections/<id:objection_id>/answer",
    billing.answer_objection,
    body=Answer,
    returns=ObjectionSchema,
)
def answer_objection(call: Call, objection_id: int, text: str) -> Objection:
    """Answer an objection."""
    billing.answer_objection(call, objection_id, text)
    return billing.get_objection(call, objection_id)
