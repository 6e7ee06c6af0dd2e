"""Partners, nominations, matching and confirmations."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from marshmallow import Schema, fields

from app.api.rights import OfRightSchema
from app.api.routes import Routes
from app.api.shapes import OnBorderSchema, Shape, Time, many, nullable, one_of
from app.db.tables.nominations import Partner
from app.domain.nominations import NominationStatus
from app.formats.requests import rights as asks
from app.formats.requests.auctions import OnBorder
from app.formats.requests.nominations import (
    DefaultPartner,
    DueDays,
    GroupNominationFilter,
    NeighbourUpload,
    NewPartner,
    NominationFilter,
    Nominations,
)
from app.formats.uploads import Upload
from app.usecases import borders, nominations
from app.usecases.frame import Call, Page
from app.usecases.nominations import ConfirmedUse, Default, Matching
from app.usecases.rights import DayUse

routes = Routes("Nominations")


class PartnerSchema(Shape):
    id = fields.Integer()
    participant = fields.String(attribute="participant.eic")
    border = fields.String()
    partner = fields.String(attribute="eic")
    first_day = fields.Date()
    last_day = fields.Date()
    exclusive = fields.Boolean()


class NominationSchema(OfRightSchema):
    day = fields.Date()
    status = one_of(NominationStatus)
    deadline = Time(attribute="deadlines.nominate_by")
    held_mw = fields.List(fields.Integer())
    nominated_mw = fields.List(fields.Integer())
    neighbour_mw = fields.List(fields.Integer(), allow_none=True)
    counted_mw = fields.List(fields.Integer())
    by_partner = fields.Dict(fields.String(), fields.List(fields.Integer()))


class ConfirmationSchema(Shape):
    cai = fields.String(attribute="use.right.cai")
    participant = fields.String(attribute="use.right.participant.eic")
    day = fields.Date(attribute="use.day")
    due_at = Time(metadata={"description": "When it is confirmed, as things stand"})
    confirmed_at = nullable(Time, attribute="confirmation.confirmed_at", dump_default=None)
    confirmed_mw = fields.List(
        fields.Integer(), attribute="confirmation.mw", allow_none=True, dump_default=None
    )
    matched = nullable(
        fields.Boolean,
        attribute="confirmation.matched",
        dump_default=None,
        metadata={"description": "False if it was confirmed without the neighbour's schedule"},
    )
    nominated_mw = fields.List(fields.Integer(), attribute="use.nominated_mw")
    counted_mw = fields.List(fields.Integer(), attribute="use.counted_mw")


class NominatedInFullSchema(Shape):
    items = many(NominationSchema)
    warnings = fields.List(fields.String(), metadata={"description": "Why others were left out"})


class DefaultNominationSchema(OnBorderSchema):
    partner = nullable()


class DefaultWarningsSchema(Shape):
    warnings = fields.List(fields.String())


class MatchingSchema(Shape):
    mismatched = fields.Integer()
    warnings = fields.List(fields.String())


@routes.get("/partners", nominations.list_partners, query=asks.BorderAndPeriod, page=PartnerSchema)
def list_partners(call: Call, **wanted: Any) -> Page[Partner]:
    """List the partners registered across the borders."""
    return nominations.list_partners(call, **wanted)


@routes.post(
    "/partners", nominations.register_partner, body=NewPartner, returns=PartnerSchema, created=True
)
def register_partner(call: Call, **body: Any) -> Partner:
    """Register a partner for whole months, at least five working days ahead."""
    return nominations.get_partner(call, nominations.register_partner(call, **body))


@routes.delete("/partners/<id:partner_id>", nominations.end_partner)
def end_partner(call: Call, partner_id: int) -> None:
    """End a registration, from the first month that can still be changed."""
    nominations.end_partner(call, partner_id)


@routes.get(
    "/nominations",
    nominations.list_uses,
    query=GroupNominationFilter,
    page=NominationSchema,
    paged=False,
)
def list_nominations(call: Call, **wanted: Any) -> list[DayUse]:
    """Every right of a day, with what is nominated and what counts."""
    return nominations.list_uses(call, **wanted)


@routes.post(
    "/nominations",
    nominations.submit_nominations,
    upload=Nominations,
    page=NominationSchema,
    paged=False,
)
def nominate(call: Call, upload: Upload) -> list[DayUse]:
    """Nominate, as JSON or as a file: all or nothing.

    Each nomination replaces the earlier one for its right, day and partner. A responsible party
    may nominate its members' rights.
    """
    return nominations.get_uses(call, nominations.submit_nominations(call, upload))


@routes.post(
    "/nominations/in-full",
    nominations.nominate_all_due,
    body=DueDays,
    returns=NominatedInFullSchema,
)
def nominate_all_due(call: Call, days: Sequence[date] = ()) -> dict[str, object]:
    """Nominate in full all your own rights that are due by the end of the next working day.

    What has a nomination is left as it is. A right that cannot be nominated is named in `warnings`.
    """
    done = nominations.nominate_all_due(call, days)
    named = [(cai, date.fromisoformat(day)) for cai, day in done["nominated"]]
    return {"items": nominations.get_uses(call, named), "warnings": done["warnings"]}


@routes.get(
    "/default-nominations", nominations.list_defaults, page=DefaultNominationSchema, paged=False
)
def list_default_nominations(call: Call) -> list[Default]:
    """The directions in which your rights are nominated by default."""
    return [each for each in nominations.list_defaults(call) if each.is_set]


@routes.put(
    "/default-nominations/<source>/<sink>",
    nominations.set_default,
    query=OnBorder,
    body=DefaultPartner,
    returns=DefaultWarningsSchema,
)
def set_default_nomination(
    call: Call, source: str, sink: str, border: str | None = None, **body: Any
) -> dict[str, object]:
    """Have whatever you leave unnominated nominated in full, an hour before its deadline."""
    direction = borders.find_direction(call, source, sink, border)
    return {"warnings": nominations.set_default(call, direction, **body)}


@routes.delete("/default-nominations/<source>/<sink>", nominations.remove_default, query=OnBorder)
def remove_default_nomination(
    call: Call, source: str, sink: str, border: str | None = None
) -> None:
    """End a default. What it has nominated stands."""
    nominations.remove_default(call, borders.find_direction(call, source, sink, border))


@routes.post(
    "/neighbour-schedules",
    nominations.match_schedule,
    query=NeighbourUpload,
    upload=Schema,
    returns=MatchingSchema,
)
def match_nominations(call: Call, upload: Upload, border: str, complete: bool) -> Matching:
    """Upload the neighbouring operator's schedule: a table of cai, day, hour and mw."""
    return nominations.match_table(call, border, upload.data, complete)


@routes.get(
    "/confirmations",
    nominations.list_confirmations,
    query=NominationFilter,
    page=ConfirmationSchema,
    paged=False,
)
def list_confirmations(call: Call, day: date, border: str | None) -> list[ConfirmedUse]:
    """The operator's confirmation of each nomination of a day, your members' included."""
    return nominations.list_confirmations(call, day, border)
