"""Watches rows that may change: the audit chain has their digest before and after each change.

So a change made outside the service shows, even if the service has changed the row again since. A
table's `watched_columns` are part of the stored format, as its sealed ones are. A later column goes
into `watched_if_set`.

A small table whose rows come and go has one digest for all of them.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlalchemy import event, inspect, select
from sqlalchemy.orm import Session

from app.db.chain import canonical, digest, with_later_columns
from app.db.tables.base import Base
from app.db.tables.frame import AuditEntry

ACTION = "rows.changed"
_WHOLE = "*"


class Change(NamedTuple):
    """The digests of a row's watched columns. A new row has none `before`."""

    table: str
    key: Any
    before: str | None
    after: str


def _watched(table: type[Base]) -> tuple[str, ...]:
    return table.watched_columns + table.watched_if_set


def _digest(table: type[Base], values: Iterable[object]) -> str:
    return digest(with_later_columns(list(values), table.watched_if_set))[:32]


@event.listens_for(Session, "after_flush")
def _note_changes(session: Session, _: object) -> None:
    """Note each flushed row. By now a new one has its key, and a changed one its old values."""
    new = session.new
    for row in (*new, *session.dirty):
        if row.watched_columns:
            table, values = type(row), inspect(row).dict
            now = {name: values.get(name) for name in _watched(table)}
            before = None if row in new else _digest(table, (now | _replaced_values(row)).values())
            note(session, _change(row, before, _digest(table, now.values())))


def _replaced_values(row: Base) -> dict[str, object]:
    """The old value of each watched column that this flush has changed."""
    attributes = inspect(row).attrs
    replaced = {}
    for name in _watched(type(row)):
        history = attributes[name].history
        if history.added:
            replaced[name] = history.deleted[0] if history.deleted else None
    return replaced


def _change(row: Base, before: str | None, after: str) -> Change:
    (key,) = inspect(row).mapper.primary_key_from_instance(row)
    return Change(row.__tablename__, key, before, after)


def note(session: Session, change: Change) -> None:
    table, key, before, after = change
    if before != after:
        changes = session.info.setdefault(ACTION, {})
        first_before, _ = changes.get((table, key), (before, after))
        changes[table, key] = first_before, after


def change_of(row: Base, changed: Mapping[str, object]) -> Change | None:
    """The change that these values would make, for a write that bypasses the session."""
    table = type(row)
    if changed.keys().isdisjoint(names := _watched(table)):
        return None
    earlier = {name: getattr(row, name) for name in names}
    now = (changed.get(name, value) for name, value in earlier.items())
    return _change(row, _digest(table, earlier.values()), _digest(table, now))


def addition(table: type[Base], row: Mapping[str, object]) -> Change:
    """The change for a new row that bypasses the session, given its id and watched values."""
    watched = (row[name] for name in _watched(table))
    return Change(table.__tablename__, row["id"], None, _digest(table, watched))


def _digest_of_whole(session: Session, table: type[Base]) -> str:
    rows = session.execute(select(*table.__table__.columns))
    return digest(sorted(canonical(list(row)) for row in rows))[:32]


@contextmanager
def changing_whole(session: Session, table: type[Base]) -> Iterator[None]:
    """Record the change to a table that has one digest. Wrap each write to it in this."""
    before = _digest_of_whole(session, table)
    yield
    note(session, Change(table.__tablename__, _WHOLE, before, _digest_of_whole(session, table)))


def take_changes(session: Session) -> list[list[Any]]:
    """Table, key and both digests of each row that this transaction has added or changed."""
    session.flush()
    return [[*row, *digests] for row, digests in session.info.pop(ACTION, {}).items()]


def differences(session: Session) -> Iterator[str]:
    """Every change to a watched row that the chain has not recorded.

    Rows from before the first record of their table cannot be checked, and pass.
    """
    last: dict[str, dict[Any, str]] = defaultdict(dict)
    first_added: dict[str, Any] = {}
    records = select(AuditEntry.position, AuditEntry.details).where(AuditEntry.action == ACTION)
    ordered = records.order_by(AuditEntry.position).execution_options(yield_per=1000)
    for position, details in session.execute(ordered):
        for name, key, before, after in json.loads(details)["rows"]:
            if before is None and isinstance(key, int):
                first_added.setdefault(name, key)
            if last[name].get(key, before) != before:
                row = "A row" if key == _WHOLE else f"Row {key}"
                yield f"{row} of {name} was changed from outside before entry {position}."
            last[name][key] = after
    for mapper in Base.registry.mappers:
        table, name = mapper.class_, mapper.class_.__tablename__
        yield from _table_differences(session, table, last[name], first_added.get(name))


def _table_differences(
    session: Session, table: type[Base], recorded: Mapping[Any, str], first_added: int | None
) -> Iterator[str]:
    """Compare a table with the last digests that the chain has recorded for it, by key."""
    name, unseen = table.__tablename__, dict(recorded)
    if (whole := unseen.pop(_WHOLE, None)) and whole != _digest_of_whole(session, table):
        yield f"A row of {name} was added, changed or removed outside the service."
    if not unseen:
        return
    columns = [getattr(table, each) for each in _watched(table)]
    rows = select(*inspect(table).primary_key, *columns).execution_options(yield_per=1000)
    for key, *values in session.execute(rows):
        last_digest = unseen.pop(key, None)
        is_covered = last_digest or (first_added is not None and key > first_added)
        if is_covered and last_digest != _digest(table, values):
            yield f"Row {key} of {name} was added or changed outside the service."
    for key in unseen:
        yield f"Row {key} of {name} has been removed."
