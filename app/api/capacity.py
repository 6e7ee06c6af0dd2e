"""Transfer capacities, proposed ATCs and the forecast."""

from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import (
    CountSchema,
    OnBorderSchema,
    Shape,
    Time,
    many,
    nullable,
    one_of,
)
from app.db.tables.capacity import CapacityEntry
from app.domain.position import Proposal
from app.formats.capacities import read_capacities
from app.formats.documents import load_json
from app.formats.requests.auctions import ProductChoice
from app.formats.requests.capacity import Capacities, FallReason
from app.formats.requests.participants import Reason
from app.formats.requests.rights import BorderAndPeriod
from app.formats.uploads import Upload
from app.usecases import capacity
from app.usecases.capacity import Entered, Forecast
from app.usecases.frame import Call, Page

routes = Routes("Borders and capacity")


class CapacitySchema(OnBorderSchema):
    start = Time()
    end = Time()
    ntc_mw = fields.Integer()
    ttc_mw = nullable(fields.Integer)
    trm_mw = nullable(fields.Integer)
    entered_at = Time()


class ForecastFallSchema(Shape):
    id = fields.Integer(attribute="entry.id")
    at = Time(attribute="entry.at")
    figure = one_of(["TTC", "NTC"], attribute="fall.figure")
    before_mw = fields.Integer(attribute="fall.before_mw")
    after_mw = fields.Integer(attribute="fall.after_mw")
    reason = nullable(attribute="entry.reason")


class ForecastSchema(OnBorderSchema):
    month = fields.Function(lambda row: f"{row.month:%Y-%m}", metadata={"type": "string"})
    ttc_mw = nullable(fields.Integer)
    ntc_mw = nullable(fields.Integer)
    allocated_mw = fields.Integer()
    atc_mw = nullable(fields.Integer)
    curtailed_hours = fields.Integer()
    falls = many(ForecastFallSchema)


class AtcDerivationSchema(Shape):
    start = Time()
    end = Time()
    ntc_mw = nullable(fields.Integer)
    allocated_mw = fields.Integer()
    on_offer_mw = fields.Integer()
    netted_mw = fields.Integer()
    curtailed_mw = fields.Integer()
    reserved_mw = fields.Integer(metadata={"description": "Free, but kept for shorter timeframes"})
    atc_mw = nullable(fields.Integer)


class EnteredCapacitiesSchema(CountSchema):
    unexplained_fall = nullable(
        fields.Integer,
        metadata={"description": "The forecast fell. Send why to /forecast/falls/{this}/reason"},
    )
    warnings = fields.List(fields.String())


class AtcProposalSchema(Shape):
    atc_mw = fields.List(fields.Integer(), allow_none=True)
    ceiling_mw = nullable(
        fields.Integer,
        metadata={"description": "For a band that is curtailed throughout: what its best hour has"},
    )
    derivation = many(AtcDerivationSchema)


def _proposal(proposal: Proposal) -> dict[str, Any]:
    steps = [
        {"start": start, "end": end, "atc_mw": step.atc_mw, **step._asdict()}
        for start, end, step in proposal.steps
    ]
    return {"atc_mw": proposal.atc_mw, "ceiling_mw": proposal.ceiling_mw, "derivation": steps}


@routes.get("/capacities", capacity.list_capacities, query=BorderAndPeriod, page=CapacitySchema)
def list_capacities(call: Call, **wanted: Any) -> Page[CapacityEntry]:
    """The capacities entered, newest first."""
    return capacity.list_capacities(call, **wanted)


@routes.post(
    "/capacities",
    capacity.enter_capacities,
    query=FallReason,
    upload=Capacities,
    returns=EnteredCapacitiesSchema,
)
def enter_capacities(call: Call, upload: Upload, reason: str | None) -> Entered:
    """Enter the NTC, or TTC and TRM, as JSON or as a file. Later entries replace earlier ones.

    With a file, the reason for a fall of the forecast goes into the query.
    """
    if upload.kind == "json":
        body = Capacities().read(load_json(upload.data))
        return capacity.enter_capacities(call, body["capacities"], body.get("reason") or reason)
    return capacity.enter_capacities(call, read_capacities(upload.data), reason)


@routes.get(
    "/capacities/proposal", capacity.get_proposal, query=ProductChoice, returns=AtcProposalSchema
)
def propose_atc(call: Call, **product: Any) -> dict[str, object]:
    """The ATC that a new auction would get, with its derivation."""
    return _proposal(capacity.get_proposal(call, **product))


@routes.get("/auctions/<code>/proposal", capacity.proposal_for_auction, returns=AtcProposalSchema)
def propose_auction_atc(call: Call, code: str) -> dict[str, object]:
    """The ATC proposed for an auction, with its derivation."""
    return _proposal(capacity.proposal_for_auction(call, code))


@routes.get("/forecast", capacity.get_forecast, page=ForecastSchema, paged=False)
def get_forecast(call: Call) -> list[Forecast]:
    """Each direction's capacity in each of the next 12 months, and the reasons why it fell."""
    return capacity.get_forecast(call)


@routes.put("/forecast/falls/<id:fall_id>/reason", capacity.explain_fall, body=Reason)
def explain_fall(call: Call, fall_id: int, reason: str) -> None:
    """Publish why the forecast fell, or correct that reason."""
    capacity.explain_fall(call, fall_id, reason)
