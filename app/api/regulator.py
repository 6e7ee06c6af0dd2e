"""Reports for the regulator."""

from typing import Any

from marshmallow import fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Money, Quantity, Shape, nullable
from app.formats.reports import Report
from app.formats.requests.regulator import DeliveryDays
from app.usecases import operations
from app.usecases.frame import Call

routes = Routes("Reports for the regulator")


class RegulatorCapacityRowSchema(Shape):
    """The last rows sum up each currency, and have `total` under `from`."""

    source = fields.String(data_key="from")
    sink = nullable(data_key="to")
    border = nullable()
    timeframe = nullable()
    auctions = nullable(fields.Integer)
    offered_mwh = Quantity()
    requested_mwh = Quantity()
    sold_mwh = Quantity()
    used_mwh = Quantity()
    curtailed_mwh = Quantity()
    price_per_mwh = nullable()
    income = Money()
    currency = fields.String()


class RegulatorHolderRowSchema(Shape):
    """`eic` is null in the row of all smaller holders."""

    source = fields.String(data_key="from")
    sink = fields.String(data_key="to")
    border = fields.String()
    participant = fields.String()
    eic = nullable()
    mwh = Quantity()
    percent = fields.String()


@routes.get(
    "/reports/regulator/capacity",
    operations.capacity_report,
    query=DeliveryDays,
    report=[RegulatorCapacityRowSchema],
)
def get_regulator_capacity(call: Call, **wanted: Any) -> Report:
    """What was offered, sold, used and curtailed on some days, at which price and income."""
    gateway.take_turn()
    return operations.capacity_report(call, **wanted)


@routes.get(
    "/reports/regulator/holders",
    operations.holders_report,
    query=DeliveryDays,
    report=[RegulatorHolderRowSchema],
)
def get_regulator_holders(call: Call, **wanted: Any) -> Report:
    """The shares of each direction's five largest holders."""
    gateway.take_turn()
    return operations.holders_report(call, **wanted)
