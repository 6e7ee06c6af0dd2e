"""Requests about rights: transfers, nominations and curtailments."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from app.domain.curtailment import MAX_HOURS, Order, remaining_per_hour
from app.domain.errors import Invalid
from app.domain.hours import Window
from app.domain.nominations import Schedule
from app.domain.periods import Period, Timeframe, parse_period
from app.domain.transfers import TransferStatus
from app.formats.requests.auctions import Directed
from app.formats.requests.base import Input, Request, rows_of, unreadable
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import (
    AnyPeriod,
    Choice,
    Day,
    Flag,
    FullHour,
    HourlyMegawatts,
    Megawatts,
    Prose,
    Text,
)

PERIOD_HINT = "Like 2027, 2027-03 or 2027-03-28"


class BorderAndPeriod(Request):
    border = Country("Border", optional=True)
    period = AnyPeriod("Delivery in", PERIOD_HINT, optional=True)


class RightFilter(BorderAndPeriod):
    auction = Text("Auction", optional=True)
    participant = Eic("Participant's EIC", optional=True)


class OnDay(Request):
    day = Day("Day")


class InPeriod(Request):
    period = AnyPeriod("Period", PERIOD_HINT)


class ParticipantInPeriod(InPeriod):
    participant = Eic("Participant's EIC", optional=True)


class Portfolio(Directed, ParticipantInPeriod):
    pass


class Starts(Input[list[date]]):
    widget = "checkboxes"
    documented = {"oneOf": [dict(Day.documented), {"type": "array", "items": dict(Day.documented)}]}

    def parse(self, value: Any) -> list[date]:
        days = value if isinstance(value, list) else [value]
        if not 1 <= len(days) <= 70:
            raise unreadable(value, "the first day of one period, or of up to 70")
        return [Day("").parse(day) for day in days]

    def typed(self, texts: Sequence[str]) -> Any:
        return list(texts) or None


class NewTransfer(Request):
    cai = Text("CAI")
    to = Eic("Buyer")
    start = Starts("Periods")
    mw = Megawatts("MW", "The same in every hour", least=1)


class TransferFilter(Request):
    status = Choice("Status", TransferStatus, optional=True)


class OptionalReason(Request):
    reason = Prose("Reason", optional=True)


class Month(Input[Period]):
    documented = {"type": "string", "examples": ["2027-03"]}

    def parse(self, value: Any) -> Period:
        return parse_period(Timeframe.MONTHLY, str(value))


class NewPartner(Request):
    border = Country("Border")
    partner = Eic("Partner's EIC", "Your own, if you act on both sides")
    first_month = Month("First month", "Like 2027-03")
    last_month = Month("Last month")
    additional = Flag("A further partner, where the rules allow several")

    def build(self, data: dict[str, Any]) -> Any:
        months = Period(data.pop("first_month").first_day, data.pop("last_month").last_day)
        if months.last_day < months.first_day:
            raise Invalid.at("last_month", "bad_period", "It cannot come before the first month.")
        return {"months": months, **data}


class NominationRow(Request):
    cai = Text("CAI")
    day = Day("Day")
    mw = HourlyMegawatts("MW", "One number, or one for each hour")
    partner = Eic("Partner's EIC", "Needed unless exactly one is registered", optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        return Schedule(**data)


class Nominations(Request):
    nominations = rows_of(NominationRow, 2000)


class NominationFilter(OnDay):
    border = Country("Border", optional=True)


class NeighbourUpload(Request):
    border = Country("Border")
    complete = Flag("It is complete: a nomination that it lacks on its days counts as 0 MW")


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
    fingerprint = Text("A preview's fingerprint", "To refuse any other outcome", optional=True)
