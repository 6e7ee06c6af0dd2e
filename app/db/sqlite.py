"""SQLite: one file, which the processes of one machine share."""

import sqlite3

from sqlalchemy import URL, event

from app.db.engines import BEGIN, WAIT_SECONDS, Engines, new_engine


def engines(url: URL) -> Engines:
    engine = new_engine(url, connect_args={"timeout": WAIT_SECONDS})

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # The driver's own transaction handling would begin too late, and leave DDL outside.
        connection.isolation_level = None
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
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
