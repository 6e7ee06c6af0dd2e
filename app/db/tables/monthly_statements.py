"""The statements that net a participant's documents once a month."""

from datetime import date
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Big, Key, Sealed
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.domain.money import Currency


class MonthlyStatement(Sealed):
    """A month's documents, netted. It posts nothing. The participant pays a positive `balance`."""

    __tablename__ = "monthly_statements"
    __table_args__ = (UniqueConstraint("participant_id", "issuer", "currency", "month"),)
    sealed_columns = (
        *("number", "issuer", "participant_id", "month", "currency"),
        *("balance", "issued_on", "due_on", "parties"),
    )

    id: Mapped[Key]
    number: Mapped[str] = mapped_column(unique=True)
    issuer: Mapped[str]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"))
    # The first day of the month in which it was issued.
    month: Mapped[date]
    currency: Mapped[Currency]
    balance: Mapped[Big]
    issued_on: Mapped[date]
    due_on: Mapped[date]
    # The office's details and the company's, as they were then.
    parties: Mapped[list[Any]]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)
    parts: Mapped[list["StatementPart"]] = relationship(
        lazy="selectin", order_by="StatementPart.id", viewonly=True
    )

    @property
    def open_amount(self) -> int:
        """What is open now on its documents."""
        return sum(part.invoice.open_amount for part in self.parts)


class StatementPart(Sealed):
    """A document on a statement, with what was open on it after netting."""

    __tablename__ = "statement_parts"
    sealed_columns = ("statement_id", "invoice_id", "open_amount")

    id: Mapped[Key]
    statement_id: Mapped[int] = mapped_column(ForeignKey("monthly_statements.id"), index=True)
    invoice_id: Mapped[int] = mapped_column(ForeignKey("invoices.id"), unique=True)
    open_amount: Mapped[Big]

    invoice: Mapped[Invoice] = relationship(lazy="selectin")
