"""Invoices, issuers and rates."""

from typing import Any

from flask import Response
from marshmallow import Schema, fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Count, Money, many, nullable
from app.domain.access import Permission
from app.formats.requests import billing as asks
from app.usecases import billing, invoices, issuers, rates
from app.usecases.invoices import InvoiceFilter
from app.usecases.paging import Paging
from app.usecases.service import Call

routes = Routes("Billing")


class Invoice(Schema):
    id = fields.Integer()
    number = fields.String()
    kind = fields.String()
    issuer = fields.String()
    participant = fields.String(attribute="participant.eic")
    participant_name = fields.String(attribute="participant.name")
    border = fields.String()
    currency = fields.String()
    net = Money()
    vat = Money()
    gross = Money()
    open_amount = Money()
    issued_on = fields.Date()
    due_on = fields.Date()


class HeldBack(Schema):
    participant = fields.String()
    code = fields.String()
    detail = fields.String()


class BillingRun(Schema):
    issued = many(Invoice)
    held_back = many(HeldBack)


class Issuer(Schema):
    country = fields.String()
    name = fields.String()
    address = fields.String()
    tax_number = fields.String()
    vat_id = fields.String()
    bank = fields.String()
    iban = fields.String()
    bic = nullable()


class Rate(Schema):
    series = fields.String()
    day = fields.Date()
    value = fields.String()


@routes.post("/billing/run", Permission.BILL, returns=BillingRun)
def run_billing(call: Call) -> Any:
    """Issue what is due. Repeating it issues nothing twice."""
    run = billing.run(call)
    return {"issued": invoices.get_invoices(call, run["issued"]), "held_back": run["held_back"]}


@routes.get("/invoices", Permission.READ_INVOICES, query=asks.InvoiceFilter, page=Invoice)
def list_invoices(call: Call, paging: Paging, **wanted: Any) -> Any:
    """List documents, newest first. A participant's users see their own."""
    return invoices.list_invoices(call, InvoiceFilter(**wanted), paging)


@routes.get("/invoices/<id:invoice_id>", Permission.READ_INVOICES, returns=Invoice)
def get_invoice(call: Call, invoice_id: int) -> Any:
    """Read a document's figures."""
    return invoices.get_invoice(call, invoice_id)


@routes.get("/invoices/<id:invoice_id>/pdf", Permission.READ_INVOICES, media="application/pdf")
def get_invoice_pdf(call: Call, invoice_id: int) -> Response:
    """Download a document, byte for byte as it was issued."""
    invoice = invoices.get_invoice(call, invoice_id)
    return gateway.download(invoice.pdf, f"{invoice.number}.pdf")


@routes.get("/issuers", Permission.READ_BOOKS, page=Issuer, paged=False)
def list_issuers(call: Call) -> Any:
    """The issuers whose details are filled in."""
    return list(filter(None, issuers.list_issuers(call).values()))


@routes.put("/issuers/<country>", Permission.BILL, body=asks.IssuerDetails, returns=Issuer)
def set_issuer(call: Call, country: str, **details: Any) -> Any:
    """Fill in or change the details of the HU, AT or SK office."""
    issuers.set_issuer(call, country, **details)
    return issuers.list_issuers(call)[country]


@routes.get("/rates", Permission.READ_BOOKS, query=asks.RateFilter, page=Rate)
def list_rates(call: Call, **wanted: Any) -> Any:
    """List rates, newest first."""
    return rates.list_rates(call, **wanted)


@routes.post("/rates", Permission.BILL, body=asks.Rates, returns=Count)
def enter_rates(call: Call, **body: Any) -> Any:
    """Enter rates. A second value for a series and day replaces the first."""
    return {"count": rates.enter(call, **body)}
