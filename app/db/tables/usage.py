"""What happens to rights after the auction: transfers, nominations and curtailments."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Big, Key, Sealed
from app.db.tables.billing import Invoice
from app.db.tables.borders import Directed
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.curtailment import Cut
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.transfers import TransferStatus, period_of


class Transfer(Sealed):
    """The seller's notice is sealed. The outcome is filled in later, and proved by the ledger."""

    __tablename__ = "transfers"
    watched_columns = ("status", "cai")
    sealed_columns = ("right_id", "buyer_id", "first_days", "mw", "noticed_at", "deadline")

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), index=True)
    buyer_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    first_days: Mapped[list[Any]]
    mw: Mapped[int]
    noticed_at: Mapped[datetime]
    deadline: Mapped[datetime]
    status: Mapped[TransferStatus] = mapped_column(index=True)
    decided_at: Mapped[datetime | None]
    reason: Mapped[str | None]
    cai: Mapped[str | None]
    pdf: Mapped[bytes | None] = mapped_column(deferred=True)

    right: Mapped[Right] = relationship(lazy="joined", innerjoin=True)
    buyer: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)

    @property
    def periods(self) -> list[Period]:
        return [period_of(date.fromisoformat(day)) for day in self.first_days]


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
    """For each right, day and partner, the one received last counts."""

    __tablename__ = "nominations"
    __table_args__ = (Index(None, "right_id", "day"),)
    sealed_columns = ("right_id", "day", "partner", "mw", "received_at")

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"))
    day: Mapped[date]
    partner: Mapped[str]
    mw: Mapped[list[Any]]
    received_at: Mapped[datetime]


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
    # Where the neighbour names the partner in every row.
    by_partner: Mapped[dict[str, Any] | None]


class Curtailment(Sealed, Directed):
    """A reversal fills in `reversed_from`: the hours from then on are restored."""

    __tablename__ = "curtailments"
    watched_columns = ("reversed_from",)
    __table_args__ = (Index(None, "source", "sink", "end"),)
    sealed_columns = (
        *("source", "sink", "start", "end", "remaining_mw", "before_mw"),
        *("reason", "force_majeure", "entered_at"),
    )

    id: Mapped[Key]
    start: Mapped[datetime]
    end: Mapped[datetime]
    remaining_mw: Mapped[list[Any]]
    before_mw: Mapped[list[Any]]
    reason: Mapped[str]
    force_majeure: Mapped[bool]
    entered_at: Mapped[datetime]
    reversed_from: Mapped[datetime | None]
    reversal_reason: Mapped[str | None]

    @property
    def window(self) -> Window:
        return Window(self.start, self.end)

    @property
    def in_force(self) -> Window:
        return Window(self.start, self.reversed_from or self.end)

    @property
    def reference(self) -> str:
        return f"curtailment {self.id}"


class Compensation(Sealed):
    """What one curtailment earns one right in one month. A reversal adds a negative row."""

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
        return [
            Cut(datetime.fromisoformat(start), datetime.fromisoformat(end), mw, price)
            for start, end, mw, price in self.cut_rows
        ]

    @property
    def mwh(self) -> int:
        return sum(cut.mwh for cut in self.cuts)
