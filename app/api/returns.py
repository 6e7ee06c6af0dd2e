"""Returns of long-term rights."""

from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import Shape, Time, one_of
from app.domain.transfers import ReturnStatus
from app.formats.requests import returns as asks
from app.usecases import returns
from app.usecases.frame import Call, Page
from app.usecases.returns import ReturnChoice, ReturnView

routes = Routes("Rights and transfers")


class ReturnSchema(Shape):
    cai = fields.String(attribute="notice.right.cai")
    participant = fields.String(attribute="notice.right.participant.eic")
    auction = fields.String(attribute="notice.auction.code")
    mw = fields.Integer(attribute="notice.mw")
    noticed_at = Time(attribute="notice.noticed_at")
    status = one_of(ReturnStatus)
    can_be_changed = fields.Boolean()


class NoticedReturnSchema(ReturnSchema):
    warnings = fields.List(fields.String())


class ReturnChoiceSchema(Shape):
    auction = fields.String(attribute="auction.code")
    opens_at = Time(attribute="auction.opens_at")
    returned_mw = fields.Integer()
    most_mw = fields.Integer()


@routes.post(
    "/returns",
    returns.return_rights,
    body=asks.NewReturn,
    returns=NoticedReturnSchema,
    created=True,
)
def return_rights(call: Call, **body: Any) -> ReturnView:
    """Hand MW back into a later auction, for its whole period. It replaces your earlier notice."""
    return returns.get_return(call, returns.return_rights(call, **body))


@routes.get("/returns", returns.list_returns, query=asks.ReturnFilter, page=ReturnSchema)
def list_returns(call: Call, **wanted: Any) -> Page[ReturnView]:
    """List the returns in force. A trader sees its own."""
    return returns.list_returns(call, **wanted)


@routes.get(
    "/rights/<cai>/return-auctions", returns.possible_returns, page=ReturnChoiceSchema, paged=False
)
def list_return_auctions(call: Call, cai: str) -> list[ReturnChoice]:
    """The auctions that take a return of a right now, and how many MW it can return."""
    return returns.possible_returns(call, cai)
