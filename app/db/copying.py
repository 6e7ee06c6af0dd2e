"""Copies one consistent view of a database into an empty one, of either kind."""

from sqlalchemy import Connection, Integer, Table, func, insert, select

from app.db import schema
from app.db.database import Database
from app.db.tables.base import Base
from app.db.tables.frame import Installation, Node
from app.domain.errors import Conflict
from app.domain.text import Text

_BATCH = 200


def copy(source: Database, target: Database) -> None:
    """Copy all tables in one transaction. The source stays in use meanwhile."""
    with source.reading() as (session, _), schema.upgraded(target) as connection:
        if connection.scalar(select(Installation.id)) is not None:
            raise Conflict(
                "not_empty", Text("That database holds an installation. Name an empty one.")
            )
        for table in _lasting_tables():
            ordered = select(table).order_by(*table.primary_key).execution_options(yield_per=_BATCH)
            for rows in session.execute(ordered).mappings().partitions():
                connection.execute(insert(table), [dict(row) for row in rows])
        if not target.is_sqlite:
            _continue_sequences(connection)


def _lasting_tables() -> list[Table]:
    """All tables but that of running servers, since those do not serve the copy."""
    return [table for table in Base.metadata.sorted_tables if table is not Node.__table__]


def _continue_sequences(connection: Connection) -> None:
    for table in Base.metadata.sorted_tables:
        if "id" in table.c and isinstance(table.c.id.type, Integer):
            sequence = func.pg_get_serial_sequence(table.name, "id")
            last = func.coalesce(func.max(table.c.id), 0)
            connection.execute(select(func.setval(sequence, last + 1, False)))
