"""What each direction can carry."""

from datetime import datetime

from sqlalchemy import Index
from sqlalchemy.orm import Mapped

from app.db.tables.base import Key
from app.db.tables.borders import Directed


class CapacityEntry(Directed):
    """Where entries overlap, the later one counts."""

    __tablename__ = "capacity_entries"
    __table_args__ = (Index(None, "source", "sink", "end"),)

    id: Mapped[Key]
    start: Mapped[datetime]
    end: Mapped[datetime]
    ntc_mw: Mapped[int]
    ttc_mw: Mapped[int | None]
    trm_mw: Mapped[int | None]
    entered_at: Mapped[datetime]
