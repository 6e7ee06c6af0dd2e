"""Runs migrations on the connection that `app.db.schema` hands over."""

from typing import Literal

from alembic import context
from sqlalchemy import Enum

from app.db.tables.base import Base
from app.db.types import ExactDecimal, UtcTime


def render_item(kind: str, item: object, _context: object) -> str | Literal[False]:
    """Write plain types, so that a migration never depends on today's code."""
    if kind == "type" and isinstance(item, UtcTime):
        return "sa.DateTime(timezone=True)"
    if kind == "type" and isinstance(item, ExactDecimal):
        return "sa.Text()"
    if kind == "type" and isinstance(item, Enum):
        return f"sa.String({item.length})"
    return False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=Base.metadata,
    render_as_batch=True,
    render_item=render_item,
    transactional_ddl=True,
)
context.run_migrations()
