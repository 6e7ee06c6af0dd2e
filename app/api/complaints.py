"""Complaints about auctions."""

from typing import Any

from flask import Response
from marshmallow import fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Shape, Time, nullable, one_of
from app.db.tables.auctions import Complaint
from app.domain.auctions import ComplaintStatus
from app.formats.requests import participants as asks
from app.usecases import auctions
from app.usecases.frame import Call, Page

routes = Routes("Messages")
_COMPLAINT = "/complaints/<id:complaint_id>"


class ComplaintSchema(Shape):
    id = fields.Integer()
    auction = fields.String(attribute="auction.code")
    participant = fields.String(attribute="participant.eic")
    status = one_of(ComplaintStatus)
    text = fields.String()
    evidence_name = nullable(metadata={"description": "Set for the contestation of a result"})
    answer = nullable()
    filed_at = Time()
    acknowledged_at = nullable(Time)
    answered_at = nullable(Time)
    answer_by = nullable(fields.Date)
    regulator_by = nullable(fields.Date)


@routes.post(
    "/complaints",
    auctions.file_complaint,
    body=asks.NewComplaint,
    returns=ComplaintSchema,
    created=True,
)
def file_complaint(call: Call, **body: Any) -> Complaint:
    """Complain about an auction. It never suspends the result."""
    return auctions.get_complaint(call, auctions.file_complaint(call, **body))


@routes.post(
    "/auctions/<code>/contestations",
    auctions.contest,
    body=asks.NewContestation,
    returns=ComplaintSchema,
    created=True,
)
def contest_result(call: Call, code: str, **body: Any) -> Complaint:
    """Contest a provisional result for an error of the platform's. It becomes a complaint."""
    return auctions.get_complaint(call, auctions.contest(call, code, **body))


@routes.get(f"{_COMPLAINT}/evidence", auctions.get_evidence, media="application/octet-stream")
def get_evidence(call: Call, complaint_id: int) -> Response:
    """Download a contestation's evidence."""
    response = gateway.download(*auctions.get_evidence(call, complaint_id))
    response.content_type = "application/octet-stream"
    return response


@routes.get(
    "/complaints", auctions.list_complaints, query=asks.ComplaintFilter, page=ComplaintSchema
)
def list_complaints(call: Call, **wanted: Any) -> Page[Complaint]:
    """List complaints. A trader sees its own."""
    return auctions.list_complaints(call, **wanted)


@routes.get(_COMPLAINT, auctions.get_complaint, returns=ComplaintSchema)
def get_complaint(call: Call, complaint_id: int) -> Complaint:
    """Read a complaint."""
    return auctions.get_complaint(call, complaint_id)


@routes.post(f"{_COMPLAINT}/acknowledge", auctions.acknowledge_complaint, returns=ComplaintSchema)
def acknowledge_complaint(call: Call, complaint_id: int) -> Complaint:
    """Acknowledge a complaint."""
    auctions.acknowledge_complaint(call, complaint_id)
    return get_complaint(call, complaint_id)


@routes.post(
    f"{_COMPLAINT}/answer", auctions.answer_complaint, body=asks.Answer, returns=ComplaintSchema
)
def answer_complaint(call: Call, complaint_id: int, text: str) -> Complaint:
    """Answer a complaint."""
    auctions.answer_complaint(call, complaint_id, text)
    return get_complaint(call, complaint_id)
