"""Monthly statements."""

from typing import Any

from flask import Response
from marshmallow import fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Money, Shape, many, one_of
from app.db.tables.monthly_statements import MonthlyStatement
from app.domain.invoices import Kind
from app.formats.requests import billing as asks
from app.formats.requests.payments import Paid
from app.front.lanes import RouteLane
from app.usecases import billing, payments
from app.usecases.frame import Call, Page

routes = Routes("Billing")
_ONE = "/monthly-statements/<id:statement_id>"


class StatementPartSchema(Shape):
    invoice = fields.Integer(attribute="invoice.id")
    number = fields.String(attribute="invoice.number")
    kind = one_of(Kind, attribute="invoice.kind")
    self_billed = fields.Boolean(attribute="invoice.is_self_billed")
    border = fields.String(attribute="invoice.border")
    net = Money("invoice.currency", attribute="invoice.net")
    vat = Money("invoice.currency", attribute="invoice.vat")
    gross = Money("invoice.currency", attribute="invoice.gross")
    in_balance = Money("invoice.currency", attribute="open_amount")


class MonthlyStatementSchema(Shape):
    """The participant pays a positive `balance`, and is paid a negative one."""

    id = fields.Integer()
    number = fields.String()
    issuer = fields.String()
    participant = fields.String(attribute="participant.eic")
    currency = fields.String()
    balance = Money()
    open_amount = Money()
    issued_on = fields.Date()
    due_on = fields.Date()
    parts = many(StatementPartSchema)


@routes.get(
    "/monthly-statements",
    billing.list_monthly_statements,
    query=asks.MonthlyStatementFilter,
    page=MonthlyStatementSchema,
)
def list_monthly_statements(call: Call, **wanted: Any) -> Page[MonthlyStatement]:
    """List monthly statements, newest first. A participant's users see their own."""
    return billing.list_monthly_statements(call, **wanted)


@routes.get(_ONE, billing.get_monthly_statement, returns=MonthlyStatementSchema)
def get_monthly_statement(call: Call, statement_id: int) -> MonthlyStatement:
    """Read a monthly statement, with the documents that it nets."""
    return billing.get_monthly_statement(call, statement_id)


@routes.get(
    f"{_ONE}/pdf", billing.monthly_statement_pdf, media="application/pdf", lane=RouteLane.DOWNLOADS
)
def get_monthly_statement_pdf(call: Call, statement_id: int) -> Response:
    """Download a monthly statement, followed by each of its documents and their annexes."""
    gateway.take_turn()
    return gateway.download(*billing.monthly_statement_pdf(call, statement_id))


@routes.post(
    f"{_ONE}/payments",
    payments.record_statement_payment,
    body=Paid,
    returns=MonthlyStatementSchema,
    created=True,
)
def record_statement_payment(call: Call, statement_id: int, **body: Any) -> MonthlyStatement:
    """Record what came in for a statement's balance, or what was paid out of it."""
    payments.record_statement_payment(call, statement_id, **body)
    return get_monthly_statement(call, statement_id)
