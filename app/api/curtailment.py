"""Curtailments and their compensation."""

from typing import Any

from marshmallow import Schema, fields

from app.api.rights import OfRight, Span
from app.api.routes import Routes
from app.api.shapes import Directed, Money, Time, many, nullable
from app.formats.requests import rights as asks
from app.formats.requests.curtailment import CurtailmentOrder, NewCurtailment
from app.formats.requests.participants import Reason
from app.usecases import curtailment
from app.usecases.frame import Call

routes = Routes("Curtailment")
_ONE = "/curtailments/<id:curtailment_id>"


class Cut(OfRight):
    mwh = fields.Integer()
    compensation = Money(attribute="amount")
    currency = fields.String()
    hours = many(Span, attribute="cuts")


class Withdrawal(Schema):
    auction = fields.String(attribute="auction.code")
    mwh = fields.Integer()


class Preview(Schema):
    before_mw = fields.List(fields.Integer())
    cuts = many(Cut)
    withdrawals = many(Withdrawal)
    warnings = fields.List(fields.String())
    fingerprint = fields.String()


class Notice(Directed):
    id = fields.Integer()
    start = Time()
    end = Time()
    remaining_mw = fields.List(fields.Integer())
    reason = fields.String()
    force_majeure = fields.Boolean()
    entered_at = Time()
    reversed_from = nullable(Time)
    reversal_reason = nullable()


class Curtailment(Notice):
    cuts = many(Cut)
    warnings = fields.List(fields.String())


@routes.post(
    "/curtailments/preview", curtailment.preview_curtailment, body=CurtailmentOrder, returns=Preview
)
def preview_curtailment(call: Call, **body: Any) -> Any:
    """Who would lose what, and what it would cost. Nothing is stored."""
    return curtailment.preview_curtailment(call, **body)


@routes.post(
    "/curtailments", curtailment.curtail, body=NewCurtailment, returns=Curtailment, created=True
)
def curtail(call: Call, **body: Any) -> Any:
    """Curtail a direction's rights, and tell their holders."""
    done = curtailment.curtail(call, **body)
    return get_curtailment(call, done["id"]) | {"warnings": done["warnings"]}


@routes.get("/curtailments", curtailment.list_curtailments, query=asks.BorderAndPeriod, page=Notice)
def list_curtailments(call: Call, **wanted: Any) -> Any:
    """List the public notices of curtailment."""
    return curtailment.list_curtailments(call, **wanted)


@routes.get(_ONE, curtailment.get_curtailment, returns=Curtailment)
def get_curtailment(call: Call, curtailment_id: int) -> Any:
    """Read a curtailment. Staff see all its cuts, a participant its own, and the public none."""
    view = curtailment.get_curtailment(call, curtailment_id)
    row = view.curtailment
    names = [name for name in Notice().fields if name not in ("source", "sink")]
    return {name: getattr(row, name) for name in (*names, "direction")} | {"cuts": view.cuts}


@routes.post(f"{_ONE}/reverse", curtailment.reverse_curtailment, body=Reason, returns=Curtailment)
def reverse_curtailment(call: Call, curtailment_id: int, reason: str) -> Any:
    """Undo a curtailment for the hours still ahead."""
    curtailment.reverse_curtailment(call, curtailment_id, reason)
    return get_curtailment(call, curtailment_id)


@routes.get(
    "/compensation", curtailment.compensation_statement, query=asks.ParticipantInPeriod, report=True
)
def get_compensation_statement(call: Call, **wanted: Any) -> Any:
    """The statement of compensation for a month or a year, with the hours behind each amount."""
    return curtailment.compensation_statement(call, **wanted)
