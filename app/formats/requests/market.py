"""Requests about the operator and its zones."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from app.domain.text import Text
from app.formats.requests.base import Request, unreadable
from app.formats.requests.identifiers import Country, Eic, ZoneCode
from app.formats.requests.values import Choice, Several, ShortText
from app.translations import NAMES


@cache
def _time_zones() -> set[str]:
    """Europe's are whole hours from UTC, on which the hours of all products rest."""
    return {each for each in available_timezones() if each.startswith("Europe/")} | {"UTC"}


class _TimeZone(ShortText):
    def parse(self, value: Any) -> str:
        if (name := super().parse(value)) not in _time_zones():
            raise unreadable(value, Text("Give a European time zone, like Europe/Paris."))
        return name


class OperatorDetails(Request):
    name = ShortText(Text("Name"))
    eic = Eic(Text("The office's EIC"))
    time_zone = _TimeZone(Text("Time zone"), Text("Of delivery days and gates"))
    days_off = Several(
        Country(
            Text("Countries whose holidays are days off"),
            Text("For statements, and for new borders"),
        )
    )
    languages = Several(
        Choice(Text("Languages of the portal"), NAMES, Text("English is always among them"))
    )


class ZoneDetails(Request):
    country = Country(Text("Country"), Text("Two letters, like DK"))
    eic = Eic(Text("Area EIC"), Text("For ENTSO-E documents"), optional=True)


class ZoneName(Request):
    code = ZoneCode(Text("Code"), Text("Like DK1 or DE-LU. It never changes"))


class NewZone(ZoneDetails, ZoneName):
    pass
