"""A border's past prices."""

from typing import Any

from marshmallow import fields

from app import gateway
from app.api import report_rows as rows
from app.api.routes import Routes
from app.api.shapes import OnBorderSchema, Shape, nullable
from app.formats.reports import Report
from app.formats.requests import auctions as asks
from app.front.lanes import RouteLane
from app.usecases import operations
from app.usecases.frame import Call
from app.usecases.operations import History, PriceFilter

routes = Routes("Auctions")


class MeanSchema(Shape):
    eur_per_mwh = nullable(attribute="price")
    offered_mw = fields.Integer()
    requested_mw = fields.Integer()


class PriceAveragesSchema(OnBorderSchema):
    base = fields.Nested(MeanSchema)
    peak = fields.Nested(MeanSchema)
    hours_without_rate = fields.Integer()


@routes.get(
    "/prices", operations.price_report, query=asks.PriceFilter, report=[rows.PriceRowSchema]
)
def get_prices(call: Call, **wanted: Any) -> Report:
    """A border's published prices for each band and hour, in the order of delivery."""
    gateway.take_turn()
    return operations.price_report(call, PriceFilter(**wanted))


@routes.get(
    "/prices/averages",
    operations.price_histories,
    query=asks.PriceFilter,
    page=PriceAveragesSchema,
    paged=False,
    lane=RouteLane.DOWNLOADS,
)
def get_price_averages(call: Call, **wanted: Any) -> list[History]:
    """Each direction's averages over all hours, and over 08:00 to 20:00 on Monday to Friday."""
    gateway.take_turn()
    return operations.price_histories(call, PriceFilter(**wanted))
