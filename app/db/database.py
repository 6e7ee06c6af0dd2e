"""Transactions, and the one lock that every write takes first."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, Row, Select, exc, make_url, select
from sqlalchemy.orm import Session

from app.db import outages, postgresql, sqlite
from app.db.engines import WAIT_SECONDS
from app.db.outages import outages_as_refusals
from app.db.tables.frame import Installation
from app.db.turns import LockUse, Turns
from app.domain.errors import Invalid
from app.domain.text import Text

R = TypeVar("R")

_HEAD = select(Installation)
_LOCKED_HEAD = _HEAD.with_for_update()


class Database:
    def __init__(self, url: str, named_by: str = "TIELINE_DATABASE_URL") -> None:
        self.url = _parsed(url, named_by)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.file = Path(str(self.url.database)) if self.is_sqlite else None
        self.engines = sqlite.engines(self.url) if self.is_sqlite else postgresql.engines(self.url)
        self.engine = self.engines.plain
        # This process's writers queue here, so that they neither poll nor hold connections.
        self._turns = Turns()
        # Each is called after every write, in its thread, once the lock is free. None may raise.
        self.lock_observers: list[Callable[[LockUse], None]] = []

    @contextmanager
    def reading(self) -> Iterator[tuple[Session, Installation]]:
        """One consistent view of the database. Nothing is committed."""
        with outages_as_refusals(), Session(self.engines.readers, autoflush=False) as session:
            yield session, _head(session, _HEAD)

    def first_row(
        self, statement: Select[*tuple[Any, ...]], **values: object
    ) -> Row[*tuple[Any, ...]] | None:
        """One statement by itself, for the lookups that every request makes."""
        with outages_as_refusals(), self.engines.single.connect() as connection:
            return _reconnecting(connection, lambda: connection.execute(statement, values).first())

    @contextmanager
    def writing(self) -> Iterator[tuple[Session, Installation]]:
        """A transaction that holds the write lock. It commits unless an exception leaves it."""
        asked_at, locked_at = time.monotonic(), None
        try:
            with (
                self._turn(),
                outages_as_refusals(),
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

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._turns.take(WAIT_SECONDS):
            raise outages.not_answering()
        try:
            yield
        finally:
            self._turns.pass_on()

    def _lock(self, session: Session, deadline: float) -> Installation:
        if self.file:
            return _head(session, _LOCKED_HEAD)
        while True:
            try:
                return _head(session, _LOCKED_HEAD)
            except exc.OperationalError as error:
                if not outages.is_locked(error) or time.monotonic() >= deadline:
                    raise
            session.rollback()
            postgresql.end_silent_writers(session)


def _head(session: Session, statement: Select[Installation]) -> Installation:
    return _reconnecting(session, lambda: session.scalars(statement).one())


def _reconnecting(user: Session | Connection, first_statement: Callable[[], R]) -> R:
    """A pooled connection may have died meanwhile. Trying again is cheaper than asking first."""
    try:
        return first_statement()
    except exc.DBAPIError as error:
        if not error.connection_invalidated:
            raise
    user.rollback()
    return first_statement()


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
