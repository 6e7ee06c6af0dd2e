"""Borders, rulebooks, days off and capacities."""

from collections.abc import Sequence
from typing import Any

from marshmallow import Schema, fields

from app.api.routes import Routes
from app.api.shapes import CountSchema, DirectedSchema, Time, many, nullable
from app.db.tables.borders import Border, DayOff
from app.db.tables.capacity import CapacityEntry
from app.domain.capacity import Proposal
from app.domain.periods import Timeframe
from app.formats.capacities import read_capacities
from app.formats.documents import load_json
from app.formats.requests import borders as asks
from app.formats.requests.auctions import ProductChoice, Year
from app.formats.requests.capacity import Capacities
from app.formats.requests.rights import BorderAndPeriod, OnDay
from app.formats.uploads import Upload
from app.usecases import auctions, borders, capacity, running
from app.usecases.borders import CitedRulebook
from app.usecases.capacity import Entered, Forecast
from app.usecases.frame import Call, Page

routes = Routes("Borders and capacity")


class BorderSchema(Schema):
    country = fields.String()
    name = fields.String()
    area_eic = nullable()
    imports = fields.Boolean()
    exports = fields.Boolean()
    needs_consent = fields.Boolean()
    shares_days_off = fields.Boolean()
    holds_daily = fields.Boolean()
    rulebooks = fields.Dict(fields.String(), fields.String())
    schedule = nullable()


class SettingSchema(Schema):
    section = fields.String()
    key = fields.String()
    value = fields.Raw()
    article = fields.String()
    reading = fields.String()


class RulebookSchema(Schema):
    id = fields.String(attribute="rulebook.id")
    title = fields.String(attribute="rulebook.title")
    source = fields.String(attribute="rulebook.source")
    settings = many(SettingSchema)


class DayOffSchema(Schema):
    country = fields.String()
    day = fields.Date()
    name = fields.String()


class CapacitySchema(DirectedSchema):
    start = Time()
    end = Time()
    ntc_mw = fields.Integer()
    ttc_mw = nullable(fields.Integer)
    trm_mw = nullable(fields.Integer)
    entered_at = Time()


class ForecastSchema(DirectedSchema):
    month = fields.Function(lambda row: f"{row.month:%Y-%m}", metadata={"type": "string"})
    ntc_mw = nullable(fields.Integer)
    allocated_mw = fields.Integer()
    atc_mw = nullable(fields.Integer)


class DerivationSchema(Schema):
    start = Time()
    end = Time()
    ntc_mw = nullable(fields.Integer)
    allocated_mw = fields.Integer()
    on_offer_mw = fields.Integer()
    netted_mw = fields.Integer()
    atc_mw = nullable(fields.Integer)


class EnteredCapacitiesSchema(CountSchema):
    warnings = fields.List(fields.String())


class ProposalSchema(Schema):
    atc_mw = fields.List(fields.Integer(), allow_none=True)
    derivation = many(DerivationSchema)


def _cited(cited: CitedRulebook) -> dict[str, Any]:
    settings = [{"section": section, "key": key, **entry} for section, key, entry in cited.settings]
    return {"rulebook": cited.rulebook, "settings": settings}


def _proposal(proposal: Proposal) -> dict[str, Any]:
    steps = [
        {"start": start, "end": end, "atc_mw": step.atc_mw, **step._asdict()}
        for start, end, step in proposal.steps
    ]
    return {"atc_mw": proposal.atc_mw, "derivation": steps}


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
    "/borders/<country>", running.change_border, body=asks.BorderChange, returns=BorderSchema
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
    "/days-off", running.set_day_off, body=asks.NewDayOff, returns=DayOffSchema, created=True
)
def set_day_off(call: Call, **body: Any) -> dict[str, object]:
    """Add or rename a day off."""
    running.set_day_off(call, **body)
    return body


@routes.delete("/days-off/<country>/<day>", running.remove_day_off)
def remove_day_off(call: Call, country: str, day: str) -> None:
    """Make a day off a working day again."""
    running.remove_day_off(call, country, **OnDay().read({"day": day}))


@routes.get("/capacities", capacity.list_capacities, query=BorderAndPeriod, page=CapacitySchema)
def list_capacities(call: Call, **wanted: Any) -> Page[CapacityEntry]:
    """The capacities entered, newest first."""
    return capacity.list_capacities(call, **wanted)


@routes.post(
    "/capacities", capacity.enter_capacities, upload=Capacities, returns=EnteredCapacitiesSchema
)
def enter_capacities(call: Call, upload: Upload) -> Entered:
    """Enter the NTC, or TTC and TRM, as JSON or as a file. Later entries replace earlier ones."""
    if upload.kind == "json":
        return capacity.enter_capacities(call, **Capacities().read(load_json(upload.data)))
    return capacity.enter_capacities(call, read_capacities(upload.data))


@routes.get(
    "/capacities/proposal", capacity.get_proposal, query=ProductChoice, returns=ProposalSchema
)
def propose_atc(call: Call, **product: Any) -> dict[str, object]:
    """The ATC that a new auction would get, with its derivation."""
    return _proposal(capacity.get_proposal(call, **product))


@routes.get("/auctions/<code>/proposal", capacity.proposal_for_auction, returns=ProposalSchema)
def propose_auction_atc(call: Call, code: str) -> dict[str, object]:
    """The ATC proposed for an auction, with its derivation."""
    return _proposal(capacity.proposal_for_auction(call, code))


@routes.get("/forecast", capacity.get_forecast, page=ForecastSchema, paged=False)
def get_forecast(call: Call) -> list[Forecast]:
    """Each direction's capacity in the tightest hour of each of the next 12 months."""
    return capacity.get_forecast(call)
