"""Everything said between the office and participants."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.auctions import Auction
from app.db.tables.base import Base, Key
from app.db.tables.participants import Participant
from app.domain.messages import Topic


class Message(Base):
    """The inbox, the archive and the outbox in one: mail is sent from these rows."""

    __tablename__ = "messages"
    __table_args__ = (Index(None, "participant_id", "read_at"),)

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    at: Mapped[datetime]
    incoming: Mapped[bool] = mapped_column(default=False)
    topic: Mapped[Topic]
    subject: Mapped[str]
    body: Mapped[str]
    # What the participant sent, where it was refused and so is stored nowhere else.
    attachment: Mapped[bytes | None] = mapped_column(deferred=True)
    auction_code: Mapped[str | None]
    # It tells something about bids, so staff see it only once its auction is published.
    sealed: Mapped[bool] = mapped_column(default=False)
    read_at: Mapped[datetime | None]
    # The mail times are real, also in a sandbox. No `mail_due_at` means nothing is waiting.
    mail_due_at: Mapped[datetime | None] = mapped_column(index=True)
    mail_attempts: Mapped[int] = mapped_column(default=0)
    mail_error: Mapped[str | None]
    mailed_at: Mapped[datetime | None]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)


class Complaint(Base):
    __tablename__ = "complaints"

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    auction_id: Mapped[int] = mapped_column(ForeignKey("auctions.id"))
    text: Mapped[str]
    filed_at: Mapped[datetime]
    answer_by: Mapped[date | None]
    regulator_by: Mapped[date | None]
    acknowledged_at: Mapped[datetime | None]
    answered_at: Mapped[datetime | None]
    answer: Mapped[str | None]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)
    auction: Mapped[Auction] = relationship(lazy="joined", innerjoin=True)

    @property
    def status(self) -> str:
        if self.answered_at:
            return "answered"
        return "acknowledged" if self.acknowledged_at else "filed"


class ReceivedDocument(Base):
    """The revision in force of an ENTSO-E document, and the auction or rights that it is about."""

    __tablename__ = "received_documents"

    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    mrid: Mapped[str] = mapped_column(primary_key=True)
    revision: Mapped[int]
    subjects: Mapped[list[Any]]
