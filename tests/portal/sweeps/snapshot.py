"""Puts a database back as it was, far quicker than opening a copy of it would."""

import re
from contextlib import contextmanager

import sqlalchemy

_WRITE = re.compile(r'\s*(?:INSERT INTO|UPDATE|DELETE FROM) "?(\w+)')


class Snapshot:
    """Keeps a copy of each table beside it, and notes which tables are written to."""

    def __init__(self, engine):
        self._engine, self._written = engine, set()
        tables = sqlalchemy.inspect(engine).get_table_names()
        self._execute(f"CREATE TABLE kept_{name} AS SELECT * FROM {name}" for name in tables)
        sqlalchemy.event.listen(engine, "before_cursor_execute", self._note)

    def _note(self, _connection, _cursor, statement, *_):
        if found := _WRITE.match(statement):
            self._written.add(found[1])

    def _execute(self, statements):
        with self._engine.begin() as connection:
            for statement in statements:
                connection.exec_driver_sql(statement)

    def changed_tables(self):
        with self._engine.connect() as connection:
            return {name for name in self._written if _differs(connection, name)}

    @contextmanager
    def undoing(self):
        try:
            yield
        finally:
            self._restore()

    def _restore(self):
        if not self._written:
            return
        # Either statement lets the tables be refilled in any order, whatever their foreign keys.
        statements = ["PRAGMA defer_foreign_keys = ON"]
        if self._engine.name == "postgresql":
            statements = ["SET LOCAL session_replication_role = replica"]
        for name in self._written:
            statements += [f"DELETE FROM {name}", f"INSERT INTO {name} SELECT * FROM kept_{name}"]
        self._execute(statements)
        self._written.clear()


def _differs(connection, table):
    def read(columns, name):
        return sorted(map(repr, connection.exec_driver_sql(f"SELECT {columns} FROM {name}")))

    return any(read(each, table) != read(each, f"kept_{table}") for each in ("count(*)", "*"))
