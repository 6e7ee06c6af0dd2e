"""The notice board."""

from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import Money, Shape, Time, many, nullable, one_of
from app.api.transfers import TransferSchema, get_transfer
from app.domain.money import Currency
from app.domain.transfers import BoardSide
from app.formats.requests import transfers as asks
from app.usecases import transfers
from app.usecases.frame import Call, Page
from app.usecases.transfers import OfferView

routes = Routes("Rights and transfers")
_ONE = "/notice-board/<id:offer_id>"


class BoardReplySchema(Shape):
    participant = fields.String(attribute="participant.eic")
    participant_name = fields.String(attribute="participant.name")
    mw = fields.Integer()
    note = nullable()


class BoardOfferSchema(Shape):
    id = fields.Integer(attribute="offer.id")
    side = one_of(BoardSide, attribute="offer.side")
    participant = fields.String(attribute="offer.participant.eic")
    participant_name = fields.String(attribute="offer.participant.name")
    source = fields.String(attribute="offer.source", data_key="from")
    sink = fields.String(attribute="offer.sink", data_key="to")
    border = fields.String(attribute="offer.border")
    start = Time(attribute="offer.start")
    end = Time(attribute="offer.end")
    mw = fields.Integer(attribute="offer.mw")
    price = Money(Currency.EUR, attribute="offer.price", allow_none=True)
    note = nullable(attribute="offer.note")
    posted_at = Time(attribute="offer.posted_at")
    replies = many(BoardReplySchema, metadata={"description": "To your own offer, or your own"})
    cais = fields.List(fields.String(), metadata={"description": "Yours that could supply it"})


@routes.get("/notice-board", transfers.list_offers, query=asks.BoardFilter, page=BoardOfferSchema)
def list_board_offers(call: Call, **wanted: Any) -> Page[OfferView]:
    """List the offers to buy or sell rights whose hours have not begun."""
    return transfers.list_offers(call, **wanted)


@routes.post(
    "/notice-board",
    transfers.post_offer,
    body=asks.NewBoardOffer,
    returns=BoardOfferSchema,
    created=True,
)
def post_board_offer(call: Call, **body: Any) -> OfferView:
    """Post an offer under your company's name. It binds nobody, and sets no MW aside."""
    return transfers.get_offer(call, transfers.post_offer(call, **body))


@routes.delete(_ONE, transfers.remove_offer)
def remove_board_offer(call: Call, offer_id: int) -> None:
    """Take an offer off the board."""
    transfers.remove_offer(call, offer_id)


@routes.put(
    f"{_ONE}/reply", transfers.reply_to_offer, body=asks.NewBoardReply, returns=BoardOfferSchema
)
def reply_to_board_offer(call: Call, offer_id: int, **body: Any) -> OfferView:
    """Tell the company that posted an offer of your interest."""
    transfers.reply_to_offer(call, offer_id, **body)
    return transfers.get_offer(call, offer_id)


@routes.post(
    f"{_ONE}/transfers",
    transfers.transfer_as_offered,
    body=asks.BoardTransfer,
    returns=TransferSchema,
    created=True,
)
def transfer_from_board(call: Call, offer_id: int, **body: Any) -> object:
    """As the seller, give notice of a transfer for an offer's hours."""
    return get_transfer(call, transfers.transfer_as_offered(call, offer_id, **body))
