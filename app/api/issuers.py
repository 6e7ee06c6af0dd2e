"""Issuers and rates."""

from collections.abc import Sequence
from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import CountSchema, Shape, many, nullable
from app.db.tables.issuers import Issuer, Office, Rate
from app.formats.documents import load_json
from app.formats.rates import read_rates
from app.formats.requests import issuers as asks
from app.formats.uploads import Upload
from app.usecases import billing, borders, issuers
from app.usecases.frame import Call, Page

routes = Routes("Billing")
_ONE_ACCOUNT = "/issuers/<country>/accounts/<currency>"


class BankAccountSchema(Shape):
    currency = nullable(metadata={"description": "Null for the default account"})
    bank = fields.String()
    iban = fields.String()
    bic = nullable()


class OfficeSchema(Shape):
    id = fields.String()
    country = fields.String()
    currency = fields.String(metadata={"description": "That of its books"})
    languages = fields.List(fields.String())
    tax_profile = fields.String(metadata={"description": "It follows from the country"})


class IssuerSchema(Shape):
    id = fields.String()
    country = fields.String(attribute="office.country")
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


@routes.get("/offices", borders.list_offices, page=OfficeSchema, paged=False)
def list_offices(call: Call) -> Sequence[Office]:
    """The offices that can issue documents, also those whose details are not filled in."""
    return borders.list_offices(call)


@routes.post(
    "/offices", borders.add_office, body=asks.NewOffice, returns=OfficeSchema, created=True
)
def add_office(call: Call, **body: Any) -> Office:
    """Add an issuer. It needs its details and its VAT rate before its first invoice."""
    return borders.get_office(call, borders.add_office(call, **body))


@routes.put("/offices/<issuer>", borders.change_office, body=asks.OfficeTerms, returns=OfficeSchema)
def change_office(call: Call, issuer: str, **body: Any) -> Office:
    """Change an issuer's languages or, until it has books, its country and currency."""
    borders.change_office(call, issuer, **body)
    return borders.get_office(call, issuer)


@routes.put("/offices/<issuer>/numbers", billing.continue_numbers, body=asks.NextNumber)
def continue_numbers(call: Call, issuer: str, next_number: int) -> None:
    """Give this year's first invoice another number than 1, to continue a former system's."""
    billing.continue_numbers(call, issuer, next_number)


@routes.get("/issuers", issuers.list_issuers, page=IssuerSchema, paged=False)
def list_issuers(call: Call) -> list[Issuer]:
    """The issuers whose details are filled in."""
    return list(filter(None, issuers.list_issuers(call).values()))


@routes.put("/issuers/<country>", issuers.set_issuer, body=asks.IssuerDetails, returns=IssuerSchema)
def set_issuer(call: Call, country: str, **details: Any) -> Issuer | None:
    """Fill in or change the details of an office. `country` is its id."""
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
    return {"count": issuers.enter_rates(call, read_rates(upload.data, issuers.list_series(call)))}


@routes.delete("/rates/<series>/<day>", issuers.delete_rate)
def delete_rate(call: Call, series: str, day: str) -> None:
    """Delete a rate that was entered in error. Issued documents keep the value that they used."""
    issuers.delete_rate(call, **asks.OneRate().read({"series": series, "day": day}))
