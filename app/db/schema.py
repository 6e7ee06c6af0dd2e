"""Checks, creates and upgrades the schema.

Alembic is imported only to migrate, so that no server or other command pays for it.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Engine, exc, func, select

from app.db import revisions
from app.db.database import Database
from app.domain.errors import Conflict, Unavailable
from app.domain.text import Text
from app.resources import shipped_folder

if TYPE_CHECKING:
    from alembic.config import Config

_UPGRADE_LOCK = 0x7469656C


def alembic_config(connection: Connection | None = None) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped_folder("migrations")).replace("%", "%%"))
    return config


@contextmanager
def _connected(engine: Engine) -> Iterator[Connection]:
    try:
        with engine.connect() as connection:
            yield connection
    except (exc.DatabaseError, sqlite3.DatabaseError) as error:
        if isinstance(error, exc.IntegrityError):
            raise
        where = engine.url.set(query={}).render_as_string(hide_password=True)
        cause = str(getattr(error, "orig", error)).splitlines()[0]
        raise Unavailable(
            "unavailable",
            Text("The database {where} cannot be used: {cause}", where=where, cause=cause),
        ) from error


def _revision(connection: Connection) -> str | None:
    if revisions.is_newer(revision := revisions.stored(connection)):
        raise revisions.mismatch(revision)
    return revision


def _require_utf8(connection: Connection) -> None:
    if (encoding := connection.scalar(select(func.current_setting("server_encoding")))) != "UTF8":
        detail = Text(
            "This database is in {encoding}, which lacks letters. Create it with -E UTF8.",
            encoding=encoding,
        )
        raise Conflict("wrong_encoding", detail)


def _revision_of(database: Database) -> str | None:
    if database.file and not database.file.exists():
        return None
    with _connected(database.engines.readers) as connection:
        return _revision(connection)


def exists(database: Database) -> bool:
    return _revision_of(database) is not None


def is_old(database: Database) -> bool:
    return _revision_of(database) not in (None, revisions.CURRENT)


def require_current(database: Database) -> None:
    if (revision := _revision_of(database)) != revisions.CURRENT:
        raise revisions.mismatch(revision)


def _lock_for_upgrade(connection: Connection) -> None:
    """Wait for other upgrades and, if there is anything to migrate, for every transaction.

    All of them begin at the head. Locking its row would not do: a writer that has waited for a row
    still sees the other tables as they were before, and so would miss the new revision.
    """
    connection.execute(select(func.pg_advisory_xact_lock(_UPGRADE_LOCK)))
    if _revision(connection) not in (None, revisions.CURRENT):
        connection.exec_driver_sql("LOCK TABLE installation IN ACCESS EXCLUSIVE MODE")


def _migrate(connection: Connection, revision: str) -> None:
    from alembic import command

    command.upgrade(alembic_config(connection), revision)


@contextmanager
def upgraded(database: Database, revision: str = "head") -> Iterator[Connection]:
    """Migrate, and lend the open transaction so that first rows commit with the schema."""
    if database.file and not database.file.exists():
        # It will hold sealed bids and the secret. Connecting reports any failure here.
        with suppress(OSError):
            database.file.touch(mode=0o600)
    transaction = _sqlite_upgrade if database.is_sqlite else _postgresql_upgrade
    with _connected(database.engines.upgraders) as connection, transaction(connection):
        _revision(connection)
        _migrate(connection, revision)
        yield connection


@contextmanager
def _sqlite_upgrade(connection: Connection) -> Iterator[None]:
    """A transaction with foreign keys off.

    Alembic alters a table by copying it, which foreign keys would cascade or refuse.
    """
    connection.connection.cursor().execute("PRAGMA foreign_keys=OFF")
    try:
        with connection.begin():
            yield
            if connection.exec_driver_sql("PRAGMA foreign_key_check").all():
                raise AssertionError("the migration broke a foreign key")
    except BaseException:
        connection.invalidate()
        raise
    connection.connection.cursor().execute("PRAGMA foreign_keys=ON")


@contextmanager
def _postgresql_upgrade(connection: Connection) -> Iterator[None]:
    """A transaction on a connection that is then discarded.

    It may have prepared statements on the old tables.
    """
    try:
        with connection.begin():
            _require_utf8(connection)
            _lock_for_upgrade(connection)
            yield
    finally:
        connection.invalidate()
