"""The audit chain: each entry's hash covers the one before it, and the rows that it seals."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from hashlib import sha256
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.base import Base, Sealed
from app.db.tables.frame import AuditEntry, Installation
from app.domain.auctions import Direction
from app.domain.text import Text

GENESIS = "0" * 64
_HASHED_COLUMNS = ("position", "at", "actor", "action", "subject", "details", "seal")


def _plain(value: object) -> object:
    if isinstance(value, Direction):
        return [*value.ends, value.border]
    if isinstance(value, bytes):
        return sha256(value).hexdigest()
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, date | Decimal | Text):
        return str(value)
    raise TypeError(f"{type(value)} has no canonical form")


canonical = json.JSONEncoder(
    sort_keys=True, separators=(",", ":"), check_circular=False, default=_plain
).encode


def digest(value: object) -> str:
    return sha256(canonical(value).encode()).hexdigest()


def _sealed_names(table: type[Sealed]) -> tuple[str, ...]:
    return table.sealed_columns + table.sealed_if_set


def with_later_columns(values: Sequence[object], later: Sequence[str]) -> list[object]:
    """The values of a row that are hashed. Its `later` columns come last, and count only if set."""
    count = len(values) - len(later)
    named = zip(later, values[count:], strict=True)
    return [*values[:count], *(pair for pair in named if pair[1] is not None)]


def _row_digest(table: type[Sealed], values: Sequence[object]) -> str:
    return digest([table.__tablename__, *with_later_columns(values, table.sealed_if_set)])


def _hash(previous: str, fields: Iterable[object]) -> str:
    return digest([previous, *fields])


def _entry_hash(entry: AuditEntry, previous: str) -> str:
    return _hash(previous, (getattr(entry, name) for name in _HASHED_COLUMNS))


def _seal(digests: Sequence[str]) -> str | None:
    return digest(sorted(digests)) if digests else None


def append(
    session: Session,
    head: Installation,
    entry: AuditEntry,
    details: Mapping[str, object],
    sealed: Sequence[Sealed],
) -> None:
    """Link an entry to the chain, and store the rows that it seals. The caller holds the lock."""
    entry.position = head.audit_position + 1
    entry.details = canonical(details)
    digests = []
    for row in sealed:
        row.audit_position = entry.position
        table = type(row)
        digests.append(_row_digest(table, [getattr(row, name) for name in _sealed_names(table)]))
    entry.seal = _seal(digests)
    entry.hash = _entry_hash(entry, head.audit_hash)
    head.audit_position, head.audit_hash = entry.position, entry.hash
    session.add_all([entry, *sealed])


def unlinked(
    details: Mapping[str, object], sealed: Mapping[type[Sealed], Sequence[dict[str, Any]]]
) -> dict[str, Any]:
    """The columns of an entry that do not depend on its place, for rows that are plain values."""
    digests = []
    for table, rows in sealed.items():
        names = _sealed_names(table)
        digests += [_row_digest(table, [row.get(name) for name in names]) for row in rows]
    return {"details": canonical(details), "seal": _seal(digests)}


def link(head: Installation, entry: dict[str, Any], sealed: Iterable[dict[str, Any]]) -> None:
    """Like `append`, for an entry and rows that are plain values. The caller stores them."""
    position = entry["position"] = head.audit_position + 1
    for row in sealed:
        row["audit_position"] = position
    entry["hash"] = _hash(head.audit_hash, [entry[name] for name in _HASHED_COLUMNS])
    head.audit_position, head.audit_hash = position, entry["hash"]


def differences(session: Session, head: Installation) -> Iterator[str]:
    """Every place where the chain is broken, or no longer matches the rows that it sealed."""
    stored = _stored_digests(session)
    position, previous = 0, GENESIS
    entries = select(AuditEntry).order_by(AuditEntry.position).execution_options(yield_per=1000)
    for entry in session.scalars(entries):
        name = f"Audit entry {entry.position} ({entry.action} {entry.subject})"
        if entry.position != position + 1:
            yield f"{name} follows entry {position}: entries are missing."
        elif entry.hash != _entry_hash(entry, previous):
            yield f"{name} has been changed."
        rows = stored.pop(entry.position, [])
        if entry.seal != _seal(rows):
            yield f"{name}: the records that it sealed have been changed, added to or removed."
        position, previous = entry.position, entry.hash
    if (position, previous) != (head.audit_position, head.audit_hash):
        yield f"The chain ends at entry {position}, which is not its head, {head.audit_position}."
    for missing in sorted(stored):
        yield f"Records name audit entry {missing}, which does not exist."


def _stored_digests(session: Session) -> dict[int, list[str]]:
    digests: dict[int, list[str]] = defaultdict(list)
    for mapper in Base.registry.mappers:
        table = mapper.class_
        if issubclass(table, Sealed):
            columns = [getattr(table, name) for name in _sealed_names(table)]
            rows = select(table.audit_position, *columns).execution_options(yield_per=100)
            for position, *values in session.execute(rows):
                digests[position].append(_row_digest(table, values))
    return digests
