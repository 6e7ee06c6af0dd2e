"""Sheets, standing bids, and the drafts of both."""

from dataclasses import replace
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey, Index, SQLColumnExpression, func, select, tuple_
from sqlalchemy.orm import Mapped, aliased, mapped_column, relationship

from app.db.tables.auctions import Auction
from app.db.tables.base import Key, Sealed
from app.db.tables.borders import Directed
from app.domain.bids import Bid, Flaw
from app.domain.drafts import DraftStatus
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.product import ProductKind
from app.domain.sheets import Recurring
from app.domain.text import Text


class Channel(StrEnum):
    ONLINE = "online"
    PAPER = "paper"
    STANDING = "standing"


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
    # A paper entry that the office made in error, or standing bids whose place one took after
    # clearing. It stays on record, and counts for nothing.
    struck_at: Mapped[datetime | None]

    @classmethod
    def unstruck(cls) -> ColumnElement[bool]:
        return cls.struck_at.is_(None)

    @classmethod
    def is_in_force(cls) -> ColumnElement[bool]:
        """The condition that a sheet has bids, and has been neither replaced nor withdrawn."""
        later = aliased(cls)
        superseding = select(later.id).where(
            later.auction_id == cls.auction_id,
            later.participant_id == cls.participant_id,
            later.struck_at.is_(None),
            tuple_(later.received_at, later.id) > tuple_(cls.received_at, cls.id),
        )
        return cls.bid_rows.is_not(None) & cls.unstruck() & ~superseding.exists()


class SetAhead(Submission, Directed):
    """Bids that may outlast their border's settings, so they keep their currency and resolution."""

    __abstract__ = True

    currency: Mapped[Currency]
    # The length of an interval, if it is a part of an hour.
    minutes: Mapped[int | None]

    @staticmethod
    def columns_for(kind: ProductKind) -> dict[str, Any]:
        return {"currency": kind.currency, "minutes": kind.part_minutes}

    def as_set(self, kind: ProductKind) -> ProductKind:
        """The kind of product that these bids were set for. They fit only if that equals `kind`."""
        return replace(kind.in_minutes(self.minutes), currency=self.currency)


class StandingBids(SetAhead):
    """Bids for every coming auction of a direction and timeframe. Positions go by the clock."""

    __tablename__ = "standing_bids"
    __table_args__ = (Index(None, "source", "sink", "participant_id"),)
    sealed_columns = ("source", "sink", "currency", *_SUBMITTED)
    sealed_if_set = ("other_timeframe", "minutes")

    # Null for shadow auctions.
    other_timeframe: Mapped[Timeframe | None]

    @property
    def timeframe(self) -> Timeframe:
        return self.other_timeframe or Timeframe.SHADOW

    @classmethod
    def are_for(cls, timeframe: Timeframe | SQLColumnExpression[Timeframe]) -> ColumnElement[bool]:
        return func.coalesce(cls.other_timeframe, Timeframe.SHADOW) == timeframe


class DraftSheet(SetAhead):
    """Bids for an auction or, with none, standing bids. They never change: an edit is a new row.

    So whoever approves a draft's id approves exactly the bids that were shown under it.
    """

    __tablename__ = "draft_sheets"
    __table_args__ = (Index(None, "participant_id", "status"), Index(None, "status"))
    sealed_columns = ("auction_id", "source", "sink", "timeframe", "currency", *_SUBMITTED)
    sealed_if_set = ("minutes",)
    watched_columns = ("status", "submitter_id", "approver_id")

    auction_id: Mapped[int | None] = mapped_column(ForeignKey("auctions.id"))
    timeframe: Mapped[Timeframe]
    status: Mapped[DraftStatus]
    status_at: Mapped[datetime]
    submitter_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    approver_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    failure: Mapped[Text | None]

    auction: Mapped[Auction | None] = relationship(lazy="joined")

    @property
    def recurring(self) -> Recurring:
        return Recurring(self.direction, self.timeframe)

    @property
    def subject(self) -> str:
        """As on the receipt that it will get. A company has one unfinished draft for each."""
        return self.auction.code if self.auction else str(self.recurring)
