"""Stops this process while it holds the write lock. When it is continued, it tries to commit."""

import os
import signal
import sys

from app.db import postgresql
from app.db.database import Database
from app.domain.errors import Unavailable

CHANGE = "UPDATE installation SET requires_totp = true"


def freeze():
    os.kill(os.getpid(), signal.SIGSTOP)


def between_statements(connection):
    connection.exec_driver_sql(CHANGE)
    freeze()


def within_a_batch(connection):
    def rows():
        yield ()
        connection.connection.pgconn.send_flush_request()
        connection.connection.pgconn.flush()
        freeze()

    connection.connection.cursor().executemany(CHANGE, rows())


if __name__ == "__main__":
    url, place, postgresql._SILENCE = sys.argv[1:]
    try:
        with Database(url).writing() as (session, _):
            {"idle": between_statements, "batch": within_a_batch}[place](session.connection())
    except Unavailable:
        sys.exit(2)
