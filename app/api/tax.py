"""What the tax authority is told."""

from typing import Any

from flask import Response
from marshmallow import fields

from app import gateway
from app.api.billing import ONE_INVOICE
from app.api.routes import Routes
from app.api.shapes import Shape, Time, many, nullable, one_of
from app.domain.nav import ReportStatus
from app.domain.periods import Period
from app.formats.requests import billing as asks
from app.formats.requests.tax import ReportFilter, ReportPeriod
from app.front.lanes import RouteLane
from app.usecases import billing, tax
from app.usecases.billing import InvoiceFilter
from app.usecases.frame import Call, Page
from app.usecases.tax import NavOutbox, Queued, ReportView

routes = Routes("Billing")


class NavMessageSchema(Shape):
    """In NAV's own words."""

    level = fields.String()
    code = fields.String()
    text = fields.String()
    place = fields.String()


class NavReportSchema(Shape):
    invoice = fields.Integer(attribute="invoice.id")
    number = fields.String(attribute="invoice.number")
    status = one_of(ReportStatus)
    operation = nullable(attribute="report.content.operation", dump_default=None)
    transaction = nullable(attribute="report.transaction_id", dump_default=None)
    changed_at = nullable(Time, attribute="report.changed_at", dump_default=None)
    waits_for = nullable(attribute="waits_for.number", dump_default=None)
    note = nullable(attribute="report.note", dump_default=None)
    messages = many(NavMessageSchema, attribute="remarks")


class NavOutboxSchema(Shape):
    configured = fields.Boolean()
    switched_on_at = nullable(Time)
    waiting = fields.Integer()
    late = fields.Integer(metadata={"description": "Those that have not moved for an hour"})
    rejected = fields.Integer()
    not_sent = fields.Integer()
    last_error = nullable()


class UnqueuedReportSchema(Shape):
    number = fields.String()
    code = fields.String()
    detail = fields.String()


class QueuedReportsSchema(Shape):
    count = fields.Integer()
    left_out = many(UnqueuedReportSchema)


@routes.get(
    "/invoices/nav",
    billing.nav_archive,
    query=asks.InvoiceFilter,
    media="application/zip",
    lane=RouteLane.DOWNLOADS,
)
def get_nav_archive(call: Call, **wanted: Any) -> Response:
    """Download the Hungarian issuer's documents as NAV Online Számla 3.0 XML."""
    gateway.take_turn()
    return gateway.download(*billing.nav_archive(call, InvoiceFilter(**wanted)))


@routes.get(f"{ONE_INVOICE}/nav", billing.nav_xml, media="application/xml")
def get_nav_xml(call: Call, invoice_id: int) -> Response:
    """Download one document as NAV Online Számla 3.0 XML."""
    return gateway.download(*billing.nav_xml(call, invoice_id))


@routes.get(f"{ONE_INVOICE}/nav/report", tax.get_report, returns=NavReportSchema)
def get_nav_report(call: Call, invoice_id: int) -> ReportView:
    """How far a document's report has got, with NAV's messages."""
    return tax.get_report(call, invoice_id)


@routes.post(f"{ONE_INVOICE}/nav/report", tax.send_report, returns=NavReportSchema)
def send_nav_report(call: Call, invoice_id: int) -> ReportView:
    """Report a document that is `rejected` or `not_sent`, unless NAV has it already."""
    tax.send_report(call, invoice_id)
    return tax.get_report(call, invoice_id)


@routes.get("/nav/reports", tax.list_reports, query=ReportFilter, page=NavReportSchema)
def list_nav_reports(call: Call, **wanted: Any) -> Page[ReportView]:
    """List the reports, newest first. The status `open` is all that is under way, or rejected."""
    return tax.list_reports(call, **wanted)


@routes.post("/nav/reports", tax.send_reports, body=ReportPeriod, returns=QueuedReportsSchema)
def send_nav_reports(call: Call, period: Period) -> Queued:
    """Report a period's documents that are `rejected` or `not_sent`, unless NAV has them."""
    return tax.send_reports(call, period)


@routes.get("/nav/outbox", tax.get_nav_outbox, returns=NavOutboxSchema)
def get_nav_outbox(call: Call) -> NavOutbox:
    """Whether reporting is on, how many documents wait, and why."""
    return tax.get_nav_outbox(call)


@routes.post("/nav/outbox/retry", tax.retry_reports, returns=NavOutboxSchema)
def retry_nav_outbox(call: Call) -> NavOutbox:
    """Try NAV again without waiting for the pause after a failure."""
    tax.retry_reports(call)
    return tax.get_nav_outbox(call)
