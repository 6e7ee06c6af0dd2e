"""Lets all the databases of one test process share their compiled SQL statements.

SQLAlchemy compiles a statement once for each engine. A server has one engine for good, but each
test has a new one, and would spend a third of its time on compiling the same statements again.
"""

from sqlalchemy import Engine, event


class _ByKindOfDatabase(dict):
    """SQLAlchemy's keys start with the engine's own dialect. Here its name stands for it."""

    def get(self, key, default=None):
        return super().get((key[0].name, *key[1:]), default)

    def __setitem__(self, key, compiled):
        super().__setitem__((key[0].name, *key[1:]), compiled)


def share_between_engines():
    compiled = _ByKindOfDatabase()

    @event.listens_for(Engine, "engine_connect")
    def use_shared(connection):
        connection.execution_options(compiled_cache=compiled)
