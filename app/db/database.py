"""Connections, and the one lock that every write takes first."""

import json
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Row,
    Select,
    create_engine,
    event,
    exc,
    make_url,
    select,
)
from sqlalchemy.orm import Session

from app.db.tables.frame import Installation
from app.db.turns import LockUse, Turns
from app.domain.errors import Invalid, Unavailable
from app.domain.text import Text

R = TypeVar("R")

_WAIT_SECONDS = 30
# One for each of a server's threads that reads, and one for all that write. Opened when needed.
_POOL_SIZE = 16
_NO_PRIVILEGE = "42501"  # PostgreSQL's code
_HEAD = select(Installation)
_LOCKED_HEAD = _HEAD.with_for_update()
_compact_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Database:
    def __init__(self, url: str, named_by: str = "TIELINE_DATABASE_URL") -> None:
        self.url = _parsed(url, named_by)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite(self.url) if self.is_sqlite else _postgresql(self.url)
        self._readers = self.writers = self.engine
        if self.is_sqlite:
            self.writers = self.engine.execution_options(tieline_begin="BEGIN IMMEDIATE")
            self._single = self.engine.execution_options(tieline_begin=None)
        else:
            self._readers = self.engine.execution_options(isolation_level="REPEATABLE READ")
            self._single = self.engine.execution_options(isolation_level="AUTOCOMMIT")
        # This process's writers queue here, so that they neither poll nor hold connections.
        self._turns = Turns()
        # Each is called after every write, in its thread, once the lock is free. None may raise.
        self.lock_observers: list[Callable[[LockUse], None]] = []

    @contextmanager
    def reading(self) -> Iterator[tuple[Session, Installation]]:
        """One consistent view of the database. Nothing is committed."""
        with outages_as_refusals(), Session(self._readers, autoflush=False) as session:
            yield session, _reconnecting(session, lambda: session.scalars(_HEAD).one())

    def first_row(
        self, statement: Select[*tuple[Any, ...]], **values: object
    ) -> Row[*tuple[Any, ...]] | None:
        """One statement by itself, for the lookups that every request makes."""
        with outages_as_refusals(), self._single.connect() as connection:
            return _reconnecting(connection, lambda: connection.execute(statement, values).first())

    @contextmanager
    def writing(self) -> Iterator[tuple[Session, Installation]]:
        """A transaction that holds the write lock. It commits unless an exception leaves it."""
        asked_at, locked_at = time.monotonic(), None
        try:
            with (
                self._turn(),
                outages_as_refusals(),
                Session(self.writers, expire_on_commit=False) as session,
            ):
                head = _reconnecting(session, lambda: session.scalars(_LOCKED_HEAD).one())
                locked_at = time.monotonic()
                yield session, head
                session.commit()
        finally:
            ended_at = time.monotonic()
            locked_at = locked_at or ended_at
            for observe in self.lock_observers:
                observe(LockUse(locked_at - asked_at, ended_at - locked_at))

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._turns.take(_WAIT_SECONDS):
            raise _unavailable()
        try:
            yield
        finally:
            self._turns.pass_on()

    def close(self) -> None:
        self.engine.dispose()


def _reconnecting(user: Session | Connection, first_statement: Callable[[], R]) -> R:
    """A pooled connection may have died meanwhile. Trying again is cheaper than asking first."""
    try:
        return first_statement()
    except exc.DBAPIError as error:
        if not error.connection_invalidated:
            raise
    user.rollback()
    return first_statement()


def _unavailable() -> Unavailable:
    return Unavailable(
        "unavailable",
        Text("The database is not answering. Retry shortly, with the same Idempotency-Key if any."),
    )


@contextmanager
def outages_as_refusals() -> Iterator[None]:
    try:
        yield
    except (
        sqlite3.OperationalError,
        exc.OperationalError,
        exc.InterfaceError,
        exc.TimeoutError,
    ) as error:
        raise _unavailable() from error
    except exc.ProgrammingError as error:
        if getattr(error.orig, "sqlstate", None) != _NO_PRIVILEGE:
            raise
        detail = Text("The database denies access. Connect as the role that owns it.")
        raise Unavailable("unavailable", detail) from error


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


def _engine(url: URL, **options: object) -> Engine:
    # Parameters stay out of error messages and logs, because they hold sealed bids.
    return create_engine(
        url,
        pool_size=_POOL_SIZE,
        max_overflow=0,
        pool_timeout=_WAIT_SECONDS,
        hide_parameters=True,
        json_serializer=_compact_json,
        **options,
    )


def _postgresql(url: URL) -> Engine:
    options = f"-c lock_timeout={_WAIT_SECONDS}s -c timezone=UTC"
    arguments = {"connect_timeout": 5, "options": options, "client_encoding": "utf8"}
    try:
        return _engine(url, connect_args=arguments)
    except ImportError:
        message = Text("PostgreSQL needs its driver. Install Tieline with the extra [postgres].")
        raise Invalid.at("TIELINE_DATABASE_URL", "bad_setting", message) from None


def _sqlite(url: URL) -> Engine:
    engine = _engine(url, connect_args={"timeout": _WAIT_SECONDS})

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # The driver's own transaction handling would begin too late, and leave DDL outside.
        connection.isolation_level = None
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if statement := connection.get_execution_options().get("tieline_begin", "BEGIN"):
            connection.connection.cursor().execute(statement)

    return engine
