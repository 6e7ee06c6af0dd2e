"""What winners owe for their rights, in the parts in which it is invoiced."""

from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Big, Key, Sealed
from app.db.tables.rights import Right
from app.domain.billing import Terms
from app.domain.periods import Period


class Charge(Sealed):
    """A part of an award to invoice on a day. Only `invoice_id` and `dropped` change later."""

    __tablename__ = "charges"
    watched_columns = ("invoice_id", "dropped")
    __table_args__ = (Index(None, "invoice_id", "dropped", "bill_on"),)
    sealed_columns = (
        *("right_id", "bill_on", "carry_to", "first_day", "last_day"),
        *("amount", "terms", "instalment", "awarded"),
    )
    sealed_if_set = ("billed_formerly",)

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), index=True)
    bill_on: Mapped[date]
    carry_to: Mapped[date | None]
    first_day: Mapped[date]
    last_day: Mapped[date]
    amount: Mapped[Big]
    terms: Mapped[Terms]
    instalment: Mapped[int | None]
    # Position, MW and price for the band, or for each hour won.
    awarded: Mapped[list[Any]]
    invoice_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"))

    dropped: Mapped[bool] = mapped_column(default=False)
    # True where a former system has invoiced it. It still counts as its border's income.
    billed_formerly: Mapped[bool | None]

    right: Mapped[Right] = relationship(lazy="joined", innerjoin=True)

    @classmethod
    def unbilled(cls) -> ColumnElement[bool]:
        return cls.invoice_id.is_(None) & ~cls.dropped & cls.billed_formerly.is_(None)


class VoidedFee(Sealed):
    """The part of a charge that is for hours which an annulment has voided.

    It is credited once the charge is invoiced, or `needless` if that invoice is cancelled first.
    """

    __tablename__ = "voided_fees"
    watched_columns = ("credit_note_id", "needless")
    sealed_columns = ("charge_id", "first_day", "last_day", "amount")

    id: Mapped[Key]
    charge_id: Mapped[int] = mapped_column(ForeignKey("charges.id"), index=True)
    first_day: Mapped[date]
    last_day: Mapped[date]
    amount: Mapped[Big]
    credit_note_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"))
    needless: Mapped[bool] = mapped_column(default=False)

    charge: Mapped[Charge] = relationship(lazy="joined", innerjoin=True)

    @property
    def days(self) -> Period:
        return Period(self.first_day, self.last_day)

    @classmethod
    def uncredited(cls) -> ColumnElement[bool]:
        return cls.credit_note_id.is_(None) & ~cls.needless
