"""Payments and arrears."""

from typing import Any

from marshmallow import Schema, fields

from app.api.billing import ONE_INVOICE, InvoiceSchema
from app.api.routes import Routes
from app.api.shapes import many, nullable
from app.db.tables.payments import Payment
from app.formats.requests.participants import Reason
from app.formats.requests.payments import (
    ArrearFilter,
    Assignment,
    Depositor,
    NewPayment,
    PaymentFilter,
    Refund,
)
from app.usecases import billing, payments
from app.usecases.billing import InvoiceView
from app.usecases.frame import Call, Page
from app.usecases.payments import Arrear, Forfeited

routes = Routes("Payments and arrears")
_ONE = "/payments/<id:payment_id>"


class AllocationSchema(Schema):
    use = fields.String()
    invoice = nullable(fields.Integer, attribute="invoice_id")
    amount = fields.String()
    day = fields.Date()
    note = fields.String()


class PaymentSchema(Schema):
    id = fields.Integer()
    status = fields.String()
    amount = fields.String(metadata={"description": "Negative for money that went out"})
    unassigned = nullable()
    currency = fields.String()
    paid_on = fields.Date()
    reference = fields.String()
    counterparty = fields.String()
    participant = nullable(attribute="participant.eic", dump_default=None)
    allocations = many(AllocationSchema)


class BanSchema(Schema):
    rulebook = fields.String(attribute="rulebook.id")
    first_day = fields.Date()


class ArrearSchema(InvoiceSchema):
    days_late = fields.Integer()
    banned_from = nullable(fields.Date, metadata={"description": "Under its own rulebook"})
    bans = many(BanSchema)
    forfeit_from = nullable(fields.Date)
    reminded_on = nullable(fields.Date, attribute="invoice.reminded_on")

    class Meta:
        exclude = ("status",)


class ForfeitedSchema(Schema):
    mwh = fields.Integer()
    dropped_instalments = fields.Integer()


@routes.post(
    "/payments", payments.record_payment, body=NewPayment, returns=PaymentSchema, created=True
)
def record_payment(call: Call, **body: Any) -> Payment:
    """Record what was paid for an invoice, or paid out for a credit note."""
    return payments.get_payment(call, payments.record_payment(call, **body))


@routes.get("/payments", payments.list_payments, query=PaymentFilter, page=PaymentSchema)
def list_payments(call: Call, **wanted: Any) -> Page[Payment]:
    """List payments. With `unassigned`, this is the queue of those that need a decision."""
    return payments.list_payments(call, **wanted)


@routes.get(_ONE, payments.get_payment, returns=PaymentSchema)
def get_payment(call: Call, payment_id: int) -> Payment:
    """Read a payment."""
    return payments.get_payment(call, payment_id)


@routes.post(f"{_ONE}/assign", payments.assign, body=Assignment, returns=PaymentSchema)
def assign_payment(call: Call, payment_id: int, invoice: int) -> Payment:
    """Put what is left of a payment to a document."""
    payments.assign(call, payment_id, invoice)
    return get_payment(call, payment_id)


@routes.post(f"{_ONE}/unassign", payments.unassign, body=Reason, returns=PaymentSchema)
def unassign_payment(call: Call, payment_id: int, reason: str) -> Payment:
    """Undo a payment's matches."""
    payments.unassign(call, payment_id, reason)
    return get_payment(call, payment_id)


@routes.post(f"{_ONE}/refund", payments.refund, body=Refund, returns=PaymentSchema)
def refund_payment(call: Call, payment_id: int, **body: Any) -> Payment:
    """Record that what was left of a payment has been sent back."""
    payments.refund(call, payment_id, **body)
    return get_payment(call, payment_id)


@routes.post(f"{_ONE}/deposit", payments.to_deposit, body=Depositor, returns=PaymentSchema)
def deposit_payment(call: Call, payment_id: int, participant: str) -> Payment:
    """Put what is left of a payment to a participant's deposit."""
    payments.to_deposit(call, payment_id, participant)
    return get_payment(call, payment_id)


@routes.post(f"{_ONE}/set-aside", payments.set_aside, body=Reason, returns=PaymentSchema)
def set_payment_aside(call: Call, payment_id: int, reason: str) -> Payment:
    """Take what belongs to no participant out of the queue."""
    payments.set_aside(call, payment_id, reason)
    return get_payment(call, payment_id)


@routes.post(f"{_ONE}/void", payments.void, body=Reason, returns=PaymentSchema)
def void_payment(call: Call, payment_id: int, reason: str) -> Payment:
    """Undo a payment that was entered twice or in error, by a counter-entry."""
    payments.void(call, payment_id, reason)
    return get_payment(call, payment_id)


@routes.get("/arrears", payments.list_arrears, query=ArrearFilter, page=ArrearSchema)
def list_arrears(call: Call, **wanted: Any) -> Page[Arrear]:
    """Overdue documents, oldest first, with what follows from each."""
    return payments.list_arrears(call, **wanted)


@routes.post(f"{ONE_INVOICE}/remind", payments.remind)
def send_reminder(call: Call, invoice_id: int) -> None:
    """Send a further reminder. The first goes out by itself."""
    payments.remind(call, invoice_id)


@routes.post(f"{ONE_INVOICE}/draw-deposit", payments.draw_deposit, returns=InvoiceSchema)
def draw_deposit(call: Call, invoice_id: int) -> InvoiceView:
    """Pay an overdue invoice from the participant's deposit, where its rules allow that."""
    payments.draw_deposit(call, invoice_id)
    return billing.get_invoice(call, invoice_id)


@routes.post(f"{ONE_INVOICE}/waive-ban", payments.waive_ban, body=Reason)
def waive_ban(call: Call, invoice_id: int, reason: str) -> None:
    """Let the debtor bid and nominate although this invoice is unpaid."""
    payments.waive_ban(call, invoice_id, reason)


@routes.post(f"{ONE_INVOICE}/forfeit", payments.forfeit_rights, returns=ForfeitedSchema)
def confirm_forfeit(call: Call, invoice_id: int) -> Forfeited:
    """Take back the debtor's future hours, which later auctions can then offer."""
    return payments.forfeit_rights(call, invoice_id)
