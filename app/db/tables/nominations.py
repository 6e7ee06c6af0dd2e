"""Partners, nominations, the neighbouring operators' schedules, and confirmations."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key, Sealed
from app.db.tables.borders import Directed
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
    """A nomination as received. For each right, day and partner, the last one counts."""

    __tablename__ = "nominations"
    __table_args__ = (Index(None, "right_id", "day"), Index(None, "day"))
    sealed_columns = ("right_id", "day", "partner", "mw", "received_at")
    sealed_if_set = ("party_eic",)

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"))
    day: Mapped[date]
    partner: Mapped[str]
    mw: Mapped[list[Any]]
    received_at: Mapped[datetime]
    # The holder's responsible party, if that sent it.
    party_eic: Mapped[str | None]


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
    # The MW by partner, where the neighbour names the partner in every row.
    by_partner: Mapped[dict[str, Any] | None]


class Confirmation(Sealed):
    """The MW that the operator has accepted for a right and day. The latest one counts."""

    __tablename__ = "confirmations"
    __table_args__ = (Index(None, "day", "right_id"),)
    sealed_columns = ("right_id", "day", "mw", "matched", "confirmed_at")

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"))
    day: Mapped[date]
    mw: Mapped[list[Any]]
    # False if the neighbour's schedule had not come in time.
    matched: Mapped[bool]
    confirmed_at: Mapped[datetime]


class DefaultNomination(Directed):
    """A company's order to nominate in full whatever it leaves unnominated in a direction."""

    __tablename__ = "default_nominations"
    __table_args__ = (UniqueConstraint("participant_id", "border", "source", "sink"),)

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"))
    # None means the only partner that is registered for the day.
    partner: Mapped[str | None]


class PassedOver(Base):
    """A right's day that a default could not nominate. It is not tried or reported again."""

    __tablename__ = "passed_over_days"

    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
