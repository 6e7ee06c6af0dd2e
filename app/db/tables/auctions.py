"""Auctions, their results and the complaints about them."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey, Index
from sqlalchemy.orm import InstrumentedAttribute, Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key, Sealed
from app.db.tables.borders import Directed, RulebookText
from app.db.tables.participants import Participant
from app.domain.auctions import ComplaintStatus, Dates, Notice, Reduction, shrinkages
from app.domain.hours import Window
from app.domain.life_cycle import Hold, LifeCycle, Stage
from app.domain.periods import Period, Session, Timeframe, period_name
from app.domain.position import Awaited, Offer
from app.domain.product import Product
from app.domain.rulebook import Rulebook
from app.domain.series import Series
from app.domain.text import Text
from app.rulebooks import loader


class Auction(Directed):
    __tablename__ = "auctions"
    watched_columns = (
        *("code", "source", "sink", "timeframe", "first_day", "last_day", "rulebook_text_id"),
        *("stage", "atc_mw", "atc_at_gate_mw", "reduction_rows"),
        *("opens_at", "closes_at", "fallback_at"),
    )
    watched_if_set = (
        *("ntc_mw", "allocated_mw", "minutes", "clock_hours", "checks_credit"),
        *("contestable_until", "annulled_at", "returned_mw", "is_financial", "is_imported"),
        "is_taken_back",
    )
    __table_args__ = (
        Index(None, "source", "sink", "last_day"),
        Index(None, "stage", "closes_at"),
        Index(None, "stage", "first_day"),
    )

    id: Mapped[Key]
    code: Mapped[str] = mapped_column(unique=True)
    timeframe: Mapped[Timeframe]
    first_day: Mapped[date]
    last_day: Mapped[date]
    # The hours at which delivery starts and ends, if it sells a part of its day.
    clock_hours: Mapped[list[Any] | None]
    # The length of an interval, if it is a part of an hour.
    minutes: Mapped[int | None]
    rulebook_text_id: Mapped[int] = mapped_column(ForeignKey("rulebook_texts.id"))
    stage: Mapped[Stage] = mapped_column(default=Stage.PENDING)
    scheduled: Mapped[bool] = mapped_column(default=False)
    # True where its rulebook or its border asks for that, and otherwise null.
    checks_credit: Mapped[bool | None]
    # True where it sells financial transmission rights, and otherwise null.
    is_financial: Mapped[bool | None]
    # True where a former system held it, so that only its result is here, and otherwise null.
    is_imported: Mapped[bool | None]
    # True where an imported auction was annulled before any of its rights had begun here.
    is_taken_back: Mapped[bool | None]
    # The first day whose unused MW are not yet in the ledger, where its rulebook sells those.
    release_from: Mapped[date | None] = mapped_column(index=True)

    atc_mw: Mapped[list[Any] | None]
    # What holders have handed back into it. Its ATC and its reduction periods include that.
    returned_mw: Mapped[int | None]
    # What the ATC was derived from, for each interval. Set only where the rulebook publishes it.
    ntc_mw: Mapped[list[Any] | None]
    allocated_mw: Mapped[list[Any] | None]
    # Set only where a curtailment lowered the ATC after the gate.
    atc_at_gate_mw: Mapped[list[Any] | None]
    # Start, end and MW. One that only shows a curtailment to bidders has that curtailment's id too.
    reduction_rows: Mapped[list[Any]] = mapped_column(default=list)
    atc_at: Mapped[datetime]
    opens_at: Mapped[datetime]
    closes_at: Mapped[datetime] = mapped_column(index=True)
    results_at: Mapped[datetime]
    warned_at: Mapped[datetime | None]
    fallback_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    # Set at publication, where the result is provisional at first.
    contestable_until: Mapped[datetime | None]
    # Set where it was cancelled after its publication, which `finished_at` still dates.
    annulled_at: Mapped[datetime | None]
    # When a sheet stamped before the gate, for this auction or another, last left the queue.
    drained_at: Mapped[datetime | None]
    # Public announcements, each a time, its English and, in newer rows, its stored `Text`.
    notice_rows: Mapped[list[Any]] = mapped_column(default=list)
    # Why timed work leaves clearing and publishing to the office.
    hold: Mapped[Hold | None]
    # The office gave another ATC than the proposed one.
    atc_overridden: Mapped[bool] = mapped_column(default=False)
    failure: Mapped[Text | None]
    failed_at: Mapped[datetime | None]

    rulebook_text: Mapped[RulebookText] = relationship(lazy="joined", innerjoin=True)

    @property
    def rulebook(self) -> Rulebook:
        return loader.parse(self.rulebook_text.text)

    @property
    def period(self) -> Period:
        if self.clock_hours:
            return Session(self.first_day, self.last_day, *self.clock_hours)
        return Period(self.first_day, self.last_day)

    @property
    def dates(self) -> Dates:
        return Dates(self.atc_at, self.opens_at, self.closes_at, self.results_at)

    @property
    def product(self) -> Product:
        return self.product_with(self.atc_mw)

    def product_with(self, atc_mw: Sequence[int] | None) -> Product:
        rulebook, reductions = self.rulebook, self.announced_reductions
        shrinking = shrinkages(rulebook, reductions, atc_mw) if reductions else ()
        return Product(
            rulebook.kind.in_minutes(self.minutes),
            self.timeframe,
            self.period,
            shrinkages=shrinking,
        )

    @classmethod
    def product_columns(cls) -> tuple[InstrumentedAttribute[Any], ...]:
        """The columns that `product_from` needs, to spare loading auctions. Join the rulebook."""
        return RulebookText.text, cls.timeframe, cls.first_day, cls.clock_hours, cls.minutes

    @staticmethod
    def product_from(columns: Sequence[Any]) -> Product:
        """A product from the values of `product_columns`, without its reduction periods."""
        text, timeframe, day, hours, minutes = columns
        kind = loader.parse(text).kind.in_minutes(minutes)
        return kind.over(
            timeframe, Session(day, day, *hours) if hours else Period.of(timeframe, day)
        )

    @property
    def period_name(self) -> str:
        return period_name(self.timeframe, self.period)

    @property
    def announced_reductions(self) -> list[Reduction]:
        """The reduction periods that are part of the product, without those of curtailments."""
        return _reductions(row for row in self.reduction_rows if len(row) == len(Reduction._fields))

    def announce_reductions(self, periods: Iterable[Reduction]) -> None:
        """Replace the announced reduction periods. Those that show a curtailment stay."""
        curtailed = [row for row in self.reduction_rows if len(row) > len(Reduction._fields)]
        self.reduction_rows = [*reduction_rows(periods), *curtailed]

    @property
    def reductions(self) -> list[Reduction]:
        """The reduction periods as bidders see them. Where two overlap, the lower ATC counts."""
        rows = _reductions(self.reduction_rows)
        if rows == self.announced_reductions:
            return rows
        lowest_last = sorted(rows, key=lambda row: row.atc_mw, reverse=True)
        return Reduction.runs_of(Series.latest(self.product.delivery, lowest_last))

    @property
    def offer(self) -> Offer:
        """What it offers. Until it has an ATC, that is only what was returned into it."""
        returned_mw = self.returned_mw or 0
        if self.atc_mw is None and not returned_mw:
            raise AssertionError(f"{self.code} has no ATC, so it offers nothing yet")
        atc_mw = self.atc_mw or [returned_mw]
        return Offer(self.code, self.product, atc_mw, self.announced_reductions, returned_mw)

    @property
    def awaited(self) -> Awaited:
        return Awaited(self.code, self.product, self.atc_at, self.announced_reductions)

    @property
    def notices(self) -> list[Notice]:
        return [
            Notice(
                datetime.fromisoformat(at),
                Text.restored(text[0]) if text else Text.verbatim(english),
            )
            for at, english, *text in self.notice_rows
        ]

    @classmethod
    def was_published(cls) -> ColumnElement[bool]:
        return (cls.stage == Stage.PUBLISHED) | cls.annulled_at.is_not(None)

    @property
    def voided(self) -> Window | None:
        """The intervals that had not begun when it was annulled, or all of a mistaken import."""
        if self.is_taken_back:
            return self.product.delivery
        return self.product.delivery.after(self.annulled_at) if self.annulled_at else None

    @property
    def final_at(self) -> datetime | None:
        """When its published result became final, or will."""
        return (
            (self.contestable_until or self.finished_at) if self.stage is Stage.PUBLISHED else None
        )

    @property
    def awaits_fallback(self) -> bool:
        return self.life_cycle.awaits_fallback

    @property
    def life_cycle(self) -> LifeCycle:
        return LifeCycle(
            code=self.code,
            timeframe=self.timeframe,
            period=self.period,
            stage=self.stage,
            has_atc=self.atc_mw is not None,
            atc_at=self.atc_at,
            opens_at=self.opens_at,
            closes_at=self.closes_at,
            warned_at=self.warned_at,
            fallback_at=self.fallback_at,
            drained_at=self.drained_at,
            failed_at=self.failed_at if self.failure else None,
            hold=self.hold,
            is_annulled=self.annulled_at is not None,
            contestable_until=self.contestable_until,
        )


def reduction_rows(reductions: Iterable[Reduction]) -> list[list[object]]:
    return [[start.isoformat(), end.isoformat(), mw] for start, end, mw in sorted(reductions)]


def _reductions(rows: Iterable[list[Any]]) -> list[Reduction]:
    return [
        Reduction(datetime.fromisoformat(start), datetime.fromisoformat(end), atc_mw)
        for start, end, atc_mw, *_ in rows
    ]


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
    # A complaint with a file of evidence is the contestation of a provisional result.
    evidence: Mapped[bytes | None] = mapped_column(deferred=True)
    evidence_name: Mapped[str | None]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)
    auction: Mapped[Auction] = relationship(lazy="joined", innerjoin=True)

    @property
    def status(self) -> ComplaintStatus:
        if self.answered_at:
            return ComplaintStatus.ANSWERED
        return ComplaintStatus.ACKNOWLEDGED if self.acknowledged_at else ComplaintStatus.FILED
