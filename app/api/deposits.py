"""Participants' deposits."""

from typing import Any

from marshmallow import fields

from app.api.participants import ONE_PARTICIPANT
from app.api.routes import Routes
from app.api.shapes import Money, Shape, many, nullable
from app.domain.money import Currency
from app.formats.requests import participants as asks
from app.usecases import credit, payments
from app.usecases.frame import Call
from app.usecases.payments import Deposit

routes = Routes("Participants")


class DepositEntrySchema(Shape):
    id = fields.Integer()
    amount = Money(Currency.EUR)
    booked_on = fields.Date()
    note = fields.String()
    issuer = fields.String(attribute="books_issuer")
    reverses = nullable(
        fields.Integer,
        attribute="reverses_id",
        metadata={"description": "The entry that it undoes"},
    )


class DepositSchema(Shape):
    balance = Money(Currency.EUR)
    return_by = nullable(fields.Date)
    entries = many(DepositEntrySchema)


@routes.get(f"{ONE_PARTICIPANT}/deposit", payments.get_deposit, returns=DepositSchema)
def get_deposit(call: Call, eic: str) -> Deposit:
    """Read a participant's deposit."""
    return payments.get_deposit(call, eic)


@routes.post(
    f"{ONE_PARTICIPANT}/deposit",
    credit.record_deposit,
    body=asks.DepositBooking,
    returns=DepositSchema,
)
def book_deposit(call: Call, eic: str, **body: Any) -> Deposit:
    """Record a deposit that was received or, with a negative amount, returned."""
    credit.record_deposit(call, eic, **body)
    return get_deposit(call, eic)


@routes.post(
    f"{ONE_PARTICIPANT}/deposit/<id:entry_id>/undo",
    payments.undo_deposit_entry,
    body=asks.Reason,
    returns=DepositSchema,
)
def undo_deposit_entry(call: Call, eic: str, entry_id: int, reason: str) -> Deposit:
    """Undo an entry that was made in error, by a counter-entry."""
    payments.undo_deposit_entry(call, eic, entry_id, reason)
    return get_deposit(call, eic)
