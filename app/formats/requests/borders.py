"""Requests about borders and days off."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from typing import Any

from marshmallow import fields

from app.domain.errors import Invalid
from app.domain.money import Currency
from app.domain.periods import Timeframe, parse_hours
from app.domain.sessions import SessionPlan
from app.domain.text import Text
from app.formats.requests.base import Input, Request, rows_of, unreadable
from app.formats.requests.identifiers import BorderId, Country, Eic, IssuerId, ZoneCode
from app.formats.requests.values import Choice, Day, Flag, Minutes, Prose, Several, ShortText, Whole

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
    border = BorderId(Text("Border"))

    def build(self, data: dict[str, Any]) -> Any:
        return data.pop("border"), super().build(data)


class BorderTerms(Request):
    name = ShortText(Text("Name"))
    imports = Flag(Text("Auctions into its first zone"))
    exports = Flag(Text("Auctions out of its first zone"))
    needs_consent = Flag(Text("Bidders need the neighbouring operator's consent"))
    days_off = Several(Country(Text("Countries whose holidays are days off")))
    issuer = IssuerId(Text("Issuer"), Text("Unless a rulebook names its own"), optional=True)
    currency = Choice(
        Text("Currency"),
        Currency,
        Text("Empty for the rulebook's. It goes with the issuer"),
        optional=True,
    )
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


class BorderChange(BorderTerms):
    retired = Flag(
        Text("Retired"), Text("It takes no new auctions. What it has sold runs its course")
    )


class _OfTheNeighbour(Request):
    """Shorter ways to set its second zone's EIC, and to add that zone's days off."""

    area_eic = Eic(Text("The neighbour's area EIC"), Text("For ENTSO-E documents"), optional=True)
    shares_days_off = Flag(Text("The neighbour's holidays are days off too"))


class BorderPatch(BorderChange, _OfTheNeighbour):
    pass


class _IdAndZones(Request):
    border_id = BorderId(
        Text("Id"), Text("Like DK1-DE, or a cable's name. It never changes"), key="id"
    )
    first_zone = ZoneCode(Text("First zone"), Text("In which its holders nominate"))
    second_zone = ZoneCode(Text("Second zone"))


def two_zones(zones: Sequence[str], field: str = "zones") -> Sequence[str]:
    if not len(zones) == len(set(zones)) == 2:
        raise Invalid.at(field, "bad_zones", Text("Give two different zones."))
    return zones


class TypedBorder(BorderTerms, _IdAndZones):
    def build(self, data: dict[str, Any]) -> Any:
        zones = two_zones((data.pop("first_zone"), data.pop("second_zone")), "second_zone")
        return data | {"zones": zones}


class NewBorder(BorderTerms, _OfTheNeighbour):
    """Either `id` and `zones`, or the `country` of a neighbour of the operator's first zone."""

    border_id = BorderId(Text("Id"), key="id", optional=True)
    zones = Several(ZoneCode(Text("Zones"), Text("Its holders nominate in the first")))
    country = Country(Text("Country"), Text("Two letters, like SI"), optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        country, border_id = data.pop("country", None), data.pop("border_id", None)
        by_country = country and not (border_id or data.get("zones"))
        by_zones = border_id and not country
        if not (by_country or by_zones):
            message = Text("Give either a country, or an id and two zones.")
            raise Invalid.at("country", "missing_value", message)
        if border_id:
            two_zones(data.get("zones") or ())
        return data | {"border_id": border_id or country}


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
    country = Country(Text("Country"), Text("One whose holidays count on a border"))
