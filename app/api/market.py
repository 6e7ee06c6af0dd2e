"""The operator and its zones."""

from collections.abc import Sequence
from typing import Any

from flask import Response
from marshmallow import Schema, fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Shape, nullable
from app.db.tables.borders import Operator, Zone
from app.domain.periods import market_zone
from app.formats.requests import market as asks
from app.formats.uploads import Upload
from app.usecases import borders
from app.usecases.frame import Call

routes = Routes("Borders and capacity")


class OperatorSchema(Shape):
    name = fields.String()
    eic = fields.String()
    time_zone = fields.Function(lambda _: market_zone().key, metadata={"type": "string"})
    days_off = fields.List(fields.String())
    languages = fields.List(fields.String())
    address = nullable()
    email = nullable()
    phone = nullable()
    website = nullable()
    small_print = nullable()
    legal_notice = nullable()
    logo_sha256 = nullable()


class ZoneSchema(Shape):
    code = fields.String()
    country = fields.String()
    eic = nullable()


@routes.get("/operator", borders.get_operator, returns=OperatorSchema)
def get_operator(call: Call) -> Operator:
    """Who runs these auctions, and by which clock."""
    return borders.get_operator(call)


@routes.patch(
    "/operator", borders.change_operator, body=asks.OperatorDetails, returns=OperatorSchema
)
def change_operator(call: Call, **body: Any) -> Operator:
    """The time zone can change only until the first capacity or auction."""
    borders.change_operator(call, **body)
    return borders.get_operator(call)


@routes.get("/operator/logo", borders.get_logo, media="image/png")
def get_logo(call: Call) -> Response:
    """The operator's logo."""
    return gateway.download(borders.get_logo(call), "logo.png")


@routes.put("/operator/logo", borders.set_logo, upload=Schema)
def set_logo(call: Call, upload: Upload) -> None:
    """Put a PNG or JPEG logo on all pages, and on PDFs from now on."""
    borders.set_logo(call, upload.data)


@routes.delete("/operator/logo", borders.remove_logo)
def remove_logo(call: Call) -> None:
    """Show the operator's name alone."""
    borders.remove_logo(call)


@routes.get("/zones", borders.list_zones, page=ZoneSchema, paged=False)
def list_zones(call: Call) -> Sequence[Zone]:
    """List the bidding zones."""
    return borders.list_zones(call)


@routes.post("/zones", borders.add_zone, body=asks.NewZone, returns=ZoneSchema, created=True)
def add_zone(call: Call, **body: Any) -> Zone:
    """Add a bidding zone, which a new border can then join to another."""
    return borders.get_zone(call, borders.add_zone(call, **body))


@routes.put("/zones/<zone>", borders.change_zone, body=asks.ZoneDetails, returns=ZoneSchema)
def change_zone(call: Call, zone: str, **body: Any) -> Zone:
    """Change a zone's country or its EIC."""
    borders.change_zone(call, zone, **body)
    return borders.get_zone(call, zone)
