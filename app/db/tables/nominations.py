"""Partners, nominations and the neighbouring operators' schedules."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key, Sealed
from app.db.tables.participants import Participant


class Partner(Base):
    """A participant's counterpart on a border, for whole months."""

    __tablename__ = "partners"

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    border: Mapped[str]
    eic: Mapped[str]
    first_day: Mapped[date]
    last_day: Mapped[date]
    exclusive: Mapped[bool]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)


class Nomination(Sealed):
    """For each right, day and partner, the one received last counts."""

    __tablename__ = "nominations"
    __table_args__ = (Index(None, "right_id", "day"),)
    sealed_columns = ("right_id", "day", "partner", "mw", "received_at")

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"))
    day: Mapped[date]
    partner: Mapped[str]
    mw: Mapped[list[Any]]
    received_at: Mapped[datetime]


class NeighbourSchedule(Sealed):
    """What the neighbouring operator has for a right and day; negative MW flow the other way."""

    __tablename__ = "neighbour_schedules"
    __table_args__ = (Index(None, "right_id", "day"),)
    sealed_columns = ("right_id", "day", "mw")
    sealed_if_set = ("by_partner",)

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"))
    day: Mapped[date]
    mw: Mapped[list[Any]]
    # Where the neighbour names the partner in every row.
    by_partner: Mapped[dict[str, Any] | None]
