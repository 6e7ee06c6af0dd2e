"""What has happened, read from the audit chain: the feed, its webhooks, and a company's trail."""

from app.usecases.events.delivery import send_due_webhooks
from app.usecases.events.feed import Feed, latest_events, list_events
from app.usecases.events.hosts import allow_host, disallow_host, list_hosts
from app.usecases.events.reading import TrailEntry
from app.usecases.events.trail import list_company_trail
from app.usecases.events.webhooks import (
    NewWebhook,
    add_webhook,
    list_webhooks,
    remove_webhook,
    retry_webhook,
)

__all__ = [
    "Feed",
    "NewWebhook",
    "TrailEntry",
    "add_webhook",
    "allow_host",
    "disallow_host",
    "latest_events",
    "list_company_trail",
    "list_events",
    "list_hosts",
    "list_webhooks",
    "remove_webhook",
    "retry_webhook",
    "send_due_webhooks",
]
