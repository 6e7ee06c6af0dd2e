"""Requests about rights."""

from app.formats.requests.base import Request
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import AnyPeriod, Day, Text


class RightFilter(Request):
    border = Country("Border", optional=True)
    period = AnyPeriod("Delivery in", "Like 2027, 2027-03 or 2027-03-28", optional=True)
    auction = Text("Auction", optional=True)
    participant = Eic("Participant's EIC", optional=True)


class OnDay(Request):
    day = Day("Day")
