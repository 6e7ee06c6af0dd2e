"""Requests about issuers and rates."""

from typing import Any

from app.domain.errors import Invalid
from app.domain.money import Currency
from app.domain.rates import DatedRate, Series
from app.domain.text import Text
from app.formats.requests.base import Request, rows_of
from app.formats.requests.identifiers import Bic, Iban, VatId
from app.formats.requests.values import (
    Choice,
    Day,
    RateValue,
    ShortText,
)

MAX_RATE_ROWS = 20_000


class IssuerDetails(Request):
    name = ShortText(Text("Name"))
    address = ShortText(
        Text("Address"), Text("Postcode, town and street, like 1000 Budapest, Példa utca 1.")
    )
    postcode = ShortText(Text("Postcode"), Text("Empty to take it from the address"), optional=True)
    city = ShortText(Text("City"), Text("Empty to take it from the address"), optional=True)
    tax_number = ShortText(Text("Tax number"))
    group_tax_number = ShortText(
        Text("VAT group's tax number"),
        Text("Only for a member of a Hungarian VAT group"),
        optional=True,
    )
    vat_id = VatId(Text("EU VAT number"))
    bank = ShortText(Text("Bank"))
    iban = Iban(Text("IBAN"), Text("The account that holds auction income alone"))
    bic = Bic(Text("BIC"), optional=True)


class InCurrency(Request):
    currency = Choice(Text("Currency"), Currency)


class AccountDetails(Request):
    bank = ShortText(Text("Bank"))
    iban = Iban(Text("IBAN"), Text("The account that holds auction income alone"))
    bic = Bic(Text("BIC"), optional=True)


class OneRate(Request):
    series = Choice(Text("Series"), Series)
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
    series = Choice(Text("Series"), Series, optional=True)
