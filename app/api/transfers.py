"""Transfers of rights."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flask import Response
from marshmallow import fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Shape, Time, many, nullable, one_of
from app.db.tables.transfers import Transfer
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.formats.requests.transfers import (
    NewTransfer,
    OptionalReason,
    PaperTransfer,
    TransferFilter,
)
from app.usecases import transfers
from app.usecases.frame import Call, Page
from app.usecases.transfers import Preview, TransferPeriod

routes = Routes("Rights and transfers")
_TRANSFER = "/transfers/<id:transfer_id>"


class TransferDaysSchema(Shape):
    first_day = fields.Date(attribute="period.first_day")
    last_day = fields.Date(attribute="period.last_day")
    start = Time()
    end = Time()


class TransferPeriodSchema(Shape):
    first_day = fields.Date(attribute="period.first_day")
    last_day = fields.Date(attribute="period.last_day")
    deadline = Time()
    free_mw = fields.Integer()
    paid = fields.Boolean()


_WARNINGS = {"description": "What the transfer leaves your company to do. Staff see both parties'"}


class TransferSchema(Shape):
    id = fields.Integer(attribute="row.id")
    status = one_of(TransferStatus, attribute="row.status")
    seller = fields.String(attribute="row.right.participant.eic")
    buyer = fields.String(attribute="row.buyer.eic")
    seller_cai = fields.String(attribute="row.right.cai")
    cai = nullable(
        attribute="row.cai", metadata={"description": "The buyer's new right, once confirmed"}
    )
    mw = fields.Integer(attribute="row.mw")
    periods = many(TransferDaysSchema, attribute="row.windows")
    noticed_at = Time(attribute="row.noticed_at")
    deadline = Time(attribute="row.deadline")
    decided_at = nullable(Time, attribute="row.decided_at")
    reason = nullable(attribute="row.reason")
    on_paper = fields.Boolean()
    warnings = fields.List(fields.String(), metadata=_WARNINGS)


class TransferPreviewSchema(Shape):
    periods = many(TransferDaysSchema, attribute="terms.windows")
    deadline = Time()
    warnings = fields.List(fields.String(), metadata=_WARNINGS)


class _WithWarnings(NamedTuple):
    row: Transfer
    on_paper: bool
    warnings: Sequence[Text]


def _with_warnings(call: Call, rows: Sequence[Transfer]) -> list[_WithWarnings]:
    warnings = transfers.warnings_about(call, [row.id for row in rows])
    return [_WithWarnings(row, bool(row.on_paper), warnings[row.id]) for row in rows]


@routes.get(
    "/rights/<cai>/transfer-periods",
    transfers.possible_periods,
    page=TransferPeriodSchema,
    paged=False,
)
def list_transfer_periods(call: Call, cai: str) -> list[TransferPeriod]:
    """The weeks of a right that can still be transferred, once they are paid for or secured."""
    return transfers.possible_periods(call, cai)


@routes.post(
    "/transfers/preview", transfers.preview_notice, body=NewTransfer, returns=TransferPreviewSchema
)
def preview_transfer(call: Call, **body: Any) -> Preview:
    """Check a notice without giving it, and learn which of your nominations it would exceed."""
    return transfers.preview_notice(call, **body)


@routes.post(
    "/transfers", transfers.give_notice, body=NewTransfer, returns=TransferSchema, created=True
)
def give_transfer_notice(call: Call, **body: Any) -> _WithWarnings:
    """As the seller, give notice of a transfer.

    `start` is a week's first day, or a list of them. Where the rules allow any hours, it can be an
    instant, with an `end`.
    """
    return get_transfer(call, transfers.give_notice(call, **body))


@routes.post(
    "/paper-transfers/preview",
    transfers.preview_paper_transfer,
    body=PaperTransfer,
    returns=TransferPreviewSchema,
)
def preview_paper_transfer(call: Call, **body: Any) -> Preview:
    """Check a transfer that came on paper, without entering it."""
    return transfers.preview_paper_transfer(call, **body)


@routes.post(
    "/paper-transfers",
    transfers.enter_paper_transfer,
    body=PaperTransfer,
    returns=TransferSchema,
    created=True,
)
def enter_paper_transfer(call: Call, **body: Any) -> _WithWarnings:
    """Enter a transfer whose two notices came on paper. It is confirmed at once, and for good."""
    return get_transfer(call, transfers.enter_paper_transfer(call, **body))


@routes.get("/transfers", transfers.list_transfers, query=TransferFilter, page=TransferSchema)
def list_transfers(call: Call, **wanted: Any) -> Page[_WithWarnings]:
    """List transfers. A trader sees those that it is a party to."""
    page = transfers.list_transfers(call, **wanted)
    return Page(_with_warnings(call, page.items), page.number, page.has_next)


@routes.get(_TRANSFER, transfers.get_transfer, returns=TransferSchema)
def get_transfer(call: Call, transfer_id: int) -> _WithWarnings:
    """Read a transfer."""
    return _with_warnings(call, [transfers.get_transfer(call, transfer_id)])[0]


@routes.post(f"{_TRANSFER}/confirm", transfers.confirm, returns=TransferSchema)
def confirm_transfer(call: Call, transfer_id: int) -> _WithWarnings:
    """As the buyer, confirm a transfer, and get its new CAI. Read its `warnings` first."""
    transfers.confirm(call, transfer_id)
    return get_transfer(call, transfer_id)


@routes.post(f"{_TRANSFER}/decline", transfers.decline, body=OptionalReason, returns=TransferSchema)
def decline_transfer(call: Call, transfer_id: int, **body: Any) -> _WithWarnings:
    """As the buyer, decline a transfer."""
    transfers.decline(call, transfer_id, **body)
    return get_transfer(call, transfer_id)


@routes.post(f"{_TRANSFER}/withdraw", transfers.withdraw, returns=TransferSchema)
def withdraw_transfer(call: Call, transfer_id: int) -> _WithWarnings:
    """As the seller, take back a notice that is not confirmed yet."""
    transfers.withdraw(call, transfer_id)
    return get_transfer(call, transfer_id)


@routes.get(f"{_TRANSFER}/pdf", transfers.confirmation, media="application/pdf")
def get_transfer_pdf(call: Call, transfer_id: int) -> Response:
    """Download a transfer's confirmation."""
    return gateway.download(
        transfers.confirmation(call, transfer_id), f"transfer-{transfer_id}.pdf"
    )
