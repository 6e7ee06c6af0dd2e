"""Requests about rights."""

from app.domain.text import Text
from app.formats.requests.auctions import Directed
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import AnyPeriod, Day, Flag, ShortText

PERIOD_HINT = Text("Like 2027, 2027-03 or 2027-03-28")


class BorderAndPeriod(Request):
    border = Country(Text("Border"), optional=True)
    period = AnyPeriod(Text("Delivery in"), PERIOD_HINT, optional=True)


class RightFilter(BorderAndPeriod):
    auction = ShortText(Text("Auction"), optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)


class OnDay(Request):
    day = Day(Text("Day"))


class InPeriod(Request):
    period = AnyPeriod(Text("Period"), PERIOD_HINT)


class ParticipantInPeriod(InPeriod):
    participant = Eic(Text("Participant's EIC"), optional=True)


class Portfolio(Directed, ParticipantInPeriod):
    joined = Flag(Text("Join equal hours"))
