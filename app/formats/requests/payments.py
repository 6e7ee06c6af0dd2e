"""Requests about payments and arrears."""

from app.formats.requests.base import Request
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import Day, Exact, Flag, ShortText, Whole


class ArrearFilter(Request):
    border = Country("Border", optional=True)
    participant = Eic("Participant's EIC", optional=True)


class AsOf(Request):
    day = Day("At the end of", "Empty for now", optional=True)


class Assignment(Request):
    invoice = Whole("Document", within=range(1, 10**9))


class Refund(Request):
    paid_on = Day("Day of payment")


class NewPayment(Assignment):
    amount = Exact("Amount")
    paid_on = Day("Day of payment")


class Depositor(Request):
    participant = Eic("Participant's EIC")


class PaymentFilter(Request):
    search = ShortText("Search", optional=True)
    unassigned = Flag("Unassigned only")
