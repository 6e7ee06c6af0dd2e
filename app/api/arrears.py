"""Overdue documents, and what follows from them."""

from typing import Any

from marshmallow import fields

from app.api.billing import ONE_INVOICE, InvoiceSchema
from app.api.routes import Routes
from app.api.shapes import CountSchema, Quantity, Shape, many, nullable
from app.formats.requests.arrears import Debtor
from app.formats.requests.participants import Reason
from app.formats.requests.payments import (
    ArrearFilter,
)
from app.usecases import billing, payments
from app.usecases.billing import InvoiceView
from app.usecases.frame import Call, Page
from app.usecases.payments import Arrear, Forfeited

routes = Routes("Payments and arrears")


class BanSchema(Shape):
    rulebook = fields.String(attribute="rulebook.id")
    first_day = fields.Date()


class ArrearSchema(InvoiceSchema):
    days_late = fields.Integer()
    banned_from = nullable(fields.Date, metadata={"description": "Under its own rulebook"})
    bans = many(BanSchema)
    forfeit_from = nullable(fields.Date)
    incident_from = nullable(fields.Date, metadata={"description": "Collateral can then be drawn"})
    reminded_on = nullable(fields.Date, attribute="invoice.reminded_on")

    class Meta:
        exclude = ("status",)


class ForfeitSchema(Shape):
    mwh = Quantity()
    dropped_instalments = fields.Integer()


@routes.get("/arrears", payments.list_arrears, query=ArrearFilter, page=ArrearSchema)
def list_arrears(call: Call, **wanted: Any) -> Page[Arrear]:
    """Overdue documents, oldest first, with what follows from each."""
    return payments.list_arrears(call, **wanted)


@routes.post(f"{ONE_INVOICE}/remind", payments.remind)
def send_reminder(call: Call, invoice_id: int) -> None:
    """Remind this document's debtor of all its open items. The first goes out by itself."""
    payments.remind(call, invoice_id)


@routes.post("/reminders", payments.remind_debtors, body=Debtor, returns=CountSchema)
def remind_debtors(call: Call, **debtor: Any) -> dict[str, int]:
    """Remind one debtor of its open items, or every debtor that has had no reminder today."""
    return {"count": payments.remind_debtors(call, **debtor)}


@routes.post(f"{ONE_INVOICE}/draw-deposit", payments.draw_deposit, returns=InvoiceSchema)
def draw_deposit(call: Call, invoice_id: int) -> InvoiceView:
    """Pay an overdue invoice from the participant's deposit, where its rules allow that."""
    payments.draw_deposit(call, invoice_id)
    return billing.get_invoice(call, invoice_id)


@routes.post(f"{ONE_INVOICE}/waive-ban", payments.waive_ban, body=Reason)
def waive_ban(call: Call, invoice_id: int, reason: str) -> None:
    """Let the debtor bid and nominate although this invoice is unpaid."""
    payments.waive_ban(call, invoice_id, reason)


@routes.post(f"{ONE_INVOICE}/forfeit", payments.forfeit_rights, returns=ForfeitSchema)
def confirm_forfeit(call: Call, invoice_id: int) -> Forfeited:
    """Take back the debtor's future hours, which later auctions can then offer."""
    return payments.forfeit_rights(call, invoice_id)
