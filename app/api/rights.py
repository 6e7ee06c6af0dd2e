"""Rights and their ledger."""

from datetime import date
from typing import Any

from marshmallow import Schema, fields

from app.api.routes import Routes
from app.api.shapes import Time, many
from app.domain.access import Permission
from app.domain.periods import hour_labels
from app.formats.requests import rights as asks
from app.usecases import rights
from app.usecases.service import Call

routes = Routes("Rights")


class Span(Schema):
    start = Time()
    end = Time()
    mw = fields.Integer()


class Entry(Span):
    kind = fields.String()
    reference = fields.String()
    recorded_at = Time()


class Right(Schema):
    cai = fields.String(attribute="right.cai")
    auction = fields.String(attribute="right.auction.code")
    participant = fields.String(attribute="right.participant.eic")
    source = fields.String(attribute="right.source", data_key="from")
    sink = fields.String(attribute="right.sink", data_key="to")
    timeframe = fields.String(attribute="right.auction.timeframe")
    start = Time(attribute="right.start")
    end = Time(attribute="right.end")
    held = many(Span, attribute="spans")


class RightWithLedger(Right):
    entries = many(Entry)


class Hours(Schema):
    labels = fields.List(fields.String())
    mw = fields.List(fields.Integer())


@routes.get("/rights", Permission.READ_RIGHTS, query=asks.RightFilter, page=Right)
def list_rights(call: Call, **wanted: Any) -> Any:
    """List rights. A trader sees its own."""
    return rights.list_rights(call, **wanted)


@routes.get("/rights/<cai>", Permission.READ_RIGHTS, returns=RightWithLedger)
def get_right(call: Call, cai: str) -> Any:
    """Read a right, with every entry of its ledger."""
    return rights.get_right(call, cai)


@routes.get("/rights/<cai>/hours", Permission.READ_RIGHTS, query=asks.OnDay, returns=Hours)
def get_hours_held(call: Call, cai: str, day: date) -> Any:
    """What a right holds now in each hour of a day."""
    return {"mw": rights.hours_held(call, cai, day), "labels": hour_labels(day)}
