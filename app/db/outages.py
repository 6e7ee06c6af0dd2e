"""Which errors mean that the database is out of service, and not that the code is wrong."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import exc

from app.domain.errors import Unavailable
from app.domain.text import Text

# The drivers file most outages under these: a lost connection, a shutdown, too many connections,
# a conflict with recovery, a timeout, a full disk.
_OUTAGES = (sqlite3.OperationalError, exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
# PostgreSQL's codes, then SQLite's.
_READ_ONLY = ("25006", "SQLITE_READONLY")
_LOCKED = ("55P03", "SQLITE_BUSY")
_BAD_DISK = ("53100", "58030", "SQLITE_FULL", "SQLITE_IOERR")
_UNKNOWN_SHAPE = ("42P01", "42703", "0A000", "SQLITE_ERROR")
_NO_PRIVILEGE = "42501"


def _code(error: BaseException) -> str:
    cause = getattr(error, "orig", error)
    return getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorname", "")


def is_read_only(error: BaseException) -> bool:
    return _code(error).startswith(_READ_ONLY)


def is_locked(error: BaseException) -> bool:
    return _code(error).startswith(_LOCKED)


def is_bad_disk(error: BaseException) -> bool:
    return _code(error).startswith(_BAD_DISK)


def suggests_another_schema(error: BaseException) -> bool:
    """A table or a column is missing, or has changed under a prepared statement."""
    return _code(error) in _UNKNOWN_SHAPE


def not_answering() -> Unavailable:
    return Unavailable(
        "unavailable",
        Text("The database is not answering. Retry shortly, with the same Idempotency-Key if any."),
    )


@contextmanager
def outages_as_refusals() -> Iterator[None]:
    try:
        yield
    except (exc.DBAPIError, *_OUTAGES) as error:
        if is_read_only(error):
            detail = Text(
                "The database is read-only. Retry shortly, with the same Idempotency-Key if any."
            )
            raise Unavailable("unavailable", detail) from error
        if _code(error) == _NO_PRIVILEGE:
            detail = Text("The database denies access. Connect as the role that owns it.")
            raise Unavailable("unavailable", detail) from error
        # The server may end a connection with an error of any class, as its idle timeout does.
        if isinstance(error, _OUTAGES) or error.connection_invalidated:
            raise not_answering() from error
        raise
