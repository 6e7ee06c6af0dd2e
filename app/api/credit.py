"""Collateral and credit."""

from typing import Any

from marshmallow import fields

from app.api.billing import ONE_INVOICE
from app.api.participants import ONE_PARTICIPANT
from app.api.routes import Routes
from app.api.shapes import Money, Shape, many, nullable
from app.domain.money import Currency
from app.formats.requests import credit as asks
from app.usecases import billing, credit
from app.usecases.credit import CreditView
from app.usecases.frame import Call

routes = Routes("Participants")


class GuaranteeSchema(Shape):
    id = fields.Integer()
    amount = Money()
    left = Money()
    currency = fields.String()
    valid_until = fields.Date()
    counts_until = fields.Date(metadata={"description": "The last delivery day that it secures"})
    reference = nullable()


def _euros(name: str) -> Money:
    return Money(Currency.EUR, attribute=f"line.{name}")


class CreditSchema(Shape):
    """Collateral is `cash` and `guaranteed`. Exposure is `invoiced`, `awarded`, `unpublished`."""

    participant = fields.String(attribute="participant.eic")
    currency = fields.Function(lambda _: Currency.EUR.value, metadata={"type": "string"})
    collateral = _euros("collateral")
    exposure = _euros("exposure")
    available = _euros("available")
    cash = _euros("cash")
    guaranteed = _euros("guaranteed")
    invoiced = _euros("invoiced")
    awarded = _euros("awarded")
    unpublished = _euros("unpublished")
    guarantees = many(GuaranteeSchema)
    suspend_from = nullable(fields.Date, metadata={"description": "Set during a shortfall"})


@routes.get("/credit", credit.list_credit, page=CreditSchema, paged=False)
def list_credit(call: Call) -> list[CreditView]:
    """Everyone who has lodged or owes anything, the least available first."""
    return credit.list_credit(call)


@routes.get(
    f"{ONE_PARTICIPANT}/credit", credit.get_credit, query=asks.ForAuction, returns=CreditSchema
)
def get_credit(call: Call, eic: str, auction: str | None = None) -> CreditView:
    """A participant's collateral, its exposure with VAT, and what is left to bid with."""
    return credit.get_credit(call, eic, auction)


@routes.post(
    f"{ONE_PARTICIPANT}/collateral",
    credit.lodge_collateral,
    body=asks.NewCollateral,
    returns=CreditSchema,
    created=True,
)
def lodge_collateral(call: Call, eic: str, **body: Any) -> CreditView:
    """Enter cash that was received, which joins the deposit, or a bank guarantee."""
    credit.lodge_collateral(call, eic, **body)
    return get_credit(call, eic)


@routes.post(
    f"{ONE_PARTICIPANT}/guarantees/<id:guarantee_id>/release",
    credit.release_guarantee,
    body=asks.Release,
    returns=CreditSchema,
)
def release_guarantee(call: Call, eic: str, guarantee_id: int, **body: Any) -> CreditView:
    """Give a guarantee back, or take out one that was entered in error."""
    credit.release_guarantee(call, eic, guarantee_id, **body)
    return get_credit(call, eic)


@routes.post(
    f"{ONE_INVOICE}/call-guarantee",
    credit.call_guarantee,
    body=asks.GuaranteeChoice,
    returns=CreditSchema,
)
def call_guarantee(call: Call, invoice_id: int, guarantee: int) -> CreditView:
    """After a payment incident, record that a bank was asked to pay this document."""
    credit.call_guarantee(call, invoice_id, guarantee)
    return get_credit(call, billing.get_invoice(call, invoice_id).invoice.participant.eic)
