"""Sheets that came on paper."""

from typing import Any

from marshmallow import fields

from app.api.bidding import NewSheetSchema, ReceiptSchema
from app.api.routes import Routes
from app.api.shapes import Shape, Time, nullable
from app.formats.requests.bidding import PaperOrigin, Strike
from app.usecases import running
from app.usecases.bidding import Receipt
from app.usecases.frame import Call
from app.usecases.running import PaperEntry

routes = Routes("Bidding")


class PaperReceiptSchema(ReceiptSchema):
    breaches = fields.List(fields.String())


class PaperEntrySchema(Shape):
    receipt = fields.String()
    participant = fields.String(attribute="participant.eic")
    received_at = Time()
    is_withdrawal = fields.Boolean()
    struck_at = nullable(Time)


@routes.post(
    "/auctions/<code>/paper-sheets",
    running.enter_paper_sheet,
    query=PaperOrigin,
    upload=NewSheetSchema,
    returns=PaperReceiptSchema,
    created=True,
)
def enter_paper_sheet(call: Call, code: str, **sent: Any) -> dict[str, object]:
    """Enter a sheet that came on paper, exactly as written. Write ? for an illegible number.

    One that is refused with 409, as for being late, is archived, and its sender is told.
    """
    entered = running.enter_paper_sheet(call, code, **sent)
    return {**entered["receipt"], "breaches": entered["breaches"]}


@routes.post(
    "/auctions/<code>/paper-withdrawals",
    running.enter_paper_withdrawal,
    body=PaperOrigin,
    returns=ReceiptSchema,
    created=True,
)
def enter_paper_withdrawal(call: Call, code: str, **origin: Any) -> Receipt:
    """Enter a withdrawal that came on paper."""
    return running.enter_paper_withdrawal(call, code, **origin)


@routes.get(
    "/auctions/<code>/paper-entries", running.list_paper_entries, page=PaperEntrySchema, paged=False
)
def list_paper_entries(call: Call, code: str) -> list[PaperEntry]:
    """The sheets and withdrawals that the office has entered, without their bids."""
    return running.list_paper_entries(call, code)


@routes.post(
    "/auctions/<code>/paper-entries/<receipt>/strike", running.strike_paper_entry, body=Strike
)
def strike_paper_entry(call: Call, code: str, receipt: str, reason: str) -> None:
    """Strike out an entry that was made in error, until the result is published."""
    running.strike_paper_entry(call, code, receipt, reason)
