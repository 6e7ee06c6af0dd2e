"""The inbox, the outbox and complaints."""

from typing import Any

from flask import Response
from marshmallow import Schema, fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Time, nullable
from app.db.tables.auctions import Complaint
from app.db.tables.messages import Message
from app.formats.requests import participants as asks
from app.formats.requests.messages import MessageFilter, ReadUpTo
from app.usecases import auctions, messages
from app.usecases.frame import Call, Page
from app.usecases.messages import Outbox

routes = Routes("Messages")
_COMPLAINT = "/complaints/<id:complaint_id>"


class MessageSchema(Schema):
    id = fields.Integer()
    at = Time()
    participant = fields.String(attribute="participant.eic")
    incoming = fields.Boolean(metadata={"description": "Sent by the participant, not to it"})
    topic = fields.String()
    subject = fields.String()
    body = fields.String()
    auction = nullable(attribute="auction_code")
    read_at = nullable(Time)
    mailed_at = nullable(Time)


class OutboxSchema(Schema):
    configured = fields.Boolean()
    waiting = fields.Integer()
    last_error = nullable()


class ComplaintSchema(Schema):
    id = fields.Integer()
    auction = fields.String(attribute="auction.code")
    participant = fields.String(attribute="participant.eic")
    status = fields.String()
    text = fields.String()
    answer = nullable()
    filed_at = Time()
    acknowledged_at = nullable(Time)
    answered_at = nullable(Time)
    answer_by = nullable(fields.Date)
    regulator_by = nullable(fields.Date)


@routes.get("/messages", messages.list_messages, query=MessageFilter, page=MessageSchema)
def list_messages(call: Call, **wanted: Any) -> Page[Message]:
    """A participant's inbox, or for staff the archive, newest first."""
    return messages.list_messages(call, **wanted)


@routes.get("/messages/<id:message_id>", messages.get_message, returns=MessageSchema)
def get_message(call: Call, message_id: int) -> Message:
    """Read a message."""
    return messages.get_message(call, message_id)


@routes.get(
    "/messages/<id:message_id>/attachment",
    messages.get_attachment,
    media="application/octet-stream",
)
def get_attachment(call: Call, message_id: int) -> Response:
    """Download a refused sheet as it was sent, up to 256 kB of it."""
    return gateway.download(messages.get_attachment(call, message_id), f"message-{message_id}.bin")


@routes.post("/messages/read", messages.mark_read, body=ReadUpTo)
def mark_messages_read(call: Call, up_to: int) -> None:
    """Mark messages as read."""
    messages.mark_read(call, up_to)


@routes.get("/outbox", messages.get_outbox, returns=OutboxSchema)
def get_outbox(call: Call) -> Outbox:
    """How much mail is waiting, and why."""
    return messages.get_outbox(call)


@routes.post("/outbox/retry", messages.retry_mail, returns=OutboxSchema)
def retry_outbox(call: Call) -> Outbox:
    """Try failed mail again without waiting for its pause."""
    messages.retry_mail(call)
    return messages.get_outbox(call)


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
