"""Publishing a result, and annulling it."""

from typing import Any

from marshmallow import fields

from app.api.auctions import AuctionSchema
from app.api.rights import OfRightSchema
from app.api.routes import Routes
from app.api.shapes import Money, Quantity, Shape, Time, many
from app.formats.requests import auctions as asks
from app.formats.requests.participants import Reason
from app.usecases import auctions, publishing
from app.usecases.auctions import AuctionView
from app.usecases.frame import Call
from app.usecases.publishing import Annulment

routes = Routes("Auctions")


@routes.post(
    "/auctions/<code>/publish", publishing.publish, body=asks.Publication, returns=AuctionSchema
)
def publish_auction(call: Call, code: str, **body: Any) -> AuctionView:
    """Publish the result, which makes it binding."""
    publishing.publish(call, code, **body)
    return auctions.get_auction(call, code)


class VoidedRightSchema(OfRightSchema):
    mwh = Quantity()
    amount = Money()
    compensation_lost = Money()
    currency = fields.String()


class AnnulmentSchema(Shape):
    start = Time()
    rights = many(VoidedRightSchema)


@routes.get("/auctions/<code>/annulment", publishing.preview_annulment, returns=AnnulmentSchema)
def preview_annulment(call: Call, code: str) -> Annulment:
    """What annulling a result now would void, and which fees it would give back."""
    return publishing.preview_annulment(call, code)


@routes.post("/auctions/<code>/annul", publishing.annul, body=Reason, returns=AuctionSchema)
def annul_auction(call: Call, code: str, reason: str) -> AuctionView:
    """Annul a published result, with a public reason. The auction becomes cancelled.

    The hours of its rights that are still ahead are void, and what was billed for them is credited.
    """
    publishing.annul(call, code, reason)
    return auctions.get_auction(call, code)
