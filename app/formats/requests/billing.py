"""Requests about issuers, rates and invoices."""

from typing import Any

from app.domain.errors import Invalid
from app.domain.invoices import Kind
from app.domain.rates import DatedRate, Series
from app.formats.requests.base import Request, rows_of
from app.formats.requests.identifiers import Bic, Country, Eic, Iban, VatId
from app.formats.requests.values import AnyPeriod, Choice, Day, Exact, Flag, Prose, ShortText

MAX_RATE_ROWS = 20_000


class IssuerDetails(Request):
    name = ShortText("Name")
    address = ShortText("Address", "Postcode, town and street, like 1000 Budapest, Példa utca 1.")
    tax_number = ShortText("Tax number")
    vat_id = VatId("EU VAT number")
    bank = ShortText("Bank")
    iban = Iban("IBAN", "The account that holds auction income alone")
    bic = Bic("BIC", optional=True)


class RateRow(Request):
    series = Choice("Series", Series)
    day = Day("Start")
    value = Exact("Value")

    def build(self, data: dict[str, Any]) -> Any:
        if problem := data["series"].problem_with(data["value"]):
            raise Invalid.at("value", "implausible_rate", problem)
        return DatedRate(**data)


class Rates(Request):
    rates = rows_of(RateRow, MAX_RATE_ROWS)


class RateFilter(Request):
    series = Choice("Series", Series, optional=True)


class InvoiceFilter(Request):
    period = AnyPeriod("Issued in", "Like 2027, 2027-03 or 2027-03-28", optional=True)
    border = Country("Border", optional=True)
    participant = Eic("Participant's EIC", optional=True)
    status = Choice("Status", ("open", "overdue", "paid"), optional=True)
    kind = Choice("Kind", Kind, optional=True)
    search = ShortText("Number or name", optional=True)


class BillingDay(Request):
    day = Day("Up to", optional=True)


class Correction(Request):
    net = Exact("Net amount to credit", "Empty to cancel all of it", optional=True)
    reason = ShortText("Reason", "It is printed on the credit note")
    reissue = Flag(
        "Issue the cancelled invoice again, with today's details",
        "It is billed in full, so repeat any earlier correction",
    )


class NewObjection(Request):
    text = Prose("Objection")
