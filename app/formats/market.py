"""A market file: an operator with its zones, issuers and borders, in TOML."""

import tomllib
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from importlib.resources import files
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from marshmallow import fields

from app.domain.errors import Invalid
from app.domain.periods import YEARS
from app.domain.rates import DatedRate, RateSeries
from app.domain.text import Text
from app.formats.requests.base import Input, rows_of, unreadable
from app.formats.requests.borders import BorderRulebooks, BorderTerms, two_zones
from app.formats.requests.identifiers import BorderId, ZoneCode
from app.formats.requests.issuers import IssuerDetails, NewOffice
from app.formats.requests.market import NewZone, OperatorDetails, TimeZone
from app.formats.requests.values import Day, RateValue, Several, ShortText
from app.rulebooks.loader import TOML_ERRORS

_MOST_ROWS = 200
_Values = dict[str, Any]


class StatedIssuer(NamedTuple):
    """A sandbox takes the `specimen` where there are no `details`."""

    id: str
    terms: Any
    vat_rates: list[DatedRate]
    details: Any
    specimen: Any


class StatedBorder(NamedTuple):
    id: str
    zones: list[str]
    settings: Any


class Market(NamedTuple):
    """Each part is what the use case that changes it later would take."""

    operator: Any
    rulebooks: dict[str, str]
    zones: list[_Values]
    issuers: list[StatedIssuer]
    borders: list[StatedBorder]


class _Percents(Input[dict[date, Decimal]]):
    """One percentage for all days, or a table of percentages by their first days."""

    def parse(self, value: Any) -> dict[date, Decimal]:
        dated = value if isinstance(value, dict) else {f"{YEARS[0]}-01-01": value}
        if not dated:
            raise unreadable(value, Text("Give at least one rate."))
        return {Day().parse(day): RateValue().parse(percent) for day, percent in dated.items()}


class _Issuer(NewOffice):
    vat_percent = _Percents()
    details = fields.Nested(IssuerDetails)
    specimen = fields.Nested(IssuerDetails)

    def build(self, data: _Values) -> Any:
        issuer = data.pop("issuer")
        percents = data.pop("vat_percent").items()
        rates = [DatedRate(RateSeries.vat_of(issuer), day, percent) for day, percent in percents]
        for each in rates:
            if problem := each.series.problem_with(each.value):
                raise Invalid.at("vat_percent", "implausible_rate", problem)
        details, specimen = data.pop("details", None), data.pop("specimen", None)
        return StatedIssuer(issuer, data, rates, details, specimen)


class _Border(BorderTerms):
    id = BorderId()
    name = ShortText(optional=True)
    zones = Several(ZoneCode())
    time_zone = TimeZone(optional=True)

    def build(self, data: _Values) -> Any:
        return StatedBorder(data.pop("id"), list(two_zones(data.pop("zones", ()))), data)


class _File(OperatorDetails):
    rulebooks = fields.Nested(BorderRulebooks)
    zones = rows_of(NewZone, _MOST_ROWS)
    issuers = rows_of(_Issuer, _MOST_ROWS)
    borders = rows_of(_Border, _MOST_ROWS)

    def build(self, data: _Values) -> Any:
        parts = {name: data.pop(name) for name in ("zones", "issuers", "borders")}
        for name, rows in parts.items():
            if not rows:
                raise Invalid.at(name, "missing_value", Text("Give at least one."))
        for index, border in enumerate(parts["borders"]):
            _require_same_clock(index, border.settings.pop("time_zone", None), data["time_zone"])
        rulebooks = data.pop("rulebooks", {})
        return Market(data, rulebooks, **parts)


def _winter_and_summer_offsets(zone: str) -> list[timedelta | None]:
    seasons = (datetime(YEARS[-1], month, 1, tzinfo=UTC) for month in (1, 7))
    return [each.astimezone(ZoneInfo(zone)).utcoffset() for each in seasons]


def _require_same_clock(index: int, own: str | None, markets: str) -> None:
    if own and _winter_and_summer_offsets(own) != _winter_and_summer_offsets(markets):
        message = Text(
            "All borders go by the market's clock, {zone}. Remove this key, or give this border "
            "an installation of its own.",
            zone=markets,
        )
        raise Invalid.at(f"borders[{index}].time_zone", "other_clock", message)


def _with_details_apart(issuer: object) -> object:
    """Move an issuer's details, which the file lists among its other keys, under `details`."""
    if not isinstance(issuer, dict):
        return issuer
    details = {key: issuer[key] for key in IssuerDetails().inputs() if key in issuer}
    others = {key: value for key, value in issuer.items() if key not in details}
    return others | ({"details": details} if details else {})


def read_market(data: bytes) -> Market:
    try:
        document = tomllib.loads(data.decode("utf-8-sig"), parse_float=Decimal)
    except TOML_ERRORS as error:
        message = Text("This is not valid TOML in UTF-8: {error}", error=str(error))
        raise Invalid.at("file", "unreadable_file", message) from None
    if isinstance(document.get("issuers"), list):
        document["issuers"] = list(map(_with_details_apart, document["issuers"]))
    try:
        market: Market = _File().read(document)
    except Invalid as refusal:
        raise refusal.moved(lambda key: key.replace(".details", "")) from None
    return market


def default_market() -> Market:
    return read_market((files("app.formats") / "hungary.toml").read_bytes())
