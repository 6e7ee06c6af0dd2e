"""Requests about borders and days off."""

import re
from dataclasses import replace
from datetime import time
from typing import Any

from marshmallow import fields

from app.domain.errors import Invalid
from app.domain.periods import Timeframe, parse_hours
from app.domain.sessions import SessionPlan
from app.domain.text import Text
from app.formats.requests.base import Input, Request, rows_of, unreadable
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import Choice, Day, Flag, Minutes, Prose, ShortText, Whole

MAX_CAPACITY_ROWS = 20_000


class BorderRulebooks(Request):
    yearly = ShortText(Text("Yearly rulebook"), optional=True)
    seasonal = ShortText(Text("Seasonal rulebook"), optional=True)
    quarterly = ShortText(Text("Quarterly rulebook"), optional=True)
    monthly = ShortText(Text("Monthly rulebook"), optional=True)
    weekly = ShortText(Text("Weekly rulebook"), optional=True)
    daily = ShortText(Text("Daily rulebook"), optional=True)
    shadow = ShortText(Text("Shadow rulebook"), optional=True)
    intraday = ShortText(Text("Intraday rulebook"), optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        return {timeframe: chosen for timeframe, chosen in data.items() if chosen}


class ReservedPercent(Request):
    """The shares of the NTC that longer auctions leave free. The yearly auction gets the rest."""

    seasonal = Whole(Text("Reserved for seasonal auctions, %"), within=range(101), optional=True)
    quarterly = Whole(Text("Reserved for quarterly auctions, %"), within=range(101), optional=True)
    monthly = Whole(Text("Reserved for monthly auctions, %"), within=range(101), optional=True)
    weekly = Whole(Text("Reserved for weekly auctions, %"), within=range(101), optional=True)
    daily = Whole(
        Text("Reserved for daily or shadow auctions, %"), within=range(101), optional=True
    )

    def build(self, data: dict[str, Any]) -> Any:
        return {timeframe: percent or 0 for timeframe, percent in data.items()}


class BorderShares(ReservedPercent):
    border = Country(Text("Border"))

    def build(self, data: dict[str, Any]) -> Any:
        return data.pop("border"), super().build(data)


class BorderChange(Request):
    name = ShortText(Text("Name"))
    area_eic = Eic(Text("The neighbour's area EIC"), Text("For ENTSO-E documents"), optional=True)
    imports = Flag(Text("Auctions into Hungary"))
    exports = Flag(Text("Auctions out of Hungary"))
    needs_consent = Flag(Text("Bidders need the neighbouring operator's consent"))
    shares_days_off = Flag(Text("The neighbour's holidays are days off too"))
    holds_daily = Flag(
        Text("Holds daily auctions"), Text("Without them, long-term rights are nominated later")
    )
    checks_credit = Flag(
        Text("Checks credit under any rulebook"),
        Text("In auctions that open from now on, other than shadow ones"),
    )
    financial_rights = Flag(
        Text("Sells financial transmission rights"),
        Text("In auctions announced from now on, where their rulebook pays for unused rights"),
    )
    minutes = Minutes(Text("For new auctions, where their rulebook allows parts of an hour"))
    rulebooks = fields.Nested(BorderRulebooks)
    reserved_percent = fields.Nested(ReservedPercent)


class NewBorder(BorderChange):
    country = Country(Text("Country"), Text("Two letters, like SI"))


class StandingSchedule(Request):
    timeframe = Choice(
        Text("Hold for every day"),
        (Timeframe.DAILY, Timeframe.SHADOW),
        Text("Empty for none"),
        optional=True,
    )


class _Clock(Input[time]):
    documented = {"type": "string", "examples": ["19:30"]}

    def parse(self, value: Any) -> time:
        if not (found := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", str(value))):
            raise unreadable(value, Text("Give a time of day like 19:30."))
        return time(int(found[1]), int(found[2]))


class _Hours(Input[tuple[int, int]]):
    documented = {"type": "string", "examples": ["00-08"]}

    def parse(self, value: Any) -> tuple[int, int]:
        if not (hours := parse_hours(str(value))):
            raise unreadable(value, Text("Give whole hours of one day, like 00-08 or 16-24."))
        return hours


class NewSession(Request):
    opens = _Clock(Text("Opening"))
    closes = _Clock(Text("Gate"))
    hours = _Hours(Text("Hours"))

    def build(self, data: dict[str, Any]) -> Any:
        if data["opens"] == data["closes"]:
            raise Invalid.at("closes", "bad_session", Text("Give a gate after the opening."))
        return SessionPlan(data["opens"], data["closes"], data["hours"])


class Sessions(Request):
    sessions = rows_of(NewSession, 24)


class TypedSessions(Request):
    sessions = Prose(
        Text("Sessions"),
        Text("One a line: opening; gate; hours, like 19:30; 20:00; 00-08"),
        optional=True,
    )

    def build(self, data: dict[str, Any]) -> Any:
        rows = []
        for line in filter(str.strip, (data.get("sessions") or "").splitlines()):
            parts = [part.strip() for part in line.split(";")]
            if len(parts) != len(names := NewSession().inputs()):
                error = unreadable(line, Text("Give opening; gate; hours."))
                raise Invalid.at("sessions", error.code, error.message)
            try:
                rows.append(NewSession().read(dict(zip(names, parts, strict=True))))
            except Invalid as refusal:
                raise Invalid(replace(f, field="sessions") for f in refusal.faults) from None
        return {"sessions": rows}


class NewDayOff(Request):
    day = Day(Text("Day"))
    name = ShortText(Text("Name"))
    country = Country(Text("Country"), Text("HU, or a neighbour whose holidays count"))
