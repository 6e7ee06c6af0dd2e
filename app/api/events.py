"""The feed of events, and webhooks."""

from collections.abc import Sequence
from typing import Any

from marshmallow import fields

from app.api.routes import Routes, url_with
from app.api.shapes import Shape, Time, many, nullable, one_of, sometimes
from app.db.tables.events import Webhook, WebhookHost
from app.domain.events import EVENT_TYPES, WebhookStatus
from app.formats.requests import events as asks
from app.usecases import events
from app.usecases.events import NewWebhook
from app.usecases.frame import Call

routes = Routes("Events and webhooks")


class EventDataSchema(Shape):
    auction = sometimes(fields.String(), "For auction.*, sheet.* and right.awarded")
    cais = sometimes(fields.List(fields.String()), "For right.* and most of nomination.*")
    days = sometimes(fields.List(fields.String()), "With cais, for nomination.*")
    transfer = sometimes(fields.Integer(), "For transfer.*")
    curtailment = sometimes(fields.Integer(), "For curtailment.entered")
    invoice = sometimes(fields.Integer(), "For invoice.*")
    number = sometimes(fields.String(), "For invoice.*")
    statement = sometimes(fields.Integer(), "For monthly_statement.issued")
    notice = sometimes(fields.Integer(), "For notice.published")
    rule_document = sometimes(fields.Integer(), "For rule_document.published")
    participant = sometimes(fields.String(), "For draft.* and nomination.default_failed")


class EventSchema(Shape):
    id = fields.Integer(metadata={"description": "It rises, with gaps"})
    type = fields.String(metadata={"description": f"So far: {', '.join(EVENT_TYPES)}"})
    at = Time()
    data = fields.Nested(EventDataSchema)


class EventFeedSchema(Shape):
    items = many(EventSchema)
    next = nullable(metadata={"description": "The next page's URL, if more events are there"})
    until = fields.Integer(metadata={"description": "Give it as `after` next time"})


class WebhookSchema(Shape):
    id = fields.Integer()
    url = fields.String()
    types = fields.List(fields.String(), metadata={"description": "Empty for all"})
    status = one_of(WebhookStatus)
    delivered_until = fields.Integer(metadata={"description": "It has every event up to this id"})
    delivered_at = nullable(Time)
    error = nullable()


class WebhookSecretSchema(Shape):
    id = fields.Integer()
    secret = fields.String(metadata={"description": "Shown only now"})


class WebhookHostSchema(Shape):
    id = fields.Integer()
    host = fields.String()


@routes.get("/events", events.list_events, query=asks.EventFilter, returns=EventFeedSchema)
def list_events(
    call: Call, after: int | None, types: Sequence[str], limit: int | None
) -> dict[str, object]:
    """What has happened since an event, oldest first.

    Ask again with the last `id`, or with `until`, and you miss and repeat nothing.
    """
    feed = events.list_events(call, after or 0, types, limit or 100)
    return feed._asdict() | {"next": url_with(after=feed.until) if feed.has_more else None}


@routes.get("/webhooks", events.list_webhooks, page=WebhookSchema, paged=False)
def list_webhooks(call: Call) -> Sequence[Webhook]:
    """List your webhooks, and how far each has got."""
    return events.list_webhooks(call)


@routes.post(
    "/webhooks", events.add_webhook, body=asks.NewWebhook, returns=WebhookSecretSchema, created=True
)
def add_webhook(call: Call, **body: Any) -> NewWebhook:
    """Have your events sent to an address, signed as Standard Webhooks."""
    return events.add_webhook(call, **body)


@routes.delete("/webhooks/<id:webhook_id>", events.remove_webhook)
def remove_webhook(call: Call, webhook_id: int) -> None:
    """Remove one of your webhooks."""
    events.remove_webhook(call, webhook_id)


@routes.post("/webhooks/<id:webhook_id>/retry", events.retry_webhook)
def retry_webhook(call: Call, webhook_id: int) -> None:
    """Try a failing webhook again now."""
    events.retry_webhook(call, webhook_id)


@routes.get("/webhook-hosts", events.list_hosts, page=WebhookHostSchema, paged=False)
def list_webhook_hosts(call: Call) -> Sequence[WebhookHost]:
    """List the hosts that webhooks may go to."""
    return events.list_hosts(call)


@routes.post(
    "/webhook-hosts", events.allow_host, body=asks.NewWebhookHost, returns=WebhookHostSchema
)
def allow_webhook_host(call: Call, host: str) -> dict[str, object]:
    """Let webhooks go to a host. Its port is 443 unless given."""
    return events.allow_host(call, host)


@routes.delete("/webhook-hosts/<id:host_id>", events.disallow_host)
def disallow_webhook_host(call: Call, host_id: int) -> None:
    """Stop webhooks from going to a host."""
    events.disallow_host(call, host_id)
