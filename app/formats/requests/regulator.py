"""Requests for the regulator's reports, and for the scheduling system."""

from typing import Any

from app.domain.errors import Invalid
from app.domain.periods import Period
from app.domain.text import Text
from app.formats.requests.auctions import Generation
from app.formats.requests.base import Request
from app.formats.requests.identifiers import BorderId
from app.formats.requests.values import Day


class DeliveryDays(Request):
    first_day = Day(Text("First day"))
    last_day = Day(Text("Last day"))
    border = BorderId(Text("Border"), optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        days = Period(data.pop("first_day"), data.pop("last_day"))
        if days.last_day < days.first_day:
            message = Text("Give a last day that is not before the first.")
            raise Invalid.at("last_day", "bad_period", message)
        return {"days": days, **data}


class BordersDay(Generation):
    day = Day(Text("Day"))
    border = BorderId(Text("Border"))
