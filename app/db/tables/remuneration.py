"""Day-ahead prices, and what is self-billed for returned, unused and curtailed MW."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Big, Key, Sealed
from app.db.tables.rights import Right
from app.domain.periods import at
from app.domain.remuneration import CapPeriod, Cause, Run


class DayAheadPrices(Sealed):
    """One zone's prices on one day. The latest row counts."""

    __tablename__ = "day_ahead_prices"
    __table_args__ = (Index(None, "zone", "day"),)
    sealed_columns = ("zone", "day", "minutes", "prices", "entered_at")

    id: Mapped[Key]
    zone: Mapped[str]
    day: Mapped[date]
    minutes: Mapped[int]
    # Euro cents per MWh for each interval, or None where one is missing.
    prices: Mapped[list[Any]]
    entered_at: Mapped[datetime]


class CompensationTerms(Sealed):
    """A border's choices, from a month of delivery on. A later row replaces all from its month."""

    __tablename__ = "compensation_terms"
    sealed_columns = ("border", "first_month", "cap", "lacks_spread")

    id: Mapped[Key]
    border: Mapped[str] = mapped_column(ForeignKey("borders.country"))
    first_month: Mapped[date]
    cap: Mapped[CapPeriod | None]
    lacks_spread: Mapped[bool]


class RemuneratedMonth(Base):
    """A border's month of delivery in which MW earn something. It is worked out once it is over."""

    __tablename__ = "remunerated_months"

    border: Mapped[str] = mapped_column(primary_key=True)
    month: Mapped[date] = mapped_column(primary_key=True)
    # The audit entries at which it last changed, and up to which it has been worked out.
    changed_entry: Mapped[Big]
    valued_entry: Mapped[Big]
    # Whether a price was missing then, and the codes of the auctions that were unfinished.
    has_gaps: Mapped[bool] = mapped_column(default=False)
    awaited_codes: Mapped[list[Any] | None]

    @property
    def is_valued(self) -> bool:
        return self.valued_entry >= self.changed_entry


class Remuneration(Sealed):
    """What a right earns for one cause in one month. Each later row holds only what has changed."""

    __tablename__ = "remunerations"
    __table_args__ = (Index(None, "invoice_id", "needless", "bill_on"), Index(None, "month"))
    watched_columns = ("invoice_id", "needless")
    sealed_columns = (
        *("right_id", "month", "cause", "reference", "run_rows", "waiting_days"),
        *("mw_minutes", "claim", "amount", "under_cap", "bill_on"),
    )

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), index=True)
    month: Mapped[date]
    cause: Mapped[Cause]
    # The auction that took a return, or the curtailment, as the ledger names it.
    reference: Mapped[str]
    run_rows: Mapped[list[Any]] = mapped_column(deferred=True)
    # All the days that lack a price, as things stood.
    waiting_days: Mapped[list[Any]]
    mw_minutes: Mapped[Big]
    # What its runs are worth, and what is paid. They differ only by a border's cap.
    claim: Mapped[Big]
    amount: Mapped[Big]
    under_cap: Mapped[bool]
    bill_on: Mapped[date]
    invoice_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"))
    # It came to nothing, so it has no document.
    needless: Mapped[bool]

    right: Mapped[Right] = relationship(lazy="selectin")

    @property
    def runs(self) -> list[Run]:
        start = at(self.month)
        return [Run.restored(row, start) for row in self.run_rows]

    @classmethod
    def unbilled(cls) -> ColumnElement[bool]:
        return cls.invoice_id.is_(None) & ~cls.needless
