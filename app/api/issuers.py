"""Issuers and rates."""

from typing import Any

from marshmallow import Schema, fields

from app.api.routes import Routes
from app.api.shapes import CountSchema, nullable
from app.db.tables.issuers import Issuer, Rate
from app.formats.documents import load_json
from app.formats.rates import read_rates
from app.formats.requests import issuers as asks
from app.formats.uploads import Upload
from app.usecases import issuers
from app.usecases.frame import Call, Page

routes = Routes("Billing")


class IssuerSchema(Schema):
    country = fields.String()
    name = fields.String()
    address = fields.String()
    tax_number = fields.String()
    vat_id = fields.String()
    bank = fields.String()
    iban = fields.String()
    bic = nullable()


class RateSchema(Schema):
    series = fields.String()
    day = fields.Date()
    value = fields.String()


@routes.get("/issuers", issuers.list_issuers, page=IssuerSchema, paged=False)
def list_issuers(call: Call) -> list[Issuer]:
    """The issuers whose details are filled in."""
    return list(filter(None, issuers.list_issuers(call).values()))


@routes.put("/issuers/<country>", issuers.set_issuer, body=asks.IssuerDetails, returns=IssuerSchema)
def set_issuer(call: Call, country: str, **details: Any) -> Issuer | None:
    """Fill in or change the details of the HU, AT or SK office."""
    issuers.set_issuer(call, country, **details)
    return issuers.list_issuers(call)[country]


@routes.get("/rates", issuers.list_rates, query=asks.RateFilter, page=RateSchema)
def list_rates(call: Call, **wanted: Any) -> Page[Rate]:
    """List rates, newest first."""
    return issuers.list_rates(call, **wanted)


@routes.post("/rates", issuers.enter_rates, upload=asks.Rates, returns=CountSchema)
def enter_rates(call: Call, upload: Upload) -> dict[str, int]:
    """Enter rates, as JSON or as a file. A second value for a series and day replaces the first."""
    if upload.kind == "json":
        return {"count": issuers.enter_rates(call, **asks.Rates().read(load_json(upload.data)))}
    return {"count": issuers.enter_rates(call, read_rates(upload.data))}
