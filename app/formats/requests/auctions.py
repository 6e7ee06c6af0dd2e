"""Requests that announce, change and find auctions."""

from collections.abc import Sequence
from typing import Any, get_args

from app.domain import rulebook as rules
from app.domain.auctions import Announcement, Direction, LongTermDays, Reduction, Status
from app.domain.periods import YEARS, Timeframe, parse_period
from app.formats.requests.base import Input, Request, rows_of, unreadable
from app.formats.requests.identifiers import Country
from app.formats.requests.values import (
    AnyPeriod,
    Choice,
    Day,
    Flag,
    FullHour,
    HourlyMegawatts,
    Instant,
    Megawatts,
    PeriodName,
    Prose,
    Several,
    ShortText,
    Whole,
)

_ATC = "One number, or one for each hour. Empty for the proposed ATC"
_REDUCTIONS = "One a line: 2027-03-08 06:00; 2027-03-10 18:00; 40"
_DEVIATION = "Needed to lower an ATC, or to differ from the proposed one"


class Directed(Request):
    source = Country("From", key="from")
    sink = Country("To", key="to")

    def build(self, data: dict[str, Any]) -> Any:
        return {"direction": Direction(data.pop("source"), data.pop("sink")), **data}


class ProductChoice(Directed):
    timeframe = Choice("Timeframe", Timeframe)
    period = PeriodName("Period", "Like 2027, 2027-03 or 2027-03-28")

    def build(self, data: dict[str, Any]) -> Any:
        return super().build(data | {"period": parse_period(data["timeframe"], data["period"])})


class _ReductionPeriod(Request):
    start = FullHour("Start")
    end = FullHour("End")
    atc_mw = Megawatts("ATC")


class Reductions(Input[list[Reduction]]):
    widget = "textarea"
    documented = {
        "type": "array",
        "items": {"type": "object", "required": list(Reduction._fields)},
    }

    def parse(self, value: Any) -> list[Reduction]:
        if not isinstance(value, list) or len(value) > 400:
            raise unreadable(value, "a list of up to 400 objects with start, end and atc_mw")
        return [Reduction(**_ReductionPeriod().read(row)) for row in value]

    def typed(self, texts: Sequence[str]) -> Any:
        rows = []
        for line in filter(str.strip, "".join(texts).splitlines()):
            parts = [part.strip() for part in line.split(";")]
            if len(parts) != 3:
                raise unreadable(line, "start; end; MW")
            start, end = (FullHour("").typed([part]) for part in parts[:2])
            rows.append({"start": start, "end": end, "atc_mw": parts[2]})
        return rows


class NewAuction(ProductChoice):
    atc_mw = HourlyMegawatts("ATC in MW", _ATC, optional=True)
    reason = ShortText("Reason for this ATC", "Needed if it is not the proposed one", optional=True)
    opens_at = Instant("Opening", "Empty for the usual time, or now with a gate", optional=True)
    closes_at = Instant("Gate", "Empty for the usual time", optional=True)
    results_at = Instant("Results by", optional=True)
    rulebook = ShortText("Rulebook", "Empty for the border's own", optional=True)
    reductions = Reductions("Reduction periods", _REDUCTIONS, optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        stated = {name: value for name, value in super().build(data).items() if value is not None}
        return {"announcement": Announcement(**stated)}


class AtcChange(Request):
    atc_mw = HourlyMegawatts("ATC in MW", _ATC, optional=True)
    reason = ShortText("Reason", _DEVIATION, optional=True)
    reductions = Reductions("Reduction periods", _REDUCTIONS, optional=True)


class GateMove(Request):
    closes_at = Instant("New gate")
    opens_at = Instant("New opening", "Only until it has opened", optional=True)
    reason = Prose("Reason", "It is published")


class Rerun(Request):
    closes_at = Instant("Gate")
    opens_at = Instant("Opening", "Empty for now", optional=True)
    atc_mw = HourlyMegawatts("ATC in MW", "Empty for the same as before", optional=True)
    reason = ShortText("Reason for this ATC", optional=True)


class Warning(Request):
    reason = Prose("Reason", "It is published", optional=True)


class Fallback(Warning):
    early = Flag("Early decoupling")


class CouplingReport(Request):
    day = Day("Delivery day")
    event = Choice("Event", ("warning", "fallback", "early_fallback", "coupled"))
    border = Country("Border", "Empty for all", optional=True)
    reason = Prose("Reason", "It is published", optional=True)


class Publication(Request):
    result = Whole("The id of the result that was reviewed", within=range(1, 2**31), optional=True)


class AuctionFilter(Request):
    border = Country("Border", optional=True)
    source = Country("From", key="from", optional=True)
    sink = Country("To", key="to", optional=True)
    timeframe = Choice("Timeframe", Timeframe, optional=True)
    status = Several(Choice("Status", Status))
    period = AnyPeriod("Delivery in", "Like 2027, 2027-03 or 2027-03-28", optional=True)
    gate_from = Instant("Gate from", optional=True)
    gate_until = Instant("Gate before", optional=True)
    soonest_first = Flag("Earliest gate first")


class LongTermRow(Request):
    timeframe = Choice("Timeframe", (Timeframe.YEARLY, Timeframe.MONTHLY))
    period = PeriodName("Period")
    atc_day = Day("ATC")
    gate_day = Day("Gate")
    results_day = Day("Results")

    def build(self, data: dict[str, Any]) -> Any:
        data["period"] = parse_period(data["timeframe"], data["period"])
        return LongTermDays(**data)


class LongTermPlan(Request):
    dates = rows_of(LongTermRow, 40)
    borders = Several(Country("Borders", "None for all"))


class Year(Request):
    year = Whole("Year", within=YEARS[1:])


class ClockMove(Request):
    now = Instant("Move the clock to")


class CalendarFilter(Request):
    border = Country("Border", optional=True)
    timeframe = Choice("Timeframe", Timeframe, optional=True)


class CalendarMonth(Request):
    period = AnyPeriod("Month", "Like 2027-03", optional=True)
    border = Country("Border", optional=True)


class Generation(Request):
    older = Flag("The older versions, whose identifiers have at most 35 characters")


class GenerationOnDay(Generation):
    day = Day("Only this day", optional=True)


class WhatIf(Request):
    """Whatever is left out stays as it really was."""

    atc_mw = HourlyMegawatts("ATC in MW", "Empty for the real one", optional=True)
    cap = Choice("Cap", get_args(rules.Cap), optional=True)
    cap_percent = Whole("Cap in percent of the ATC", within=range(1, 100), optional=True)
    margin = Choice("The marginal bid", get_args(rules.Margin), optional=True)
    ranking = Choice("Ranking", get_args(rules.Ranking), optional=True)
    exact_fill = Choice("Demand equal to the ATC", get_args(rules.ExactFill), optional=True)
    invalid_bid = Choice("An invalid bid", get_args(rules.InvalidBid), optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        atc_mw = data.pop("atc_mw", None)
        if percent := data.get("cap_percent"):
            data["cap_percent"] = [percent]
        return {"atc_mw": atc_mw, "settings": {k: str(v) for k, v in data.items() if v}}
