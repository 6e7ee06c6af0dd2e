"""Requests that curtail."""

from typing import Any

from app.domain.curtailment import MAX_HOURS, Order, steps_stated
from app.domain.text import Text
from app.formats.requests.auctions import Directed
from app.formats.requests.values import Flag, HourlyMegawatts, Prose, QuarterHour, ShortText


class _Remaining(HourlyMegawatts):
    most = MAX_HOURS


class CurtailmentOrder(Directed):
    start = QuarterHour(Text("Start"))
    end = QuarterHour(Text("End"))
    remaining_mw = _Remaining(
        Text("MW that remain"), Text("One number, or one for each hour, half hour or quarter hour")
    )
    reason = Prose(Text("Reason"), Text("It is published"))
    force_majeure = Flag(Text("Force majeure"))
    emergency = Flag(Text("Emergency"), Text("This or force majeure is needed to cut firm rights"))

    def build(self, data: dict[str, Any]) -> Any:
        data = super().build(data)
        given = data.pop("remaining_mw")
        window = steps_stated(data.pop("start"), data.pop("end"), len(given))
        remaining_mw = given * (len(window) // len(given))
        order = Order(
            data.pop("direction"),
            window,
            remaining_mw,
            data.pop("reason"),
            force_majeure=data.pop("force_majeure", False),
            emergency=data.pop("emergency", False),
        )
        return {"order": order, **data}


class NewCurtailment(CurtailmentOrder):
    fingerprint = ShortText(
        Text("A preview's fingerprint"), Text("To refuse any other outcome"), optional=True
    )
