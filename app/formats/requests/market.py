"""Requests about the operator and its zones."""

import re
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from app.domain.text import Text
from app.formats.requests.base import Request, unreadable
from app.formats.requests.identifiers import Country, Eic, Email, ZoneCode
from app.formats.requests.values import Choice, Prose, Several, ShortText
from app.translations import NAMES


@cache
def _time_zones() -> set[str]:
    """Only European zones are offered, since products need a zone that is whole hours from UTC."""
    return {each for each in available_timezones() if each.startswith("Europe/")} | {"UTC"}


class TimeZone(ShortText):
    def parse(self, value: Any) -> str:
        if (name := super().parse(value)) not in _time_zones():
            raise unreadable(value, Text("Give a European time zone, like Europe/Paris."))
        return name


class _Website(ShortText):
    def parse(self, value: Any) -> str:
        if not re.fullmatch(r"https?://[\w.-]+(/[!#-;=?-~]*)?", address := super().parse(value)):
            raise unreadable(value, Text("Give it like https://auctions.example."))
        return address


class _SmallPrint(ShortText):
    longest = 400


class _LegalNotice(Prose):
    longest = 50_000


class OperatorDetails(Request):
    name = ShortText(Text("Name"))
    eic = Eic(Text("The office's EIC"))
    time_zone = TimeZone(Text("Time zone"), Text("Of delivery days and gates"))
    days_off = Several(
        Country(
            Text("Countries whose holidays are days off"),
            Text("For statements, and for new borders"),
        )
    )
    languages = Several(
        Choice(Text("Languages of the portal"), NAMES, Text("English is always among them"))
    )
    address = ShortText(Text("Address"), optional=True)
    email = Email(Text("E-mail address"), Text("At which traders reach the office"), optional=True)
    phone = ShortText(Text("Phone"), optional=True)
    website = _Website(Text("Website"), optional=True)
    small_print = _SmallPrint(
        Text("Small print"),
        Text("It ends every page, mail and PDF. For example, your register number"),
        optional=True,
    )
    legal_notice = _LegalNotice(
        Text("Legal notices"),
        Text("Your imprint, terms of use and privacy notice. Every page links to them"),
        optional=True,
    )


class ZoneDetails(Request):
    country = Country(Text("Country"), Text("Two letters, like DK"))
    eic = Eic(Text("Area EIC"), Text("For ENTSO-E documents"), optional=True)


class ZoneName(Request):
    code = ZoneCode(Text("Code"), Text("Like DK1 or DE-LU. It never changes"))


class NewZone(ZoneDetails, ZoneName):
    pass
