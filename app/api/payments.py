"""Payments."""

from typing import Any

from marshmallow import fields

from app.api import finance_rows
from app.api.routes import Routes
from app.api.shapes import Shape, many, nullable, one_of
from app.db.tables.payments import Payment
from app.domain.payments import PaymentStatus, Use
from app.formats.reports import Report
from app.formats.requests.participants import Reason
from app.formats.requests.payments import (
    Assignment,
    Depositor,
    NewPayment,
    PaymentFilter,
    Refund,
    RefundedPayment,
)
from app.usecases import payments
from app.usecases.frame import Call, Page

routes = Routes("Payments and arrears")
_ONE = "/payments/<id:payment_id>"


class PaymentAllocationSchema(Shape):
    use = one_of(Use)
    invoice = nullable(fields.Integer, attribute="invoice_id")
    amount = fields.String()
    day = fields.Date()
    note = fields.String()


class PaymentSchema(Shape):
    id = fields.Integer()
    status = one_of(PaymentStatus)
    amount = fields.String(metadata={"description": "Negative for money that went out"})
    unassigned = nullable()
    currency = fields.String()
    paid_on = fields.Date()
    reference = fields.String()
    counterparty = fields.String()
    participant = nullable(attribute="participant.eic", dump_default=None)
    issuer = fields.String(attribute="books_issuer")
    account = nullable(metadata={"description": "The account on which it moved, if known"})
    reverses = nullable(
        fields.Integer,
        attribute="original_id",
        metadata={"description": "The payment that this one refunds, voids or reverses"},
    )
    on_statement = fields.Boolean(attribute="is_on_a_statement")
    doubt = nullable(metadata={"description": "Why the import left it in the queue"})
    allocations = many(PaymentAllocationSchema)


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


@routes.get(
    "/reports/payments",
    payments.payment_register,
    query=PaymentFilter,
    report=[finance_rows.PaymentRowSchema],
)
def get_payment_register(call: Call, **wanted: Any) -> Report:
    """The payments, oldest first, with what each was used for."""
    return payments.payment_register(call, **wanted)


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
    """Undo a payment's matches or, if it has none, its use as a deposit or a refund."""
    payments.unassign(call, payment_id, reason)
    return get_payment(call, payment_id)


@routes.post(f"{_ONE}/refund", payments.refund, body=Refund, returns=PaymentSchema)
def refund_payment(call: Call, payment_id: int, **body: Any) -> Payment:
    """Record that what was left of a payment has been sent back."""
    payments.refund(call, payment_id, **body)
    return get_payment(call, payment_id)


@routes.post(
    f"{_ONE}/assign-refund", payments.assign_refund, body=RefundedPayment, returns=PaymentSchema
)
def assign_refund(call: Call, payment_id: int, payment: int) -> Payment:
    """Take money that went out on a bank statement as the refund of another payment."""
    payments.assign_refund(call, payment_id, payment)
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
    """Undo a payment or a refund that was entered twice or in error, by a counter-entry."""
    payments.void(call, payment_id, reason)
    return get_payment(call, payment_id)


@routes.post(f"{_ONE}/restore", payments.restore, body=Reason, returns=PaymentSchema)
def restore_payment(call: Call, payment_id: int, reason: str) -> Payment:
    """Undo a void. The payment is back in the queue."""
    payments.restore(call, payment_id, reason)
    return get_payment(call, payment_id)
