"""Transfers of rights."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Key, Sealed
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.text import Text
from app.domain.transfers import TransferStatus, period_of


class Transfer(Sealed):
    """A transfer. The seller's notice is sealed, and the ledger proves the later outcome."""

    __tablename__ = "transfers"
    watched_columns = ("status", "cai")
    sealed_columns = ("right_id", "buyer_id", "first_days", "mw", "noticed_at", "deadline")
    sealed_if_set = ("on_paper", "start", "end")

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), index=True)
    buyer_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    # The first day of each of its weeks. Empty where it is for the hours from `start` to `end`.
    first_days: Mapped[list[Any]]
    start: Mapped[datetime | None]
    end: Mapped[datetime | None]
    mw: Mapped[int]
    noticed_at: Mapped[datetime]
    deadline: Mapped[datetime]
    # Null, not false, for a notice that was given online.
    on_paper: Mapped[bool | None]
    status: Mapped[TransferStatus] = mapped_column(index=True)
    decided_at: Mapped[datetime | None]
    # Why it was closed, in English and, in newer rows, as a text that can be translated.
    reason: Mapped[str | None]
    reason_text: Mapped[Text | None]
    cai: Mapped[str | None]
    pdf: Mapped[bytes | None] = mapped_column(deferred=True)

    right: Mapped[Right] = relationship(lazy="joined", innerjoin=True)
    buyer: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)

    @property
    def windows(self) -> list[Window]:
        if self.start and self.end:
            return [Window(self.start, self.end)]
        return [Window.of(period_of(date.fromisoformat(day))) for day in self.first_days]

    @property
    def periods(self) -> list[Period]:
        """The days that it touches."""
        return [each.period for each in self.windows]
