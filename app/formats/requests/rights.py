"""Requests about rights."""

from typing import Any

from app.domain.auctions import Direction
from app.domain.errors import Invalid
from app.domain.text import Text
from app.formats.requests.auctions import which_border
from app.formats.requests.base import Request
from app.formats.requests.identifiers import BorderId, Eic, ZoneCode
from app.formats.requests.values import PERIOD_HINT, AnyPeriod, Day, Flag, ShortText


class BorderAndPeriod(Request):
    border = BorderId(Text("Border"), optional=True)
    period = AnyPeriod(Text("Delivery in"), PERIOD_HINT, optional=True)


class RightFilter(BorderAndPeriod):
    auction = ShortText(Text("Auction"), optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)


class OnDay(Request):
    day = Day(Text("Day"))


class ParticipantOnDay(OnDay):
    participant = Eic(Text("Participant's EIC"), optional=True)


class InPeriod(Request):
    period = AnyPeriod(Text("Period"), PERIOD_HINT)


class ParticipantInPeriod(InPeriod):
    participant = Eic(Text("Participant's EIC"), optional=True)


class BorderInPeriod(ParticipantInPeriod):
    border = BorderId(Text("Border"), optional=True)


class Awards(BorderInPeriod):
    auction = ShortText(Text("Auction"), optional=True)
    bids = Flag(Text("Every bid, won or not"))


class Portfolio(ParticipantInPeriod):
    source = ZoneCode(Text("From"), key="from", optional=True)
    sink = ZoneCode(Text("To"), key="to", optional=True)
    border = which_border()
    joined = Flag(Text("Join equal hours"))

    def build(self, data: dict[str, Any]) -> dict[str, Any]:
        source, sink = data.pop("source", None), data.pop("sink", None)
        if bool(source) != bool(sink):
            message = Text("Give both ends of a direction, or neither for all directions.")
            raise Invalid.at("to" if source else "from", "missing_value", message)
        border = data.pop("border", None) or ""
        return {"direction": Direction(source, sink, border) if source else None, **data}
