"""What the tax authority is told."""

from typing import Any

from flask import Response

from app import gateway
from app.api.billing import ONE_INVOICE
from app.api.routes import Routes
from app.formats.requests import billing as asks
from app.usecases import billing
from app.usecases.billing import InvoiceFilter
from app.usecases.frame import Call

routes = Routes("Billing")


@routes.get("/invoices/nav", billing.nav_archive, query=asks.InvoiceFilter, media="application/zip")
def get_nav_archive(call: Call, **wanted: Any) -> Response:
    """Download the Hungarian issuer's documents as NAV Online Számla 3.0 XML."""
    gateway.take_turn()
    return gateway.download(*billing.nav_archive(call, InvoiceFilter(**wanted)))


@routes.get(f"{ONE_INVOICE}/nav", billing.nav_xml, media="application/xml")
def get_nav_xml(call: Call, invoice_id: int) -> Response:
    """Download one document as NAV Online Számla 3.0 XML."""
    return gateway.download(*billing.nav_xml(call, invoice_id))
