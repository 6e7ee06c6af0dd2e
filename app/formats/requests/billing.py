"""Requests about issuers, rates and invoices."""

from typing import Any

from app.domain.errors import Invalid
from app.domain.invoices import Kind
from app.domain.rates import DatedRate, Series
from app.domain.text import Text
from app.formats.requests.base import Request, rows_of
from app.formats.requests.identifiers import Bic, Country, Eic, Iban, VatId
from app.formats.requests.values import (
    AnyPeriod,
    Choice,
    Day,
    Exact,
    Flag,
    Prose,
    RateValue,
    ShortText,
)

MAX_RATE_ROWS = 20_000


class IssuerDetails(Request):
    name = ShortText(Text("Name"))
    address = ShortText(
        Text("Address"), Text("Postcode, town and street, like 1000 Budapest, Példa utca 1.")
    )
    tax_number = ShortText(Text("Tax number"))
    vat_id = VatId(Text("EU VAT number"))
    bank = ShortText(Text("Bank"))
    iban = Iban(Text("IBAN"), Text("The account that holds auction income alone"))
    bic = Bic(Text("BIC"), optional=True)


class RateRow(Request):
    series = Choice(Text("Series"), Series)
    day = Day(Text("Start"))
    value = RateValue(Text("Value"))

    def build(self, data: dict[str, Any]) -> Any:
        if problem := data["series"].problem_with(data["value"]):
            raise Invalid.at("value", "implausible_rate", problem)
        return DatedRate(**data)


class Rates(Request):
    rates = rows_of(RateRow, MAX_RATE_ROWS)


class RateFilter(Request):
    series = Choice(Text("Series"), Series, optional=True)


class InvoiceFilter(Request):
    period = AnyPeriod(Text("Issued in"), Text("Like 2027, 2027-03 or 2027-03-28"), optional=True)
    border = Country(Text("Border"), optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)
    status = Choice(Text("Status"), ("open", "overdue", "paid"), optional=True)
    kind = Choice(Text("Kind"), Kind, optional=True)
    search = ShortText(Text("Number or name"), optional=True)


class BillingDay(Request):
    day = Day(Text("Up to"), optional=True)


class Correction(Request):
    net = Exact(Text("Net amount to credit"), Text("Empty to cancel all of it"), optional=True)
    reason = ShortText(Text("Reason"), Text("It is printed on the credit note"))
    reissue = Flag(
        Text("Issue the cancelled invoice again, with today's details"),
        Text("It is billed in full, so repeat any earlier correction"),
    )


class NewObjection(Request):
    text = Prose(Text("Objection"))
