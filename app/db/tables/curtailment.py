"""Curtailments and their compensation."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Big, Key, Sealed
from app.db.tables.billing import Invoice
from app.db.tables.borders import Directed
from app.db.tables.rights import Right
from app.domain.curtailment import Cut
from app.domain.hours import Span, Window, step_of


class Curtailment(Sealed, Directed):
    """A limit on a direction. A reversal sets `reversed_from`, from which hours are restored."""

    __tablename__ = "curtailments"
    watched_columns = ("reversed_from",)
    __table_args__ = (Index(None, "source", "sink", "end"),)
    sealed_columns = (
        *("source", "sink", "start", "end", "remaining_mw", "before_mw"),
        *("reason", "force_majeure", "entered_at"),
    )
    sealed_if_set = ("minutes", "emergency")

    id: Mapped[Key]
    # The length of each step of the lists of MW, if it is a part of an hour.
    minutes: Mapped[int | None]
    start: Mapped[datetime]
    end: Mapped[datetime]
    remaining_mw: Mapped[list[Any]]
    before_mw: Mapped[list[Any]]
    reason: Mapped[str]
    force_majeure: Mapped[bool]
    # Null, not false, where it is not an emergency.
    emergency: Mapped[bool | None]
    entered_at: Mapped[datetime]
    reversed_from: Mapped[datetime | None]
    reversal_reason: Mapped[str | None]

    @property
    def window(self) -> Window:
        return Window(self.start, self.end, step_of(self.minutes))

    @property
    def in_force(self) -> Window:
        return Window(self.start, self.reversed_from or self.end, step_of(self.minutes))

    @property
    def limits(self) -> list[Span]:
        """What remains in the hours in force, 0 MW included."""
        return [Span(*run) for run in self.in_force.runs(self.remaining_mw[: len(self.in_force)])]

    @property
    def reference(self) -> str:
        return f"curtailment {self.id}"


class Compensation(Sealed):
    """What one curtailment earns one right in one month. A reversal adds a negative row.

    Where it is self-billed, this holds only the MW, and a `Remuneration` has their worth.
    """

    __tablename__ = "compensations"
    watched_columns = ("credit_note_id", "offset")
    __table_args__ = (Index(None, "credit_note_id", "bill_on"),)
    sealed_columns = ("curtailment_id", "right_id", "month", "cut_rows", "amount", "bill_on")

    id: Mapped[Key]
    curtailment_id: Mapped[int] = mapped_column(ForeignKey("curtailments.id"), index=True)
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), index=True)
    month: Mapped[date] = mapped_column(index=True)
    cut_rows: Mapped[list[Any]]
    amount: Mapped[Big]
    # None where there is nothing to credit.
    bill_on: Mapped[date | None]
    credit_note_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"))
    # It needs no credit note: a reversal cancelled it out, or the fee was never owed.
    offset: Mapped[bool] = mapped_column("cancelled_out", default=False)

    right: Mapped[Right] = relationship(lazy="joined", innerjoin=True)
    curtailment: Mapped[Curtailment] = relationship(lazy="selectin")
    credit_note: Mapped[Invoice | None] = relationship(lazy="selectin")

    @property
    def cuts(self) -> list[Cut]:
        return self.cuts_in(self.cut_rows)

    @staticmethod
    def cuts_in(cut_rows: list[Any]) -> list[Cut]:
        return [
            Cut(datetime.fromisoformat(start), datetime.fromisoformat(end), mw, price)
            for start, end, mw, price in cut_rows
        ]
