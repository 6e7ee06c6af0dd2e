"""Transfer capacities, proposed ATCs and the forecast."""

from typing import Any

from marshmallow import Schema, fields

from app.api.routes import Routes
from app.api.shapes import CountSchema, DirectedSchema, Time, many, nullable
from app.db.tables.capacity import CapacityEntry
from app.domain.position import Proposal
from app.formats.capacities import read_capacities
from app.formats.documents import load_json
from app.formats.requests.auctions import ProductChoice
from app.formats.requests.capacity import Capacities
from app.formats.requests.rights import BorderAndPeriod
from app.formats.uploads import Upload
from app.usecases import capacity
from app.usecases.capacity import Entered, Forecast
from app.usecases.frame import Call, Page

routes = Routes("Borders and capacity")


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
    curtailed_hours = fields.Integer()


class DerivationSchema(Schema):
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
    warnings = fields.List(fields.String())


class ProposalSchema(Schema):
    atc_mw = fields.List(fields.Integer(), allow_none=True)
    ceiling_mw = nullable(
        fields.Integer,
        metadata={"description": "For a band that is curtailed throughout: what its best hour has"},
    )
    derivation = many(DerivationSchema)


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
    """What a monthly auction could offer, in each direction and each of the next 12 months."""
    return capacity.get_forecast(call)
