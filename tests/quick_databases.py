"""Spares the databases of a test process two costs that prove nothing about Tieline."""

import sqlite3

from sqlalchemy import Engine, Pool, event


class _ByKindOfDatabase(dict):
    """SQLAlchemy's keys start with the engine's own dialect. Here its name stands for it."""

    def get(self, key, default=None):
        return super().get((key[0].name, *key[1:]), default)

    def __setitem__(self, key, compiled):
        super().__setitem__((key[0].name, *key[1:]), compiled)


def share_compiled_statements():
    """A server has one engine for good. Each test has a new one, which would compile all again."""
    compiled = _ByKindOfDatabase()

    @event.listens_for(Engine, "engine_connect")
    def use_shared(connection):
        connection.execution_options(compiled_cache=compiled)


def never_wait_for_the_disk():
    """That wait guards against a power cut alone. The throwaway PostgreSQL leaves it out too."""

    @event.listens_for(Pool, "checkout")
    def switch_off(connection, record, _):
        if isinstance(connection, sqlite3.Connection) and "unsynced" not in record.info:
            connection.execute("PRAGMA synchronous=OFF")
            record.info["unsynced"] = True
