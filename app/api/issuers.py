"""Issuers and rates."""

from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import CountSchema, Shape, many, nullable
from app.db.tables.issuers import Issuer, Rate
from app.formats.documents import load_json
from app.formats.rates import read_rates
from app.formats.requests import issuers as asks
from app.formats.uploads import Upload
from app.usecases import issuers
from app.usecases.frame import Call, Page

routes = Routes("Billing")
_ONE_ACCOUNT = "/issuers/<country>/accounts/<currency>"


class BankAccountSchema(Shape):
    currency = nullable(metadata={"description": "Null for the default account"})
    bank = fields.String()
    iban = fields.String()
    bic = nullable()


class IssuerSchema(Shape):
    country = fields.String()
    name = fields.String()
    address = fields.String()
    postcode = nullable(attribute="details.postcode")
    city = nullable(attribute="details.city")
    tax_number = fields.String()
    group_tax_number = nullable()
    vat_id = fields.String()
    bank = fields.String()
    iban = fields.String()
    bic = nullable()
    own_currency = fields.String(metadata={"description": "That of its books"})
    accounts = many(BankAccountSchema)
    warnings = fields.List(fields.String())


class RateSchema(Shape):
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


@routes.put(_ONE_ACCOUNT, issuers.set_account, body=asks.AccountDetails, returns=IssuerSchema)
def set_issuer_account(call: Call, country: str, currency: str, **account: Any) -> Issuer | None:
    """Give an office a bank account for one currency. Other currencies use its default account."""
    issuers.set_account(call, country, **asks.InCurrency().read({"currency": currency}), **account)
    return issuers.list_issuers(call)[country]


@routes.delete(_ONE_ACCOUNT, issuers.remove_account)
def remove_issuer_account(call: Call, country: str, currency: str) -> None:
    """Have this currency paid into the default account again."""
    issuers.remove_account(call, country, **asks.InCurrency().read({"currency": currency}))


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


@routes.delete("/rates/<series>/<day>", issuers.delete_rate)
def delete_rate(call: Call, series: str, day: str) -> None:
    """Delete a rate that was entered in error. Issued documents keep the value that they used."""
    issuers.delete_rate(call, **asks.OneRate().read({"series": series, "day": day}))
