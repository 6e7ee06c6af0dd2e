"""Money that moved, what it was used for, and deposits."""

from datetime import date
from decimal import Decimal

from sqlalchemy import ColumnElement, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Big, Key, Sealed
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.domain.money import Currency
from app.domain.payments import Use
from app.domain.receivables import Remainder, minor_units
from app.domain.text import Text


class Payment(Sealed):
    """As the bank booked it. `unassigned` is the amount less its allocations, or None for 0."""

    __tablename__ = "payments"
    sealed_columns = ("amount", "currency", "paid_on", "reference", "counterparty", "bank_key")

    id: Mapped[Key]
    amount: Mapped[Decimal]
    currency: Mapped[str]
    paid_on: Mapped[date] = mapped_column(index=True)
    reference: Mapped[str]
    counterparty: Mapped[str]
    # What makes a statement's entry the same one when it is imported again.
    bank_key: Mapped[str | None] = mapped_column(unique=True)
    # The key of the statement's entry that confirmed a payment which was entered by hand.
    confirmed_by: Mapped[str | None] = mapped_column(unique=True)
    participant_id: Mapped[int | None] = mapped_column(ForeignKey("participants.id"), index=True)
    unassigned: Mapped[Decimal | None] = mapped_column(index=True)

    participant: Mapped[Participant | None] = relationship(lazy="joined")
    allocations: Mapped[list["Allocation"]] = relationship(
        lazy="selectin", order_by="Allocation.id", viewonly=True
    )

    @property
    def remainder(self) -> Remainder:
        return Remainder(self.unassigned or Decimal(0), self.currency)

    @property
    def status(self) -> str:
        if self.unassigned is None:
            return "matched"
        return "unmatched" if self.unassigned == self.amount else "overpaid"


class Allocation(Sealed):
    """Money put to one use. It lowers its document's open amount; a negative one undoes that."""

    __tablename__ = "allocations"
    sealed_columns = ("use", "payment_id", "invoice_id", "amount", "currency", "day", "note")
    sealed_if_set = ("decided_on",)

    id: Mapped[Key]
    use: Mapped[Use]
    payment_id: Mapped[int | None] = mapped_column(ForeignKey("payments.id"), index=True)
    invoice_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"), index=True)
    amount: Mapped[Decimal]
    currency: Mapped[str]
    day: Mapped[date] = mapped_column(index=True)
    # Set where the use was decided on a later day than its payment was entered. The books go by
    # that day, so that a closed month stays as it was. Interest goes by `day`.
    decided_on: Mapped[date | None] = mapped_column(index=True)
    note: Mapped[str]

    invoice: Mapped[Invoice | None] = relationship(lazy="joined")

    @property
    def minor_amount(self) -> int:
        """Only for an allocation to a document: other uses may hold any amount and currency."""
        return minor_units(self.amount, Currency(self.currency))

    @property
    def posted_on(self) -> date:
        return self.decided_on or self.day

    @classmethod
    def posted_between(cls, first: date, last: date) -> ColumnElement[bool]:
        at_once = cls.decided_on.is_(None) & cls.day.between(first, last)
        return at_once | cls.decided_on.between(first, last)


class DepositEntry(Sealed):
    """Euro cents received (positive), or drawn or returned (negative)."""

    __tablename__ = "deposit_entries"
    sealed_columns = ("participant_id", "amount", "booked_on", "note", "by_bank")
    sealed_if_set = ("note_text",)

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    amount: Mapped[Big]
    booked_on: Mapped[date]
    note: Mapped[str]
    note_text: Mapped[Text | None]
    # Entered as a bank movement of its own, not taken from a payment or put to an invoice.
    by_bank: Mapped[bool]

    @property
    def shown_note(self) -> Text:
        return self.note_text or Text.verbatim(self.note)
