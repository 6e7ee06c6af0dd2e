"""Sends each webhook its events, in order and at least once, outside any lock.

No write stores anything for a webhook: its outbox is the feed after the last event that it took.
"""

import logging
import threading
from collections.abc import Sequence
from datetime import datetime, timedelta
from time import monotonic
from typing import NamedTuple

from sqlalchemy import ColumnElement, select, update

from app.db.tables.events import Webhook
from app.domain.access import Permission
from app.domain.errors import Unavailable
from app.domain.events import Endpoint
from app.domain.retries import MOST_ATTEMPTS, pause_after
from app.domain.text import Text
from app.usecases.events import feed, hosts, posting
from app.usecases.events.feed import Feed
from app.usecases.frame.service import Call, Tx, reading, real_time, staged, writing

log = logging.getLogger(__name__)
_WEBHOOKS_AT_ONCE, _EVENTS_AT_ONCE, _SENDING_SECONDS = 50, 100, 10
# Longer than any turn. After that, another process takes over from one that has died.
_CLAIM = timedelta(minutes=2)


class _Turn(NamedTuple):
    """A webhook as it was read, and the events that it has not been sent."""

    webhook: Webhook
    unsent: Feed
    obstacle: Text | None


@staged(Permission.RUN_AUCTIONS)
def send_due_webhooks(call: Call) -> Sequence[threading.Thread]:
    """Each receiver gets a thread, so that a slow one delays no other. They are returned running.

    Nothing starts while this process is taking sheets.
    """
    if call.service.sheets.occupants:
        return ()
    with reading(call) as tx:
        turns = [_turn(tx, webhook) for webhook in _due(tx)]
    if not turns:
        return ()
    claimed_until = real_time() + _CLAIM
    with writing(call) as tx:
        claimed = [turn for turn in turns if _claim(tx, turn, claimed_until)]
    threads = [
        threading.Thread(target=_deliver, args=(call, turn, claimed_until), daemon=True)
        for turn in claimed
    ]
    for thread in threads:
        thread.start()
    return threads


def _due(tx: Tx) -> Sequence[Webhook]:
    behind = select(Webhook).where(
        Webhook.due_at <= real_time(), Webhook.delivered_until < tx.installation.audit_position
    )
    return tx.session.scalars(behind.order_by(Webhook.due_at).limit(_WEBHOOKS_AT_ONCE)).all()


def _turn(tx: Tx, webhook: Webhook) -> _Turn:
    user = webhook.user
    unsent = feed.feed_of(tx, user.actor, webhook.delivered_until, webhook.types, _EVENTS_AT_ONCE)
    obstacle = hosts.obstacle(tx, Endpoint.read(webhook.url).host) if unsent.items else None
    return _Turn(webhook, unsent if user.active else unsent._replace(items=()), obstacle)


def _is_unchanged(webhook: Webhook, due_at: datetime | None) -> ColumnElement[bool]:
    """Every claim and every outcome moves `due_at`."""
    return (Webhook.id == webhook.id) & (Webhook.due_at == due_at)


def _claim(tx: Tx, turn: _Turn, claimed_until: datetime) -> bool:
    """Says whether this process may send. With no event to send, the webhook only moves on."""
    own = update(Webhook).where(_is_unchanged(turn.webhook, turn.webhook.due_at))
    if not turn.unsent.items:
        tx.session.execute(own.values(delivered_until=turn.unsent.until, due_at=real_time()))
        return False
    return tx.session.scalar(own.values(due_at=claimed_until).returning(Webhook.id)) is not None


def _deliver(call: Call, turn: _Turn, claimed_until: datetime) -> None:
    taken, error = (0, turn.obstacle) if turn.obstacle else _send(turn)
    try:
        with writing(call) as tx:
            own = select(Webhook).where(_is_unchanged(turn.webhook, claimed_until))
            if webhook := tx.session.scalar(own):
                _record(webhook, turn.unsent, taken, error)
    except Unavailable as outage:
        log.warning("A webhook's events will be sent again: %s", outage.cause)


def _send(turn: _Turn) -> tuple[int, Text | None]:
    """How many events the receiver took, and why it did not take the next."""
    endpoint, deadline = Endpoint.read(turn.webhook.url), monotonic() + _SENDING_SECONDS
    for taken, event in enumerate(turn.unsent.items):
        if monotonic() > deadline:
            return taken, None
        if error := posting.post(endpoint, turn.webhook.secret, event):
            return taken, error
    return len(turn.unsent.items), None


def _record(webhook: Webhook, offered: Feed, taken: int, error: Text | None) -> None:
    now = real_time()
    if taken:
        is_complete = taken == len(offered.items)
        webhook.delivered_until = offered.until if is_complete else offered.items[taken - 1].id
        webhook.delivered_at, webhook.failures = now, 0
    webhook.error, webhook.due_at = error, now
    if error:
        webhook.failures += 1
        is_hopeless = webhook.failures >= MOST_ATTEMPTS
        webhook.due_at = None if is_hopeless else now + pause_after(webhook.failures)
