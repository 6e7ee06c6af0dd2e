"""Requests that announce, change and find auctions."""

from collections.abc import Sequence
from typing import Any, get_args

from app.domain import rulebook as rules
from app.domain.auctions import Announcement, Direction, LongTermDays, Reduction
from app.domain.errors import Invalid
from app.domain.life_cycle import Status
from app.domain.periods import LONG_TERM, YEARS, Timeframe, parse_period
from app.domain.text import Text
from app.formats.requests.base import Input, Request, rows_of, unreadable
from app.formats.requests.borders import BorderShares
from app.formats.requests.identifiers import BorderId, Eic, ZoneCode
from app.formats.requests.values import (
    PERIOD_HINT,
    AnyPeriod,
    Choice,
    Day,
    Flag,
    FullHour,
    HourlyMegawatts,
    Instant,
    Megawatts,
    Minutes,
    PeriodName,
    Prose,
    Several,
    ShortText,
    Whole,
)

_ATC = Text("One number, or one for each interval. Empty for the proposed ATC")
_REDUCTIONS = Text("One a line: 2027-03-08 06:00; 2027-03-10 18:00; 40")
_OPENING = Text("Empty for now, or for when a day's ATC can be derived")
_SAME_ATC = Text("Empty for the same as before. A day's proposed ATC is derived again")
_DEVIATION = Text("Needed to lower an ATC, or to differ from the proposed one")


def which_border() -> BorderId:
    return BorderId(Text("Border"), Text("Only where several join these zones"), optional=True)


class OnBorder(Request):
    border = which_border()


class Directed(Request):
    source = ZoneCode(Text("From"), key="from")
    sink = ZoneCode(Text("To"), key="to")
    border = which_border()

    def build(self, data: dict[str, Any]) -> Any:
        ends = (data.pop("source"), data.pop("sink"))
        return {"direction": Direction(*ends, data.pop("border", None) or ""), **data}


class ProductChoice(Directed):
    timeframe = Choice(Text("Timeframe"), Timeframe)
    period = PeriodName(
        Text("Period"),
        Text("Like 2027, 2027-summer, 2027-Q2, 2027-03, 2027-W10, 2027-03-28 or 2027-03-28T08-16"),
    )

    def build(self, data: dict[str, Any]) -> Any:
        return super().build(data | {"period": parse_period(data["timeframe"], data["period"])})


class _ReductionPeriod(Request):
    start = FullHour(Text("Start"))
    end = FullHour(Text("End"))
    atc_mw = Megawatts(Text("ATC"))


class Reductions(Input[list[Reduction]]):
    widget = "textarea"
    documented = {
        "type": "array",
        "items": {
            "title": "NewReductionPeriod",
            "type": "object",
            "properties": {
                name: dict(f.metadata) for name, f in _ReductionPeriod().inputs().items()
            },
            "required": list(Reduction._fields),
        },
    }

    def parse(self, value: Any) -> list[Reduction]:
        if not isinstance(value, list) or len(value) > 400:
            raise unreadable(
                value, Text("Give a list of up to 400 objects with start, end and atc_mw.")
            )
        return [Reduction(**row) for row in _ReductionPeriod(many=True).load(value)]

    def typed(self, texts: Sequence[str]) -> Any:
        rows = []
        for line in filter(str.strip, "".join(texts).splitlines()):
            parts = [part.strip() for part in line.split(";")]
            if len(parts) != 3:
                raise unreadable(line, Text("Give start; end; MW."))
            start, end = (FullHour().typed([part]) for part in parts[:2])
            rows.append({"start": start, "end": end, "atc_mw": parts[2]})
        return rows


class NewAuction(ProductChoice):
    minutes = Minutes(Text("Empty for the border's own"))
    atc_mw = HourlyMegawatts(Text("ATC in MW"), _ATC, optional=True)
    reason = ShortText(
        Text("Reason for this ATC"), Text("Needed if it is not the proposed one"), optional=True
    )
    opens_at = Instant(
        Text("Opening"), Text("Empty for the usual time, or now with a gate"), optional=True
    )
    closes_at = Instant(Text("Gate"), Text("Empty for the usual time"), optional=True)
    results_at = Instant(Text("Results by"), optional=True)
    rulebook = ShortText(Text("Rulebook"), Text("Empty for the border's own"), optional=True)
    reductions = Reductions(Text("Reduction periods"), _REDUCTIONS, optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        stated = {name: value for name, value in super().build(data).items() if value is not None}
        return {"announcement": Announcement(**stated)}


class AtcChange(Request):
    atc_mw = HourlyMegawatts(Text("ATC in MW"), _ATC, optional=True)
    reason = ShortText(Text("Reason"), _DEVIATION, optional=True)
    reductions = Reductions(Text("Reduction periods"), _REDUCTIONS, optional=True)


class GateMove(Request):
    closes_at = Instant(Text("New gate"))
    opens_at = Instant(Text("New opening"), Text("Only until it has opened"), optional=True)
    reason = Prose(Text("Reason"), Text("It is published"))


class Rerun(Request):
    closes_at = Instant(Text("Gate"))
    opens_at = Instant(Text("Opening"), _OPENING, optional=True)
    atc_mw = HourlyMegawatts(Text("ATC in MW"), _SAME_ATC, optional=True)
    reason = ShortText(Text("Reason for this ATC"), optional=True)


class Warning(Request):
    reason = Prose(Text("Reason"), Text("It is published"), optional=True)


class Fallback(Warning):
    early = Flag(Text("Early decoupling"))


class CouplingReport(Request):
    day = Day(Text("Delivery day"))
    event = Choice(Text("Event"), ("warning", "fallback", "early_fallback", "coupled"))
    border = BorderId(Text("Border"), Text("Empty for all"), optional=True)
    reason = Prose(Text("Reason"), Text("It is published"), optional=True)


class Publication(Request):
    result = Whole(
        Text("The id of the result that was reviewed"), within=range(1, 2**31), optional=True
    )


class AuctionFilter(Request):
    border = BorderId(Text("Border"), optional=True)
    source = ZoneCode(Text("From"), key="from", optional=True)
    sink = ZoneCode(Text("To"), key="to", optional=True)
    timeframe = Choice(Text("Timeframe"), Timeframe, optional=True)
    status = Several(Choice(Text("Status"), Status))
    period = AnyPeriod(Text("Delivery in"), PERIOD_HINT, optional=True)
    gate_from = Instant(Text("Gate from"), optional=True)
    gate_until = Instant(Text("Gate before"), optional=True)
    soonest_first = Flag(Text("Earliest gate first"))


class PriceFilter(Request):
    border = BorderId(Text("Border"))
    first_day = Day(Text("First day"), Text("30 days ago unless given"), optional=True)
    last_day = Day(Text("Last day"), optional=True)
    timeframe = Choice(Text("Timeframe"), Timeframe, optional=True)


class LongTermRow(Request):
    timeframe = Choice(Text("Timeframe"), LONG_TERM)
    period = PeriodName(Text("Period"))
    atc_day = Day(Text("ATC"))
    gate_day = Day(Text("Gate"))
    results_day = Day(Text("Results"))

    def build(self, data: dict[str, Any]) -> Any:
        data["period"] = parse_period(data["timeframe"], data["period"])
        return LongTermDays(**data)


class LongTermPlan(Request):
    dates = rows_of(LongTermRow, 80)
    borders = Several(BorderId(Text("Borders"), Text("Tick none to plan all borders")))
    reserved_percent = rows_of(BorderShares, 100, required=False)

    def build(self, data: dict[str, Any]) -> Any:
        stated = data.get("reserved_percent", ())
        if len(shares := dict(stated)) < len(stated):
            raise Invalid.at("reserved_percent", "repeated_row", Text("Give each border once."))
        return data | {"reserved_percent": shares}


class Year(Request):
    year = Whole(Text("Year"), within=YEARS[1:])


class PlannedYear(Year):
    timeframe = Several(
        Choice(Text("Timeframes"), LONG_TERM, Text("Yearly and monthly unless given"))
    )

    def build(self, data: dict[str, Any]) -> Any:
        return {"year": data["year"], "timeframes": data.get("timeframe", ())}


class ClockMove(Request):
    now = Instant(Text("Move the clock to"))


class CalendarFilter(Request):
    border = BorderId(Text("Border"), optional=True)
    timeframe = Choice(Text("Timeframe"), Timeframe, optional=True)


class CalendarMonth(Request):
    period = AnyPeriod(Text("Month"), Text("Like 2027-03"), optional=True)
    border = BorderId(Text("Border"), optional=True)


class Generation(Request):
    older = Flag(Text("The older versions, whose identifiers have at most 35 characters"))


class GenerationOnDay(Generation):
    day = Day(Text("Only this day"), optional=True)


class GenerationOfCompanysDay(Generation):
    day = Day(Text("Day"))
    participant = Eic(Text("Participant's EIC"), optional=True)


class WhatIf(Request):
    """Whatever is left out stays as it really was."""

    atc_mw = HourlyMegawatts(Text("ATC in MW"), Text("Empty for the real one"), optional=True)
    cap = Choice(Text("Cap"), get_args(rules.Cap), optional=True)
    cap_percent = Whole(Text("Cap in percent of the ATC"), within=range(1, 100), optional=True)
    margin = Choice(Text("The marginal bid"), get_args(rules.Margin), optional=True)
    ranking = Choice(Text("Ranking"), get_args(rules.Ranking), optional=True)
    exact_fill = Choice(Text("Demand equal to the ATC"), get_args(rules.ExactFill), optional=True)
    invalid_bid = Choice(Text("An invalid bid"), get_args(rules.InvalidBid), optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        atc_mw = data.pop("atc_mw", None)
        if percent := data.get("cap_percent"):
            data["cap_percent"] = [percent]
        return {"atc_mw": atc_mw, "settings": {k: str(v) for k, v in data.items() if v}}
