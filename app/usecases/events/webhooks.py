"""A user's webhooks. Each gets the events that its user could read from the feed."""

from collections.abc import Sequence
from typing import TypedDict

from sqlalchemy import select

from app.db.tables.events import Webhook
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.events import Endpoint
from app.domain.text import Text
from app.formats import webhooks as signatures
from app.usecases.events import feed, hosts
from app.usecases.frame.service import Tx, command, query, real_time

_MOST_OF_A_USER = 5


class NewWebhook(TypedDict):
    id: int
    secret: str


def _own(tx: Tx) -> Sequence[Webhook]:
    own = select(Webhook).filter_by(user_id=tx.actor.user_id)
    return tx.session.scalars(own.order_by(Webhook.id)).all()


def _load(tx: Tx, webhook_id: int) -> Webhook:
    webhook = tx.session.get(Webhook, webhook_id)
    if webhook is None or webhook.user_id != tx.actor.user_id:
        raise NotFound(Text("There is no webhook {id}.", id=webhook_id))
    return webhook


@query(Permission.CHANGE_ACCOUNT)
def list_webhooks(tx: Tx) -> Sequence[Webhook]:
    return _own(tx)


@command(Permission.CHANGE_ACCOUNT, secret=True)
def add_webhook(
    tx: Tx, url: str, types: Sequence[str] = (), after: int | None = None
) -> NewWebhook:
    """It starts with the next event, or with the first one `after` an id."""
    host = Endpoint.read(url).host
    if obstacle := hosts.obstacle(tx, host):
        raise Invalid.at("url", "host_not_allowed", obstacle)
    if len(_own(tx)) >= _MOST_OF_A_USER:
        detail = Text("A user has at most {most} webhooks. Remove one.", most=_MOST_OF_A_USER)
        raise Conflict("too_many_webhooks", detail)
    feed.require_known(tx, after or 0)
    webhook = Webhook(
        user_id=tx.actor.user_id,
        url=url,
        secret=signatures.new_secret(),
        types=list(types),
        delivered_until=tx.installation.audit_position if after is None else after,
        due_at=real_time(),
    )
    tx.session.add(webhook)
    tx.session.flush()
    # A path may hold a secret of the receiver's.
    tx.audit("webhook.added", tx.actor.name, webhook=webhook.id, host=str(host))
    return {"id": webhook.id, "secret": webhook.secret}


@command(Permission.CHANGE_ACCOUNT)
def remove_webhook(tx: Tx, webhook_id: int) -> None:
    tx.session.delete(_load(tx, webhook_id))
    tx.audit("webhook.removed", tx.actor.name, webhook=webhook_id)


@command(Permission.CHANGE_ACCOUNT)
def retry_webhook(tx: Tx, webhook_id: int) -> None:
    """One that is failing or was given up is tried at once, from the event that it lacks."""
    webhook = _load(tx, webhook_id)
    if webhook.failures:
        webhook.due_at, webhook.failures = real_time(), 0
        tx.audit("webhook.retried", tx.actor.name, webhook=webhook_id)
