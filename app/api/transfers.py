"""Transfers of rights."""

from typing import Any

from flask import Response
from marshmallow import Schema, fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Time, many, nullable
from app.db.tables.transfers import Transfer
from app.formats.requests.transfers import NewTransfer, OptionalReason, TransferFilter
from app.usecases import transfers
from app.usecases.frame import Call, Page
from app.usecases.transfers import TransferPeriod

routes = Routes("Rights and transfers")
_TRANSFER = "/transfers/<id:transfer_id>"


class DaysSchema(Schema):
    first_day = fields.Date()
    last_day = fields.Date()


class TransferPeriodSchema(Schema):
    first_day = fields.Date(attribute="period.first_day")
    last_day = fields.Date(attribute="period.last_day")
    deadline = Time()
    free_mw = fields.Integer()
    paid = fields.Boolean()


class TransferSchema(Schema):
    id = fields.Integer()
    status = fields.String()
    seller = fields.String(attribute="right.participant.eic")
    buyer = fields.String(attribute="buyer.eic")
    seller_cai = fields.String(attribute="right.cai")
    cai = nullable(metadata={"description": "The buyer's new right, once confirmed"})
    mw = fields.Integer()
    periods = many(DaysSchema)
    noticed_at = Time()
    deadline = Time()
    decided_at = nullable(Time)
    reason = nullable()


@routes.get(
    "/rights/<cai>/transfer-periods",
    transfers.possible_periods,
    page=TransferPeriodSchema,
    paged=False,
)
def list_transfer_periods(call: Call, cai: str) -> list[TransferPeriod]:
    """The periods of a right that can still be transferred, once they are paid for."""
    return transfers.possible_periods(call, cai)


@routes.post(
    "/transfers", transfers.give_notice, body=NewTransfer, returns=TransferSchema, created=True
)
def give_transfer_notice(call: Call, **body: Any) -> Transfer:
    """As the seller, give notice of a transfer.

    `start` is a period's first day, or a list of them.
    """
    return transfers.get_transfer(call, transfers.give_notice(call, **body))


@routes.get("/transfers", transfers.list_transfers, query=TransferFilter, page=TransferSchema)
def list_transfers(call: Call, **wanted: Any) -> Page[Transfer]:
    """List transfers. A trader sees those that it is a party to."""
    return transfers.list_transfers(call, **wanted)


@routes.get(_TRANSFER, transfers.get_transfer, returns=TransferSchema)
def get_transfer(call: Call, transfer_id: int) -> Transfer:
    """Read a transfer."""
    return transfers.get_transfer(call, transfer_id)


@routes.post(f"{_TRANSFER}/confirm", transfers.confirm, returns=TransferSchema)
def confirm_transfer(call: Call, transfer_id: int) -> Transfer:
    """As the buyer, confirm a transfer, and get its new CAI."""
    transfers.confirm(call, transfer_id)
    return get_transfer(call, transfer_id)


@routes.post(f"{_TRANSFER}/decline", transfers.decline, body=OptionalReason, returns=TransferSchema)
def decline_transfer(call: Call, transfer_id: int, **body: Any) -> Transfer:
    """As the buyer, decline a transfer."""
    transfers.decline(call, transfer_id, **body)
    return get_transfer(call, transfer_id)


@routes.post(f"{_TRANSFER}/withdraw", transfers.withdraw, returns=TransferSchema)
def withdraw_transfer(call: Call, transfer_id: int) -> Transfer:
    """As the seller, take back a notice that is not confirmed yet."""
    transfers.withdraw(call, transfer_id)
    return get_transfer(call, transfer_id)


@routes.get(f"{_TRANSFER}/pdf", transfers.confirmation, media="application/pdf")
def get_transfer_pdf(call: Call, transfer_id: int) -> Response:
    """Download a transfer's confirmation."""
    return gateway.download(
        transfers.confirmation(call, transfer_id), f"transfer-{transfer_id}.pdf"
    )
