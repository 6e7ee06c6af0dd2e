"""Publishing a result."""

from typing import Any

from app.api.auctions import AuctionSchema
from app.api.routes import Routes
from app.formats.requests import auctions as asks
from app.usecases import auctions, publishing
from app.usecases.auctions import AuctionView
from app.usecases.frame import Call

routes = Routes("Auctions")


@routes.post(
    "/auctions/<code>/publish", publishing.publish, body=asks.Publication, returns=AuctionSchema
)
def publish_auction(call: Call, code: str, **body: Any) -> AuctionView:
    """Publish the result, which makes it binding."""
    publishing.publish(call, code, **body)
    return auctions.get_auction(call, code)
