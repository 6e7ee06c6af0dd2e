"""Bank guarantees. Cash collateral is the participant's deposit."""

from datetime import date, datetime

from sqlalchemy import ColumnElement, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Big, Key, Sealed
from app.domain.credit import counts_until
from app.domain.money import Currency


class Guarantee(Sealed):
    """A bank guarantee. To extend or change one, a new one is entered and the old one released."""

    __tablename__ = "guarantees"
    sealed_columns = ("participant_id", "amount", "currency", "valid_until", "reference")
    watched_columns = ("released_at",)

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    amount: Mapped[Big]
    currency: Mapped[Currency]
    valid_until: Mapped[date]
    # The bank, and its number for the guarantee.
    reference: Mapped[str | None]
    released_at: Mapped[datetime | None]
    # When its participant was told that it is about to stop counting.
    warned_on: Mapped[date | None]

    calls: Mapped[list["GuaranteeCall"]] = relationship(lazy="selectin", viewonly=True)

    @property
    def left(self) -> int:
        """What has not been called."""
        return self.amount - sum(each.amount for each in self.calls)

    @classmethod
    def is_held(cls, day: date) -> ColumnElement[bool]:
        """The condition that it is neither released nor expired on a day."""
        return cls.released_at.is_(None) & (cls.valid_until >= day)

    @property
    def counts_until(self) -> date:
        return counts_until(self.valid_until)


class GuaranteeCall(Sealed):
    """What the office has demanded of the bank for an invoice. The money comes as a payment."""

    __tablename__ = "guarantee_calls"
    sealed_columns = ("guarantee_id", "invoice_id", "amount", "called_on")

    id: Mapped[Key]
    guarantee_id: Mapped[int] = mapped_column(ForeignKey("guarantees.id"), index=True)
    invoice_id: Mapped[int] = mapped_column(ForeignKey("invoices.id"), index=True)
    amount: Mapped[Big]
    called_on: Mapped[date]
