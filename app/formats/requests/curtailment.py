"""Requests that curtail."""

from typing import Any

from app.domain.curtailment import MAX_HOURS, Order, remaining_per_hour
from app.domain.hours import Window
from app.formats.requests.auctions import Directed
from app.formats.requests.values import Flag, FullHour, HourlyMegawatts, Prose, ShortText


class _Remaining(HourlyMegawatts):
    most = MAX_HOURS


class CurtailmentOrder(Directed):
    start = FullHour("Start")
    end = FullHour("End")
    remaining_mw = _Remaining("MW that remain", "One number, or one for each hour")
    reason = Prose("Reason", "It is published")
    force_majeure = Flag("Force majeure")

    def build(self, data: dict[str, Any]) -> Any:
        data = super().build(data)
        window = Window(data.pop("start"), data.pop("end"))
        remaining_mw = remaining_per_hour(window.start, window.end, data.pop("remaining_mw"))
        stated = (data.pop("reason"), data.pop("force_majeure", False))
        return {"order": Order(data.pop("direction"), window, remaining_mw, *stated), **data}


class NewCurtailment(CurtailmentOrder):
    fingerprint = ShortText("A preview's fingerprint", "To refuse any other outcome", optional=True)
