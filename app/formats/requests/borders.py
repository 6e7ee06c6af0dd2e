"""Requests about borders and days off."""

from typing import Any

from marshmallow import fields

from app.domain.periods import Timeframe
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.values import Choice, Day, Flag, ShortText

MAX_CAPACITY_ROWS = 20_000


class BorderRulebooks(Request):
    yearly = ShortText("Yearly rulebook", optional=True)
    monthly = ShortText("Monthly rulebook", optional=True)
    daily = ShortText("Daily rulebook", optional=True)
    shadow = ShortText("Shadow rulebook", optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        return {timeframe: chosen for timeframe, chosen in data.items() if chosen}


class BorderChange(Request):
    name = ShortText("Name")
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
    name = ShortText("Name")
    country = Country("Country", "HU, or a neighbour whose holidays count")
