"""Rights, and the one append-only ledger of what each holds."""

from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.auctions import Auction
from app.db.tables.base import Base, Key, Sealed
from app.db.tables.borders import Directed
from app.db.tables.participants import Participant
from app.domain.hours import Window, step_of
from app.domain.nominations import Deadlines
from app.domain.rights import EntryKind


class Right(Sealed, Directed):
    __tablename__ = "rights"
    __table_args__ = (Index(None, "participant_id", "end"), Index(None, "source", "sink", "end"))
    sealed_columns = ("cai", "auction_id", "participant_id", "source", "sink", "start", "end")

    id: Mapped[Key]
    cai: Mapped[str] = mapped_column(unique=True)
    auction_id: Mapped[int] = mapped_column(ForeignKey("auctions.id"), index=True)
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"))
    start: Mapped[datetime]
    end: Mapped[datetime]

    auction: Mapped[Auction] = relationship(lazy="joined", innerjoin=True)
    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)

    @classmethod
    def is_physical(cls) -> ColumnElement[bool]:
        """The condition that a right is physical. Financial rights are not nominated."""
        return cls.auction.has(Auction.is_financial.is_(None))

    @property
    def sold_at(self) -> datetime:
        """When its auction was published."""
        return self.auction.finished_at or self.start

    @property
    def window(self) -> Window:
        return Window(self.start, self.end)

    @property
    def steps(self) -> Window:
        """Its window in the intervals in which it was sold, and is nominated and cut.

        A band has whole days, also where only some of its hours were bought.
        """
        if self.auction.timeframe.long_term:
            return Window.of(self.window.period)
        return Window(self.start, self.end, step_of(self.auction.minutes))


class LedgerEntry(Sealed):
    """MW gained (positive) or lost over a time range. `reference` names what caused it."""

    __tablename__ = "ledger_entries"
    sealed_columns = ("right_id", "kind", "start", "end", "mw", "rank", "reference", "recorded_at")

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), index=True)
    kind: Mapped[EntryKind]
    start: Mapped[datetime]
    end: Mapped[datetime]
    mw: Mapped[int]
    rank: Mapped[int]
    reference: Mapped[str]
    recorded_at: Mapped[datetime]


class DeadlineKind(StrEnum):
    NOMINATION = "nomination"
    TRANSFER = "transfer"


class KeptDeadline(Sealed):
    """A deadline that keeps the value which it had before the calendar changed.

    `day` is the day to nominate, or the first day of the period to transfer.
    """

    __tablename__ = "kept_deadlines"
    sealed_columns = ("right_id", "kind", "day", "due_at", "correct_by")

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), index=True)
    kind: Mapped[DeadlineKind]
    day: Mapped[date]
    due_at: Mapped[datetime]
    correct_by: Mapped[datetime]

    @property
    def deadlines(self) -> Deadlines:
        return Deadlines(self.due_at, self.correct_by)


class RightsDocumentNotice(Base):
    """A company has been told of its rights document for a day, and is not told again."""

    __tablename__ = "rights_document_notices"

    day: Mapped[date] = mapped_column(primary_key=True)
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), primary_key=True)
