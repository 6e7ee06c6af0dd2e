"""Transactions, and the one lock that every write takes first."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, Row, Select, exc, false, make_url, select, update
from sqlalchemy.orm import Session

from app.db import outages, postgresql, revisions, sqlite
from app.db.engines import WAIT_SECONDS, Engines
from app.db.outages import outages_as_refusals
from app.db.tables.frame import Installation
from app.db.turns import LockUse, Progress, Turns
from app.domain.errors import Invalid, Unavailable
from app.domain.text import Text

R = TypeVar("R")

# Far longer than any write should take.
_STUCK_AFTER_SECONDS = 10
# The installation's row, which holds the chain's head. Under another schema this finds none, so no
# transaction gets past its first statement.
_HEAD = select(Installation).where(revisions.STORED.scalar_subquery() == revisions.CURRENT)
_LOCKED_HEAD = _HEAD.with_for_update()
_EMPTY_WRITE = update(Installation).where(false()).values(sandbox=Installation.sandbox)


class Database:
    def __init__(self, url: str | Engines, named_by: str = "TIELINE_DATABASE_URL") -> None:
        self.engines = _engines(_parsed(url, named_by)) if isinstance(url, str) else url
        self.engine = self.engines.plain
        self.url = self.engine.url
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.file = Path(str(self.url.database)) if self.is_sqlite else None
        # This process's writers queue here, so that they neither poll nor hold connections.
        self._turns = Turns()
        self._progress = Progress(_STUCK_AFTER_SECONDS)
        # Each is called after every write, in its thread, once the lock is free. None may raise.
        self.lock_observers: list[Callable[[LockUse], None]] = []

    @contextmanager
    def reading(self) -> Iterator[tuple[Session, Installation]]:
        """One consistent view of the database. Nothing is committed."""
        with self._refusing(), Session(self.engines.readers, autoflush=False) as session:
            yield session, _head(session, _HEAD)

    def first_row(
        self, statement: Select[*tuple[Any, ...]], **values: object
    ) -> Row[*tuple[Any, ...]] | None:
        """Run one statement outside a transaction, for the lookups that every request makes."""
        with self._refusing(), self.engines.single.connect() as connection:
            return _reconnecting(connection, lambda: connection.execute(statement, values).first())

    @contextmanager
    def writing(self) -> Iterator[tuple[Session, Installation]]:
        """A transaction that holds the write lock. It commits unless an exception leaves it."""
        asked_at, locked_at = time.monotonic(), None
        try:
            with (
                self._turn(),
                self._refusing(),
                Session(self.engines.writers, expire_on_commit=False) as session,
            ):
                head = self._lock(session, deadline=asked_at + WAIT_SECONDS)
                locked_at = time.monotonic()
                yield session, head
                session.commit()
        finally:
            ended_at = time.monotonic()
            locked_at = locked_at or ended_at
            for observe in self.lock_observers:
                observe(LockUse(locked_at - asked_at, ended_at - locked_at))

    def require_writable(self) -> None:
        """Refuse unless a write could get through now. This never waits for the write lock."""
        if self._progress.has_bad_disk(time.monotonic()):
            raise Unavailable("unavailable", Text("The database's disk is full or failing."))
        if self._progress.is_stuck(time.monotonic()):
            raise _stuck()
        with self._refusing(), Session(self.engines.probes) as session:
            _reconnecting(session, lambda: self._probe(session))

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._turns.take(WAIT_SECONDS):
            raise outages.not_answering()
        got_through = True
        try:
            self._progress.begin(time.monotonic())
            yield
        except Unavailable as outage:
            got_through = False
            if outages.is_bad_disk(outage.__cause__ or outage):
                self._progress.note_bad_disk(time.monotonic())
            raise
        finally:
            self._progress.end(time.monotonic(), got_through=got_through)
            self._turns.pass_on()

    def _lock(self, session: Session, deadline: float) -> Installation:
        if self.file:
            with sqlite.next_in_line(self.file.parent):
                return _head(session, _LOCKED_HEAD)
        while True:
            try:
                return _head(session, _LOCKED_HEAD)
            except exc.OperationalError as error:
                if not outages.is_locked(error) or time.monotonic() >= deadline:
                    raise
            session.rollback()
            postgresql.end_silent_writers(session)

    def _probe(self, session: Session) -> None:
        _head(session, _HEAD)
        if not self.is_sqlite:
            session.execute(_EMPTY_WRITE)
            if postgresql.is_lock_held_for(session, _STUCK_AFTER_SECONDS):
                raise _stuck()
        elif self._turns.take(within_seconds=0):
            # Here even an empty write takes the lock. After a read, SQLite does not wait for it.
            try:
                session.execute(_EMPTY_WRITE)
                session.rollback()
            except exc.OperationalError as error:
                if not outages.is_locked(error):
                    raise
            finally:
                self._turns.pass_on()

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        """Answer an outage, or a schema that has changed under this process, with a refusal."""
        with outages_as_refusals():
            try:
                yield
            except _NoHeadError:
                self._require_current_schema()
                raise outages.not_answering() from None
            except exc.DBAPIError as error:
                if outages.suggests_another_schema(error):
                    self._require_current_schema()
                raise

    def _require_current_schema(self) -> None:
        with self.engines.single.connect() as connection:
            revision = revisions.stored(connection)
        if revision != revisions.CURRENT:
            mismatch = revisions.mismatch(revision)
            raise Unavailable(mismatch.code, mismatch.detail) from None


class _NoHeadError(Exception):
    """The database has another schema, or no installation."""


def _head(session: Session, statement: Select[Installation]) -> Installation:
    head = _reconnecting(session, lambda: session.scalars(statement).one_or_none())
    if head is None:
        raise _NoHeadError
    return head


def _reconnecting(user: Session | Connection, first_statement: Callable[[], R]) -> R:
    """Run a first statement, and once more if its pooled connection had died.

    That is cheaper than testing each connection before its use.
    """
    try:
        return first_statement()
    except exc.DBAPIError as error:
        if not error.connection_invalidated:
            raise
    user.rollback()
    return first_statement()


def _stuck() -> Unavailable:
    detail = Text(
        "No write has got through for {seconds} seconds. Check the database and each node.",
        seconds=_STUCK_AFTER_SECONDS,
    )
    return Unavailable("unavailable", detail)


def _engines(url: URL) -> Engines:
    return sqlite.engines(url) if url.get_backend_name() == "sqlite" else postgresql.engines(url)


def _parsed(url: str, named_by: str) -> URL:
    message = Text("Give a URL like postgresql://user:password@host/tieline.")
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        raise Invalid.at(named_by, "bad_setting", message) from None
    if parsed.get_backend_name() in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed.get_backend_name() != "sqlite" or not parsed.database:
        raise Invalid.at(named_by, "bad_setting", message)
    return parsed
