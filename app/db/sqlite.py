"""SQLite: one file, which the processes of one machine share."""

import sqlite3
from contextlib import AbstractContextManager
from pathlib import Path

from sqlalchemy import URL, Engine, event

from app.db.engines import BEGIN, WAIT_SECONDS, Engines, new_engine
from app.db.folder_locks import locked_if_possible

_GIVE_WAY_SECONDS = 0.5

# The scheduler's work alone goes through more statements than the driver's usual 128.
_PREPARED_STATEMENTS = 500


def engines(url: URL) -> Engines:
    options = {"timeout": WAIT_SECONDS, "cached_statements": _PREPARED_STATEMENTS}
    engine = new_engine(url, connect_args=options)
    return _configured(engine, "journal_mode=WAL", "synchronous=FULL")


def engines_on(connection: sqlite3.Connection, folder: Path) -> Engines:
    """Engines for a nameless file, which has no journal and is thrown away after a failure.

    Only this connection can reach it. Its folder stands for it in messages.
    """
    engine = new_engine(URL.create("sqlite", database=str(folder)), creator=lambda: connection)
    return _configured(engine, "journal_mode=OFF", "synchronous=OFF")


def _configured(engine: Engine, *pragmas: str) -> Engines:
    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # The driver's own transaction handling would begin too late, and leave DDL outside.
        connection.isolation_level = None
        for pragma in (*pragmas, "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    writers = engine.execution_options(**{BEGIN: "BEGIN IMMEDIATE"})
    return Engines(
        plain=engine,
        single=engine.execution_options(**{BEGIN: None}),
        readers=engine,
        writers=writers,
        upgraders=writers,
        probes=engine,
    )


def next_in_line(folder: Path) -> AbstractContextManager[None]:
    """Keep other processes from asking for the write lock while this one waits for it.

    SQLite has no queue. A waiter polls, and seldom hits the gap between two writes of a loop. So
    it marks its place by locking the database's folder. That orders writers and protects nothing,
    so a process goes ahead if the folder cannot be locked, or the one before it does not move.
    """
    return locked_if_possible(folder, _GIVE_WAY_SECONDS)
