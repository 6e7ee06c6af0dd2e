"""Requests about payments and arrears."""

from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import Day, Exact, Flag, ShortText, Whole


class ArrearFilter(Request):
    border = Country(Text("Border"), optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)


class AsOf(Request):
    day = Day(Text("At the end of"), Text("Empty for now"), optional=True)


class Assignment(Request):
    invoice = Whole(Text("Document"), within=range(1, 10**9))


class Refund(Request):
    paid_on = Day(Text("Day of payment"))


class NewPayment(Assignment):
    amount = Exact(Text("Amount"))
    paid_on = Day(Text("Day of payment"))


class Depositor(Request):
    participant = Eic(Text("Participant's EIC"))


class PaymentFilter(Request):
    search = ShortText(Text("Search"), optional=True)
    unassigned = Flag(Text("Unassigned only"))
