"""Requests about issuers and rates."""

import re
from typing import Any

from app.domain.errors import Invalid
from app.domain.money import Currency
from app.domain.rates import SERIES_NAME, DatedRate, RateSeries
from app.domain.text import Text
from app.formats.requests.base import Input, Request, rows_of, unreadable
from app.formats.requests.identifiers import Bic, Country, Iban, IssuerId
from app.formats.requests.values import (
    Choice,
    Day,
    RateValue,
    Several,
    ShortText,
    Whole,
)
from app.translations import NAMES

MAX_RATE_ROWS = 20_000


class IssuerDetails(Request):
    name = ShortText(Text("Name"))
    address = ShortText(Text("Address"), Text("Postcode, town and street"))
    postcode = ShortText(Text("Postcode"), Text("Empty to take it from the address"), optional=True)
    city = ShortText(Text("City"), Text("Empty to take it from the address"), optional=True)
    tax_number = ShortText(Text("Tax number"), optional=True)
    group_tax_number = ShortText(
        Text("VAT group's tax number"),
        Text("Only for a member of a VAT group that has one"),
        optional=True,
    )
    vat_id = ShortText(Text("VAT number"), Text("With its country's letters"))
    bank = ShortText(Text("Bank"), optional=True)
    iban = Iban(Text("IBAN"), Text("The account that holds auction income alone"))
    bic = Bic(Text("BIC"), optional=True)


class OfficeTerms(Request):
    country = Country(Text("Country"), Text("Two letters, like LU"))
    currency = Choice(
        Text("Books kept in"), Currency, Text("Empty for its country's"), optional=True
    )
    languages = Several(
        Choice(Text("Languages of its documents"), NAMES, Text("English unless given"))
    )


class NewOffice(OfficeTerms):
    issuer = IssuerId(
        Text("Id"), Text("It begins its documents' numbers, and never changes"), key="id"
    )


class NextNumber(Request):
    next_number = Whole(Text("Number of the next invoice"), within=range(1, 900_001))


class InCurrency(Request):
    currency = Choice(Text("Currency"), Currency)


class AccountDetails(Request):
    bank = ShortText(Text("Bank"))
    iban = Iban(Text("IBAN"), Text("The account that holds auction income alone"))
    bic = Bic(Text("BIC"), optional=True)


class _SeriesName(Input[RateSeries]):
    documented = {
        "type": "string",
        "pattern": f"^({SERIES_NAME})$",
        "examples": ["eur_huf", "vat_hu", "base_ecb"],
    }

    def parse(self, value: Any) -> RateSeries:
        if not (isinstance(value, str) and re.fullmatch(SERIES_NAME, value)):
            raise unreadable(value, Text("Give a series like eur_gbp, vat_hu or base_ecb."))
        return RateSeries(value)


class OneRate(Request):
    series = _SeriesName(Text("Series"))
    day = Day(Text("Start"))


class RateRow(OneRate):
    value = RateValue(Text("Value"))

    def build(self, data: dict[str, Any]) -> Any:
        if problem := data["series"].problem_with(data["value"]):
            raise Invalid.at("value", "implausible_rate", problem)
        return DatedRate(**data)


class Rates(Request):
    rates = rows_of(RateRow, MAX_RATE_ROWS)


class RateFilter(Request):
    series = _SeriesName(Text("Series"), optional=True)
