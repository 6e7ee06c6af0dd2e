"""The inbox and the outbox."""

from collections.abc import Sequence
from typing import Any

from flask import Response
from marshmallow import fields

from app import gateway
from app.api.billing import ONE_INVOICE
from app.api.routes import Routes
from app.api.shapes import Shape, Time, many, nullable, one_of
from app.db.tables.messages import Message
from app.domain.messages import MailStatus, Topic
from app.formats.requests.messages import FollowedMessageFilter, ReadUpTo, Topics
from app.usecases import messages
from app.usecases.frame import Call, Page, Paging
from app.usecases.messages import Mailing, Outbox, RefusedAddress

routes = Routes("Messages")


class MailRefusalSchema(Shape):
    address = fields.String()
    reply = fields.String(metadata={"description": "The mail server's code and words"})
    at = Time()


class RefusedAddressSchema(MailRefusalSchema):
    participant = fields.String(attribute="participant.eic")
    messages = fields.Integer(metadata={"description": "How many were refused at this address"})


class MessageSchema(Shape):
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
    mail_status = one_of(MailStatus)
    mail_refusals = many(MailRefusalSchema, attribute="refusals")


class MailingSchema(Shape):
    message = fields.Integer(attribute="message.id")
    at = Time(attribute="message.at")
    subject = fields.String(attribute="message.subject")
    status = one_of(MailStatus, attribute="message.mail_status")
    recipients = fields.List(fields.String())
    mailed_at = nullable(Time, attribute="message.mailed_at")
    error = nullable(attribute="message.mail_error")
    mailed_to = fields.List(fields.String(), metadata={"description": "Those that have it so far"})
    refusals = many(MailRefusalSchema, attribute="message.refusals")


class MailOutboxSchema(Shape):
    configured = fields.Boolean()
    waiting = fields.Integer()
    last_error = nullable()
    refused_addresses = fields.Integer()


@routes.get("/messages", messages.list_messages, query=FollowedMessageFilter, page=MessageSchema)
def list_messages(call: Call, **wanted: Any) -> Page[Message]:
    """A participant's inbox, or for staff the archive, newest first."""
    return messages.list_messages(call, **wanted)


@routes.get("/messages/<id:message_id>", messages.get_message, returns=MessageSchema)
def get_message(call: Call, message_id: int) -> Message:
    """Fetch a message. That does not mark it as read."""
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
def mark_messages_read(call: Call, **body: Any) -> None:
    """Mark messages as read, up to an id: all of them, or those of a topic or an auction."""
    messages.mark_read(call, **body)


@routes.post("/messages/<id:message_id>/read", messages.mark_one_read)
def mark_message_read(call: Call, message_id: int) -> None:
    """Mark one message as read, for all of the company's users."""
    messages.mark_one_read(call, message_id)


@routes.delete("/messages/<id:message_id>/read", messages.mark_one_unread)
def mark_message_unread(call: Call, message_id: int) -> None:
    """Mark one message as unread again."""
    messages.mark_one_unread(call, message_id)


@routes.put("/me/topics", messages.follow_topics, body=Topics)
def follow_topics(call: Call, topics: Sequence[Topic] = ()) -> None:
    """Choose the topics that you are mailed, and that your inbox in the portal shows."""
    messages.follow_topics(call, topics)


@routes.get("/outbox", messages.get_outbox, returns=MailOutboxSchema)
def get_outbox(call: Call) -> Outbox:
    """How much mail is waiting, and why."""
    return messages.get_outbox(call)


@routes.post("/outbox/retry", messages.retry_mail, returns=MailOutboxSchema)
def retry_outbox(call: Call) -> Outbox:
    """Try failed mail again without waiting for its pause, and all refused mail with it."""
    messages.retry_mail(call)
    return messages.get_outbox(call)


@routes.get("/outbox/refusals", messages.list_refused_addresses, page=RefusedAddressSchema)
def list_refused_addresses(call: Call, paging: Paging) -> Page[RefusedAddress]:
    """The addresses at which mail was refused for good, each with its last refusal."""
    return messages.list_refused_addresses(call, paging)


@routes.post("/outbox/refusals/<address>/resend", messages.resend_refused_mail)
def resend_refused_mail(call: Call, address: str) -> None:
    """Send what this address refused to those of today's addresses that do not have it yet."""
    messages.resend_refused_mail(call, address)


@routes.post("/outbox/refusals/<address>/dismiss", messages.dismiss_refused_mail)
def dismiss_refused_mail(call: Call, address: str) -> None:
    """Give up on what this address refused. New mail still tries it."""
    messages.dismiss_refused_mail(call, address)


@routes.get(f"{ONE_INVOICE}/mailings", messages.list_mailings, page=MailingSchema, paged=False)
def list_mailings(call: Call, invoice_id: int) -> list[Mailing]:
    """The mails that enclose a document, newest first, with where each went."""
    return messages.list_mailings(call, invoice_id)


@routes.post(f"{ONE_INVOICE}/mailings", messages.mail_again)
def mail_invoice_again(call: Call, invoice_id: int) -> None:
    """Mail a document again, to today's billing address. One that still waits is not doubled."""
    messages.mail_again(call, invoice_id)
