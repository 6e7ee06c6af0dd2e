"""Requests about rights."""

from app.formats.requests.auctions import Directed
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import AnyPeriod, Day, ShortText

PERIOD_HINT = "Like 2027, 2027-03 or 2027-03-28"


class BorderAndPeriod(Request):
    border = Country("Border", optional=True)
    period = AnyPeriod("Delivery in", PERIOD_HINT, optional=True)


class RightFilter(BorderAndPeriod):
    auction = ShortText("Auction", optional=True)
    participant = Eic("Participant's EIC", optional=True)


class OnDay(Request):
    day = Day("Day")


class InPeriod(Request):
    period = AnyPeriod("Period", PERIOD_HINT)


class ParticipantInPeriod(InPeriod):
    participant = Eic("Participant's EIC", optional=True)


class Portfolio(Directed, ParticipantInPeriod):
    pass
