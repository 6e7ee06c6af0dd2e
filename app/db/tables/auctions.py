"""Auctions, the sheets sent to them, and their results."""

from datetime import date, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key, Sealed
from app.db.tables.borders import Directed
from app.domain.auctions import Hold, Reduction
from app.domain.bids import Bid, Flaw
from app.domain.money import Currency
from app.domain.periods import Period, Timeframe, period_name
from app.domain.rulebook import Rulebook
from app.rulebooks import loader


class Stage(StrEnum):
    """Whether a `pending` auction is announced, open or closed follows from the clock."""

    PENDING = "pending"
    CLEARED = "cleared"
    PUBLISHED = "published"
    CANCELLED = "cancelled"


UNFINISHED = (Stage.PENDING, Stage.CLEARED)


class Channel(StrEnum):
    ONLINE = "online"
    PAPER = "paper"
    STANDING = "standing"


class RulebookText(Base):
    """A rulebook as it stood when an auction was announced."""

    __tablename__ = "rulebook_texts"
    watched_columns = ("text",)

    id: Mapped[Key]
    sha256: Mapped[str] = mapped_column(unique=True)
    text: Mapped[str]


class Auction(Directed):
    __tablename__ = "auctions"
    watched_columns = (
        *("code", "source", "sink", "timeframe", "first_day", "last_day", "rulebook_text_id"),
        *("stage", "atc_mw", "atc_at_gate_mw", "reduction_rows"),
        *("opens_at", "closes_at", "fallback_at"),
    )
    __table_args__ = (Index(None, "source", "sink", "last_day"), Index(None, "stage", "closes_at"))

    id: Mapped[Key]
    code: Mapped[str] = mapped_column(unique=True)
    timeframe: Mapped[Timeframe]
    first_day: Mapped[date]
    last_day: Mapped[date]
    rulebook_text_id: Mapped[int] = mapped_column(ForeignKey("rulebook_texts.id"))
    stage: Mapped[Stage] = mapped_column(default=Stage.PENDING)
    scheduled: Mapped[bool] = mapped_column(default=False)
    atc_mw: Mapped[list[Any] | None]
    # Set only where a curtailment lowered the ATC after the gate.
    atc_at_gate_mw: Mapped[list[Any] | None]
    reduction_rows: Mapped[list[Any]] = mapped_column(default=list)
    atc_at: Mapped[datetime]
    opens_at: Mapped[datetime]
    closes_at: Mapped[datetime] = mapped_column(index=True)
    results_at: Mapped[datetime]
    warned_at: Mapped[datetime | None]
    fallback_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    # When a sheet stamped before the gate, for this auction or another, last left the queue.
    drained_at: Mapped[datetime | None]
    # Public announcements, as pairs of time and text.
    notice_rows: Mapped[list[Any]] = mapped_column(default=list)
    # Why timed work leaves clearing and publishing to the office.
    hold: Mapped[Hold | None]
    # The office gave another ATC than the proposed one.
    atc_overridden: Mapped[bool] = mapped_column(default=False)
    # What is free has changed since the ATC was set.
    atc_outdated: Mapped[bool] = mapped_column(default=False)
    failure: Mapped[str | None]
    failed_at: Mapped[datetime | None]

    rulebook_text: Mapped[RulebookText] = relationship(lazy="joined", innerjoin=True)

    @property
    def rulebook(self) -> Rulebook:
        return loader.parse(self.rulebook_text.text)

    @property
    def period(self) -> Period:
        return Period(self.first_day, self.last_day)

    @property
    def period_name(self) -> str:
        return period_name(self.timeframe, self.first_day)

    @property
    def reductions(self) -> list[Reduction]:
        return [
            Reduction(datetime.fromisoformat(start), datetime.fromisoformat(end), atc_mw)
            for start, end, atc_mw in self.reduction_rows
        ]

    @property
    def awaits_fallback(self) -> bool:
        return self.timeframe is Timeframe.SHADOW and self.fallback_at is None


class Submission(Sealed):
    """Bids as they arrived and as they were read. No bids means a withdrawal.

    The salt keeps a small sheet from being guessed from its hash in the audit chain.
    """

    __abstract__ = True

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"))
    received_at: Mapped[datetime]
    raw: Mapped[bytes] = mapped_column(deferred=True)
    sha256: Mapped[str]
    bid_rows: Mapped[list[Any] | None]
    salt: Mapped[str]

    @property
    def is_withdrawal(self) -> bool:
        return self.bid_rows is None

    @property
    def bids(self) -> list[Bid]:
        return bids_from_rows(self.bid_rows or ())


def bids_from_rows(rows: Any) -> list[Bid]:
    return [
        Bid(mw, price, position, indivisible, tuple(Flaw(*f) for f in flaws) if flaws else ())
        for mw, price, position, indivisible, flaws in rows
    ]


_SUBMITTED = ("participant_id", "received_at", "raw", "sha256", "bid_rows", "salt")


class Sheet(Submission):
    __tablename__ = "sheets"
    __table_args__ = (Index(None, "auction_id", "participant_id"),)
    sealed_columns = ("auction_id", "channel", *_SUBMITTED)

    auction_id: Mapped[int] = mapped_column(ForeignKey("auctions.id"))
    channel: Mapped[Channel]
    # A paper entry that the office made in error. It stays on record, and counts for nothing.
    struck_at: Mapped[datetime | None]

    @classmethod
    def unstruck(cls) -> ColumnElement[bool]:
        return cls.struck_at.is_(None)


class StandingBids(Submission, Directed):
    """Bids for every coming shadow auction of a direction. Positions are clock hours."""

    __tablename__ = "standing_bids"
    __table_args__ = (Index(None, "source", "sink", "participant_id"),)
    sealed_columns = ("source", "sink", "currency", *_SUBMITTED)

    currency: Mapped[Currency]


class Result(Sealed):
    """One clearing. Clearing again adds a row, and the latest counts."""

    __tablename__ = "results"
    sealed_columns = ("auction_id", "cleared_at", "cancelled", "intervals", "detail")

    id: Mapped[Key]
    auction_id: Mapped[int] = mapped_column(ForeignKey("auctions.id"), index=True)
    cleared_at: Mapped[datetime]
    cancelled: Mapped[bool]
    intervals: Mapped[list[Any]]
    detail: Mapped[dict[str, Any]] = mapped_column(deferred=True)
