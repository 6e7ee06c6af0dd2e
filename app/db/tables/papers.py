"""The operator's rule documents and notices, and the files that companies hand in."""

from datetime import date, datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key, Sealed
from app.db.tables.participants import Participant


class RuleDocument(Sealed):
    """One version of a legal text, as a PDF. The versions of one text share their title."""

    __tablename__ = "rule_documents"
    sealed_columns = ("title", "version", "effective_on", "pdf", "published_at")
    watched_columns = ("withdrawn_at",)

    id: Mapped[Key]
    title: Mapped[str]
    version: Mapped[str]
    effective_on: Mapped[date]
    pdf: Mapped[bytes] = mapped_column(deferred=True)
    published_at: Mapped[datetime]
    withdrawn_at: Mapped[datetime | None]


class RuleAcceptance(Sealed):
    __tablename__ = "rule_acceptances"
    sealed_columns = ("document_id", "participant_id", "accepted_by", "accepted_at")

    id: Mapped[Key]
    document_id: Mapped[int] = mapped_column(ForeignKey("rule_documents.id"), index=True)
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    # A user of the company, or of the office where that has recorded a signed paper.
    accepted_by: Mapped[str]
    accepted_at: Mapped[datetime]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)


class MarketNotice(Sealed):
    __tablename__ = "market_notices"
    sealed_columns = ("title", "text", "border", "published_at")
    watched_columns = ("withdrawn_at",)

    id: Mapped[Key]
    title: Mapped[str]
    text: Mapped[str]
    # None for a notice that concerns the whole market.
    border: Mapped[str | None]
    published_at: Mapped[datetime]
    withdrawn_at: Mapped[datetime | None]


class CompanyFile(Base):
    """A company's file. It may hold personal data, so it can be deleted. The chain has its hash."""

    __tablename__ = "company_files"

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    name: Mapped[str]
    ending: Mapped[str]
    size: Mapped[int]
    data: Mapped[bytes] = mapped_column(deferred=True)
    added_by: Mapped[str]
    added_at: Mapped[datetime]
