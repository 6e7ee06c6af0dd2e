"""Requests about borders, days off and transfer capacities."""

from typing import Any

from marshmallow import fields

from app.domain.capacity import Capacity, net_capacity
from app.domain.errors import Invalid
from app.domain.periods import Timeframe
from app.formats.requests.auctions import Directed
from app.formats.requests.base import Request, rows_of
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import AnyPeriod, Choice, Day, Flag, FullHour, Megawatts, Text

MAX_CAPACITY_ROWS = 20_000


class BorderRulebooks(Request):
    yearly = Text("Yearly rulebook", optional=True)
    monthly = Text("Monthly rulebook", optional=True)
    daily = Text("Daily rulebook", optional=True)
    shadow = Text("Shadow rulebook", optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        return {timeframe: chosen for timeframe, chosen in data.items() if chosen}


class BorderChange(Request):
    name = Text("Name")
    area_eic = Eic("The neighbour's area EIC", "For ENTSO-E documents", optional=True)
    imports = Flag("Auctions into Hungary")
    exports = Flag("Auctions out of Hungary")
    needs_consent = Flag("Bidders need the neighbouring operator's consent")
    shares_days_off = Flag("The neighbour's holidays are days off too")
    holds_daily = Flag("Holds daily auctions", "Without them, long-term rights are nominated later")
    rulebooks = fields.Nested(BorderRulebooks)


class NewBorder(BorderChange):
    country = Country("Country", "Two letters, like SI")


class StandingSchedule(Request):
    timeframe = Choice(
        "Hold for every day", (Timeframe.DAILY, Timeframe.SHADOW), "Empty for none", optional=True
    )


class NewDayOff(Request):
    day = Day("Day")
    name = Text("Name")
    country = Country("Country", "HU, or a neighbour whose holidays count")


class CapacityRow(Directed):
    period = AnyPeriod("Period", "Like 2027, 2027-03 or 2027-03-28", optional=True)
    start = FullHour("Or from", optional=True)
    end = FullHour("Until", optional=True)
    ttc_mw = Megawatts("TTC in MW", optional=True)
    trm_mw = Megawatts("TRM in MW", optional=True)
    ntc_mw = Megawatts("Or the NTC in MW", optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        period, start, end = data.get("period"), data.get("start"), data.get("end")
        if period and not (start or end):
            start, end = period.start, period.end
        elif period or not (start and end):
            raise Invalid.at("period", "bad_period", "Give either a period, or a start and an end.")
        if end <= start:
            raise Invalid.at("end", "bad_period", "The end must come after the start.")
        ttc_mw, trm_mw = data.get("ttc_mw"), data.get("trm_mw")
        ntc_mw = net_capacity(data.get("ntc_mw"), ttc_mw, trm_mw)
        return Capacity(super().build(data)["direction"], start, end, ntc_mw, ttc_mw, trm_mw)


class Capacities(Request):
    capacities = rows_of(CapacityRow, MAX_CAPACITY_ROWS)
