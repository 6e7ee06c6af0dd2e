"""The hosts that webhooks may go to. Until an admin allows one, none is called."""

from collections.abc import Sequence

from sqlalchemy import select

from app.db.tables.events import WebhookHost
from app.domain.access import Permission
from app.domain.errors import NotFound
from app.domain.events import Host
from app.domain.text import Text
from app.usecases.frame.service import Tx, command, query


def _find(tx: Tx, host: Host) -> WebhookHost | None:
    return tx.session.scalar(select(WebhookHost).filter_by(host=str(host)))


def obstacle(tx: Tx, host: Host) -> Text | None:
    if _find(tx, host):
        return None
    return Text(
        "Webhooks may not go to {host}. Ask the operator's admin to allow it.", host=str(host)
    )


@query(Permission.ADMINISTER)
def list_hosts(tx: Tx) -> Sequence[WebhookHost]:
    return tx.session.scalars(select(WebhookHost).order_by(WebhookHost.host)).all()


@command(Permission.ADMINISTER)
def allow_host(tx: Tx, host: str) -> dict[str, object]:
    wanted = Host.read(host, "host")
    if (row := _find(tx, wanted)) is None:
        row = WebhookHost(host=str(wanted))
        tx.session.add(row)
        tx.session.flush()
        tx.audit("webhook_host.allowed", row.host)
    return {"id": row.id, "host": row.host}


@command(Permission.ADMINISTER)
def disallow_host(tx: Tx, host_id: int) -> None:
    """Its webhooks fail from now on, and lose no event meanwhile."""
    if (row := tx.session.get(WebhookHost, host_id)) is None:
        raise NotFound(Text("There is no host {id}.", id=host_id))
    tx.session.delete(row)
    tx.audit("webhook_host.disallowed", row.host)
