"""Borders, rulebooks and days off."""

from collections.abc import Sequence
from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import NullAsFalse, Shape, many, nullable, sometimes
from app.db.tables.borders import Border, DayOff
from app.domain.periods import Timeframe
from app.formats.requests import borders as asks
from app.formats.requests.auctions import Year
from app.formats.requests.rights import OnDay
from app.usecases import auctions, borders, running
from app.usecases.borders import CitedRulebook
from app.usecases.frame import Call

routes = Routes("Borders and capacity")


class SessionSchema(Shape):
    opens = fields.Function(lambda plan: f"{plan.opens:%H:%M}", metadata={"type": "string"})
    closes = fields.Function(lambda plan: f"{plan.closes:%H:%M}", metadata={"type": "string"})
    hours = fields.String()


class BorderSchema(Shape):
    id = fields.String()
    country = fields.Function(
        lambda border: border.id, metadata={"type": "string", "description": "The same as its id"}
    )
    name = fields.String()
    zones = fields.List(fields.String())
    area_eic = nullable(attribute="neighbour.eic")
    days_off = fields.List(fields.String())
    issuer = fields.String()
    currency = nullable()
    retired = fields.Boolean()
    imports = fields.Boolean()
    exports = fields.Boolean()
    needs_consent = fields.Boolean()
    shares_days_off = fields.Function(
        lambda border: border.neighbour.country in border.days_off, metadata={"type": "boolean"}
    )
    holds_daily = fields.Boolean()
    checks_credit = NullAsFalse()
    financial_rights = NullAsFalse()
    minutes = fields.Function(lambda border: border.minutes or 60, metadata={"type": "integer"})
    rulebooks = fields.Dict(fields.String(), fields.String())
    reserved_percent = fields.Dict(fields.String(), fields.Integer(), attribute="split.percent")
    schedule = nullable()
    sessions = many(SessionSchema)


class HeldSessionsSchema(Shape):
    sessions = many(SessionSchema)
    warnings = fields.List(fields.String())


class RulebookSettingSchema(Shape):
    section = fields.String()
    key = fields.String()
    value = fields.Raw()
    article = fields.String()
    reading = sometimes(fields.String(), "Where the text is silent or unclear")
    basis = sometimes(fields.String(), "Where no source states it: recalled or chosen")


class RulebookSchema(Shape):
    id = fields.String(attribute="rulebook.id")
    title = fields.String(attribute="rulebook.title")
    source = fields.String(attribute="rulebook.source")
    settings = many(RulebookSettingSchema)


class DayOffSchema(Shape):
    country = fields.String()
    day = fields.Date()
    name = fields.String()


class AddedDayOffSchema(DayOffSchema):
    warnings = fields.List(fields.String())


def _cited(cited: CitedRulebook) -> dict[str, Any]:
    settings = [{"section": section, "key": key, **entry} for section, key, entry in cited.settings]
    return {"rulebook": cited.rulebook, "settings": settings}


@routes.get("/borders", borders.list_borders, page=BorderSchema, paged=False)
def list_borders(call: Call) -> Sequence[Border]:
    """List the borders."""
    return borders.list_borders(call)


@routes.post(
    "/borders", borders.add_border, body=asks.NewBorder, returns=BorderSchema, created=True
)
def add_border(call: Call, **body: Any) -> Border:
    """Add a border. It has both directions and the usual rulebooks unless told otherwise."""
    return borders.get_border(call, borders.add_border(call, **body))


@routes.patch(
    "/borders/<country>", running.change_border, body=asks.BorderPatch, returns=BorderSchema
)
def change_border(call: Call, country: str, **body: Any) -> Border:
    """Change a border. Auctions already announced keep their rulebook."""
    running.change_border(call, country, **body)
    return borders.get_border(call, country)


@routes.put(
    "/borders/<country>/schedule",
    running.set_schedule,
    body=asks.StandingSchedule,
    returns=BorderSchema,
)
def set_schedule(call: Call, country: str, timeframe: Timeframe | None = None) -> Border:
    """Hold a daily or a shadow auction for every day, or with null stop doing so."""
    running.set_schedule(call, country, timeframe)
    return borders.get_border(call, country)


@routes.put(
    "/borders/<country>/sessions",
    running.set_sessions,
    body=asks.Sessions,
    returns=HeldSessionsSchema,
)
def set_sessions(call: Call, country: str, **body: Any) -> dict[str, Any]:
    """Hold these intraday sessions on every day, or with an empty list none."""
    warnings = running.set_sessions(call, country, **body)
    return {"sessions": borders.get_border(call, country).sessions, "warnings": warnings}


@routes.get("/rulebooks", borders.list_rulebooks, page=RulebookSchema, paged=False)
def list_rulebooks(call: Call) -> list[dict[str, object]]:
    """List the rulebooks, each setting with its article."""
    return [_cited(each) for each in borders.list_rulebooks(call)]


@routes.get("/auctions/<code>/rulebook", auctions.rulebook_of, returns=RulebookSchema)
def get_auction_rulebook(call: Call, code: str) -> dict[str, object]:
    """An auction's rulebook, as it stood at the announcement."""
    return _cited(auctions.rulebook_of(call, code))


@routes.get("/days-off", borders.list_days_off, query=Year, page=DayOffSchema, paged=False)
def list_days_off(call: Call, year: int) -> Sequence[DayOff]:
    """A year's holidays and moved rest days."""
    return borders.list_days_off(call, year)


@routes.post(
    "/days-off", running.set_day_off, body=asks.NewDayOff, returns=AddedDayOffSchema, created=True
)
def set_day_off(call: Call, **body: Any) -> dict[str, object]:
    """Add or rename a day off. Scheduled daily auctions follow it, each with a notice."""
    return body | {"warnings": running.set_day_off(call, **body) or []}


@routes.delete("/days-off/<country>/<day>", running.remove_day_off)
def remove_day_off(call: Call, country: str, day: str) -> None:
    """Make a day off a working day again."""
    running.remove_day_off(call, country, **OnDay().read({"day": day}))
