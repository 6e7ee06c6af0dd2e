"""The feed of events. An event is an audit entry, and its id is that entry's position.

Every write takes the one lock before it appends, so no entry appears behind one that was read.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Select, or_, select

from app.db.tables.frame import AuditEntry
from app.domain.access import Actor, Permission
from app.domain.errors import Invalid
from app.domain.events import EVENT_TYPES, TYPE_OF_ACTION, Event
from app.domain.text import Text
from app.usecases.events.sources import LISTS, SOURCES, Source
from app.usecases.frame.service import Tx, query


class Feed(NamedTuple):
    """A page of events. None up to `until` is left out, so the next page starts after it."""

    items: Sequence[Event]
    until: int
    has_more: bool


def require_known(tx: Tx, after: int) -> None:
    if after > tx.installation.audit_position:
        message = Text(
            "The newest id is {id}. If the database was restored, go on from an earlier id.",
            id=tx.installation.audit_position,
        )
        raise Invalid.at("after", "unknown_event", message)


def _sources(reader: Actor) -> list[Source]:
    return [each for each in SOURCES if reader.may(each.permission)]


def _entries(reader: Actor, types: Collection[str]) -> Select[*tuple[Any, ...]]:
    found = select(AuditEntry.position, AuditEntry.action, AuditEntry.at)
    if types:
        found = found.where(AuditEntry.action.in_([a for kind in types for a in EVENT_TYPES[kind]]))
    return found.where(or_(*(each.concerns(reader.participant_id) for each in _sources(reader))))


def _events(tx: Tx, reader: Actor, entries: Sequence[Any]) -> list[Event]:
    data: dict[int, dict[str, Any]] = defaultdict(dict)
    for source in _sources(reader):
        actions = source.actions
        if positions := [each.position for each in entries if each.action in actions]:
            rows = source.rows_for(reader.participant_id).add_columns(AuditEntry.position)
            found = rows.where(AuditEntry.position.in_(positions)).distinct()
            for row in tx.session.execute(found).mappings():
                _gather(data[row["position"]], row)
    return [
        Event(position, TYPE_OF_ACTION[action], at, _in_order(data[position]))
        for position, action, at in entries
    ]


def _gather(data: dict[str, Any], row: Any) -> None:
    for name, value in row.items():
        if name in LISTS:
            data.setdefault(name, set()).add(str(value) if isinstance(value, date) else value)
        elif name != "position":
            data[name] = value


def _in_order(data: dict[str, Any]) -> dict[str, Any]:
    return {name: sorted(value) if name in LISTS else value for name, value in data.items()}


def feed_of(tx: Tx, reader: Actor, after: int, types: Collection[str], limit: int) -> Feed:
    later = _entries(reader, types).where(AuditEntry.position > after)
    found = tx.session.execute(later.order_by(AuditEntry.position).limit(limit + 1)).all()
    events, has_more = _events(tx, reader, found[:limit]), len(found) > limit
    return Feed(events, events[-1].id if has_more else tx.installation.audit_position, has_more)


@query(Permission.OWN_ACCOUNT)
def list_events(tx: Tx, after: int = 0, types: Collection[str] = (), limit: int = 100) -> Feed:
    """The public events, and those about the things that the caller may read."""
    require_known(tx, after)
    return feed_of(tx, tx.actor, after, types, limit)


@query(Permission.OWN_ACCOUNT)
def latest_events(tx: Tx, count: int) -> list[Event]:
    newest = _entries(tx.actor, ()).order_by(AuditEntry.position.desc()).limit(count)
    return _events(tx, tx.actor, tx.session.execute(newest).all())
