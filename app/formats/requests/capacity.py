"""Requests that enter capacities."""

from typing import Any

from app.domain.capacity import Capacity, net_capacity
from app.domain.errors import Invalid
from app.domain.text import Text
from app.formats.requests.auctions import Directed
from app.formats.requests.base import Request, rows_of
from app.formats.requests.borders import MAX_CAPACITY_ROWS
from app.formats.requests.values import PERIOD_HINT, AnyPeriod, Megawatts, Prose, QuarterHour


class CapacityRow(Directed):
    period = AnyPeriod(Text("Period"), PERIOD_HINT, optional=True)
    start = QuarterHour(Text("Or from"), optional=True)
    end = QuarterHour(Text("Until"), optional=True)
    ttc_mw = Megawatts(Text("TTC in MW"), optional=True)
    trm_mw = Megawatts(Text("TRM in MW"), optional=True)
    ntc_mw = Megawatts(Text("Or the NTC in MW"), optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        period, start, end = data.get("period"), data.get("start"), data.get("end")
        if period and not (start or end):
            start, end = period.start, period.end
        elif period or not (start and end):
            raise Invalid.at(
                "period", "bad_period", Text("Give either a period, or a start and an end.")
            )
        if end <= start:
            raise Invalid.at("end", "bad_period", Text("The end must come after the start."))
        ttc_mw, trm_mw = data.get("ttc_mw"), data.get("trm_mw")
        ntc_mw = net_capacity(data.get("ntc_mw"), ttc_mw, trm_mw)
        return Capacity(super().build(data)["direction"], start, end, ntc_mw, ttc_mw, trm_mw)


def _reason() -> Prose:
    return Prose(Text("Reason"), Text("It is published if the forecast falls"), optional=True)


class FallReason(Request):
    reason = _reason()


class OneCapacity(CapacityRow):
    reason = _reason()

    def build(self, data: dict[str, Any]) -> Any:
        return {"reason": data.get("reason"), "capacities": [super().build(data)]}


class Capacities(FallReason):
    capacities = rows_of(CapacityRow, MAX_CAPACITY_ROWS)
