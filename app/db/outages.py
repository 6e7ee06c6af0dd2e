"""Which errors mean that the database is out of service, and not that the code is wrong."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import exc

from app.domain.errors import Unavailable
from app.domain.text import Text

_NO_PRIVILEGE = "42501"  # PostgreSQL's code


def not_answering() -> Unavailable:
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
        raise not_answering() from error
    except exc.ProgrammingError as error:
        if getattr(error.orig, "sqlstate", None) != _NO_PRIVILEGE:
            raise
        detail = Text("The database denies access. Connect as the role that owns it.")
        raise Unavailable("unavailable", detail) from error
