"""Curtailments and their compensation."""

from typing import Any

from marshmallow import fields

from app.api import report_rows as rows
from app.api.rights import OfRightSchema, SpanSchema
from app.api.routes import Routes
from app.api.shapes import (
    Money,
    NullAsFalse,
    OnBorderSchema,
    Quantity,
    Shape,
    Time,
    many,
    nullable,
    sometimes,
)
from app.db.tables.curtailment import Curtailment
from app.formats.reports import Report
from app.formats.requests import rights as asks
from app.formats.requests.curtailment import CurtailmentOrder, NewCurtailment
from app.formats.requests.participants import Reason
from app.usecases import curtailment, cuts
from app.usecases.curtailment import Plan
from app.usecases.frame import Call, Page

routes = Routes("Curtailment")
_ONE = "/curtailments/<id:curtailment_id>"


class CutSchema(OfRightSchema):
    mwh = Quantity()
    compensation = Money(attribute="whole_amount", allow_none=True)
    waiting_days = fields.List(
        fields.Date(), metadata={"description": "They lack a price, so the amount is null"}
    )
    currency = fields.String()
    hours = many(SpanSchema, attribute="cuts")


class PreviewedCutSchema(CutSchema):
    creditable = Money(allow_none=True)


class WithdrawnOfferSchema(Shape):
    auction = fields.String(attribute="auction.code")
    mwh = Quantity()


class CurtailmentPreviewSchema(Shape):
    before_mw = fields.List(fields.Integer())
    cuts = many(PreviewedCutSchema)
    withdrawals = many(WithdrawnOfferSchema)
    warnings = fields.List(fields.String())
    fingerprint = fields.String()


class CurtailmentNoticeSchema(OnBorderSchema):
    id = fields.Integer()
    start = Time()
    end = Time()
    minutes = fields.Integer(attribute="window.minutes", metadata={"description": "Of each value"})
    remaining_mw = fields.List(fields.Integer())
    reason = fields.String()
    force_majeure = fields.Boolean()
    emergency = NullAsFalse()
    entered_at = Time()
    reversed_from = nullable(Time)
    reversal_reason = nullable()


class CurtailmentSchema(CurtailmentNoticeSchema):
    cuts = many(CutSchema)
    warnings = sometimes(fields.List(fields.String()), "When it is entered")


@routes.post(
    "/curtailments/preview",
    curtailment.preview_curtailment,
    body=CurtailmentOrder,
    returns=CurtailmentPreviewSchema,
)
def preview_curtailment(call: Call, **body: Any) -> Plan:
    """Who would lose what, and what it would cost. Nothing is stored."""
    return curtailment.preview_curtailment(call, **body)


@routes.post(
    "/curtailments",
    curtailment.curtail,
    body=NewCurtailment,
    returns=CurtailmentSchema,
    created=True,
)
def curtail(call: Call, **body: Any) -> dict[str, object]:
    """Curtail a direction's rights, and tell their holders."""
    done = curtailment.curtail(call, **body)
    return get_curtailment(call, done["id"]) | {"warnings": done["warnings"]}


@routes.get(
    "/curtailments",
    curtailment.list_curtailments,
    query=asks.BorderAndPeriod,
    page=CurtailmentNoticeSchema,
)
def list_curtailments(call: Call, **wanted: Any) -> Page[Curtailment]:
    """List the public notices of curtailment."""
    return curtailment.list_curtailments(call, **wanted)


@routes.get(_ONE, curtailment.get_curtailment, returns=CurtailmentSchema)
def get_curtailment(call: Call, curtailment_id: int) -> dict[str, object]:
    """Read a curtailment. Staff see all its cuts, a participant its own, and the public none."""
    view = curtailment.get_curtailment(call, curtailment_id)
    row = view.curtailment
    names = [name for name in CurtailmentNoticeSchema().fields if name not in ("source", "sink")]
    notice = {name: getattr(row, name) for name in (*names, "direction", "window")}
    return notice | {"cuts": view.cuts}


@routes.post(
    f"{_ONE}/reverse", curtailment.reverse_curtailment, body=Reason, returns=CurtailmentSchema
)
def reverse_curtailment(call: Call, curtailment_id: int, reason: str) -> dict[str, object]:
    """Undo a curtailment for the hours still ahead."""
    curtailment.reverse_curtailment(call, curtailment_id, reason)
    return get_curtailment(call, curtailment_id)


@routes.get(
    "/compensation",
    cuts.compensation_statement,
    query=asks.ParticipantInPeriod,
    report=[rows.CompensationRowSchema],
)
def get_compensation_statement(call: Call, **wanted: Any) -> Report:
    """The statement of compensation for a month or a year, with the hours behind each amount."""
    return cuts.compensation_statement(call, **wanted)
