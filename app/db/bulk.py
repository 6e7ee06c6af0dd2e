"""Stores thousands of rows with one statement a table, to hold the write lock briefly.

A row is a dict of what its class would be given, since the ORM's objects cost several times as
much. Rows are sealed and watched exactly as those are.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from itertools import islice
from typing import Any, TypeAlias, TypeVar, cast

from sqlalchemy import (
    JSON,
    Connection,
    Table,
    TableValuedAlias,
    Text,
    TypeDecorator,
    bindparam,
    column,
    func,
    insert,
    inspect,
    literal,
    select,
    update,
)
from sqlalchemy.orm import Session
from sqlalchemy.orm.attributes import set_committed_value

from app.db import chain, custody
from app.db.tables.base import Base, Sealed
from app.db.tables.frame import AuditEntry, Installation

T = TypeVar("T")
Values: TypeAlias = dict[str, Any]
SealedRows: TypeAlias = Mapping[type[Sealed], Sequence[Values]]

# SQLite takes 32,766 parameters in a statement.
_KEYS_IN_A_QUERY = 10_000


def in_batches(keys: Iterable[T]) -> Iterator[list[T]]:
    """Split keys into lists that are short enough for one query."""
    remaining = iter(keys)
    while batch := list(islice(remaining, _KEYS_IN_A_QUERY)):
        yield batch


class Draft:
    """Writes that are worked out without the lock, to be given to `Bulk.take` under it.

    The new rows of one table must all name the same columns, and none may hold bytes.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._new: dict[type[Base], list[Values]] = defaultdict(list)
        self._unlinked: list[tuple[Values, list[Values]]] = []
        self._changed: dict[Base, Values] = {}
        self._watched: list[custody.Change] = []
        self._last_ids: dict[type[Base], int] = {}

    @property
    def entry_count(self) -> int:
        """How many audit entries wait for their place in the chain."""
        return len(self._unlinked)

    def new_id(self, table: type[Base]) -> int:
        """Reserve an id for a row that others refer to.

        Until the row is stored, nothing else may add to its table.
        """
        if table not in self._last_ids:
            self._last_ids[table] = self._session.scalar(select(func.max(_table(table).c.id))) or 0
        self._last_ids[table] += 1
        return self._last_ids[table]

    def add(self, table: type[Base], row: Values) -> None:
        """Add a row that is neither sealed nor watched."""
        if table.watched_columns or issubclass(table, Sealed):
            raise AssertionError(f"The audit chain must record a row of {table.__tablename__}")
        self._new[table].append(row)

    def audit(self, action: str, subject: str, sealed: SealedRows, **details: object) -> None:
        """Record a write, and add the rows that it seals. Watched rows get their ids here."""
        entry = {"action": action, "subject": subject, **chain.unlinked(details, sealed)}
        self._unlinked.append((entry, [row for rows in sealed.values() for row in rows]))
        for table, rows in sealed.items():
            if table.watched_columns:
                self._watch_new(table, rows)
            self._new[table] += rows

    def change(self, row: Base, **values: object) -> None:
        """Change a row, which shows its new values at once.

        The change must be stored before anything else changes that row.
        """
        if change := custody.change_of(row, values):
            self._watched.append(change)
        for name, value in values.items():
            set_committed_value(row, name, value)
        self._changed.setdefault(row, {}).update(values)

    def _watch_new(self, table: type[Base], rows: Iterable[Values]) -> None:
        for row in rows:
            row["id"] = self.new_id(table)
            self._watched.append(custody.addition(table, row))

    def _clear(self) -> None:
        for each in (self._new, self._unlinked, self._changed, self._watched, self._last_ids):
            each.clear()


class Bulk(Draft):
    """Writes that wait for `store`. No query sees them before that. The caller holds the lock.

    Each takes its place in the audit chain at once, so other writes may come in between.
    """

    def __init__(self, session: Session, head: Installation, at: datetime, actor: str) -> None:
        super().__init__(session)
        self._head, self._at, self._actor = head, at, actor

    def audit(self, action: str, subject: str, sealed: SealedRows, **details: object) -> None:
        super().audit(action, subject, sealed, **details)
        self._record(self)

    def change(self, row: Base, **values: object) -> None:
        if inspect(row).modified:
            self._session.flush()
        super().change(row, **values)
        self._record(self)

    def take(self, draft: Draft) -> None:
        """Move a draft's writes here. The caller has checked that what it read is unchanged."""
        self._record(draft)
        for table, rows in draft._new.items():
            self._new[table] += rows
        self._changed |= draft._changed
        self._last_ids |= draft._last_ids
        draft._clear()

    def _record(self, draft: Draft) -> None:
        for entry, sealed in draft._unlinked:
            entry.update(at=self._at, actor=self._actor)
            chain.link(self._head, entry, sealed)
            self._new[AuditEntry].append(entry)
        for change in draft._watched:
            custody.note(self._session, change)
        draft._unlinked.clear()
        draft._watched.clear()

    def store(self) -> None:
        self._session.flush()
        connection = self._session.connection()
        for table in sorted(self._new, key=_insertion_order):
            if rows := self._new[table]:
                _insert(connection, _table(table), _by_column(table, rows))
        for table, last_id in self._last_ids.items():
            _advance_sequence(connection, _table(table), last_id)
        alike: dict[tuple[type[Base], frozenset[str]], list[Values]] = defaultdict(list)
        for row, values in self._changed.items():
            (key,) = inspect(row).mapper.primary_key_from_instance(row)
            alike[type(row), frozenset(values)].append({"id": key, **values})
        for (table, _), rows in alike.items():
            _update(connection, _table(table), _by_column(table, rows))
        self._clear()


def _table(mapped: type[Base]) -> Table:
    return cast(Table, mapped.__table__)


@cache
def _insertion_order(mapped: type[Base]) -> int:
    """A table's place in the order of inserts: after those that it refers to."""
    return Base.metadata.sorted_tables.index(_table(mapped))


def _by_column(mapped: type[Base], rows: Sequence[Values]) -> dict[str, list[Any]]:
    names, columns = rows[0].keys(), inspect(mapped).columns
    if any(row.keys() != names for row in rows):
        raise AssertionError(f"The rows for {mapped.__tablename__} name different columns")
    return {columns[name].name: [row[name] for row in rows] for name in names}


def _as_rows(columns: Mapping[str, Sequence[Any]]) -> list[Values]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _is_sqlite(connection: Connection) -> bool:
    return connection.dialect.name == "sqlite"


def _advance_sequence(connection: Connection, table: Table, last_id: int) -> None:
    if not _is_sqlite(connection):
        sequence = func.pg_get_serial_sequence(table.name, "id")
        connection.execute(select(func.setval(sequence, last_id)))


def _insert(connection: Connection, table: Table, columns: dict[str, list[Any]]) -> None:
    if _is_sqlite(connection):
        connection.execute(insert(table), _as_rows(columns))
    else:
        given = _as_table(connection, table, columns)
        connection.execute(insert(table).from_select(list(columns), select(given)))


def _update(connection: Connection, table: Table, columns: dict[str, list[Any]]) -> None:
    changed = {name: values for name, values in columns.items() if name != "id"}
    if _is_sqlite(connection):
        rows = _as_rows({"row_id": columns["id"], **changed})
        connection.execute(update(table).where(table.c.id == bindparam("row_id")), rows)
    else:
        given = _as_table(connection, table, columns)
        keyed = update(table).where(table.c.id == given.c.id)
        connection.execute(keyed.values({name: given.c[name] for name in changed}))


def _iso(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value)} cannot be stored in bulk")


_json = json.JSONEncoder(separators=(",", ":"), check_circular=False, default=_iso).encode


def _as_table(
    connection: Connection, table: Table, columns: dict[str, list[Any]]
) -> TableValuedAlias:
    """The rows as one JSON parameter. PostgreSQL's driver would send a statement for each."""
    plain = dict(columns)
    for name, values in columns.items():
        if isinstance(kind := table.c[name].type, TypeDecorator):
            plain[name] = [kind.process_bind_param(each, connection.dialect) for each in values]
    records = func.json_to_recordset(literal(_json(_as_rows(plain)), Text).cast(JSON))
    typed = (column(name, table.c[name].type) for name in columns)
    return records.table_valued(*typed).render_derived(with_types=True)
