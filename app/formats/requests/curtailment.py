"""Requests that curtail."""

from typing import Any

from app.domain.curtailment import MAX_HOURS, Order, remaining_per_hour
from app.domain.hours import Window
from app.domain.text import Text
from app.formats.requests.auctions import Directed
from app.formats.requests.values import Flag, FullHour, HourlyMegawatts, Prose, ShortText


class _Remaining(HourlyMegawatts):
    most = MAX_HOURS


class CurtailmentOrder(Directed):
    start = FullHour(Text("Start"))
    end = FullHour(Text("End"))
    remaining_mw = _Remaining(Text("MW that remain"), Text("One number, or one for each hour"))
    reason = Prose(Text("Reason"), Text("It is published"))
    force_majeure = Flag(Text("Force majeure"))

    def build(self, data: dict[str, Any]) -> Any:
        data = super().build(data)
        window = Window(data.pop("start"), data.pop("end"))
        remaining_mw = remaining_per_hour(window.start, window.end, data.pop("remaining_mw"))
        stated = (data.pop("reason"), data.pop("force_majeure", False))
        return {"order": Order(data.pop("direction"), window, remaining_mw, *stated), **data}


class NewCurtailment(CurtailmentOrder):
    fingerprint = ShortText(
        Text("A preview's fingerprint"), Text("To refuse any other outcome"), optional=True
    )
