"""Closed months with their reports, and what finance sets for an issuer's books."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.db.tables.base import Base, Big, Key, Sealed
from app.domain.money import Currency
from app.domain.text import Text


class MonthClose(Sealed):
    __tablename__ = "month_closes"
    __table_args__ = (UniqueConstraint("issuer", "month"),)
    sealed_columns = (
        *("issuer", "month", "last_entry", "closed_at", "closed_by"),
        *("warning_rows", "rates", "earning_rows"),
    )

    id: Mapped[Key]
    issuer: Mapped[str]
    month: Mapped[date]
    # The last audit entry that its reports took in.
    last_entry: Mapped[Big]
    closed_at: Mapped[datetime]
    closed_by: Mapped[str]
    # The code and the text of each point that was still open.
    warning_rows: Mapped[list[Any]]
    # The exchange rates that its reports used. The books keep to them from then on.
    rates: Mapped[dict[str, Any]]
    # All income as it was known. The next month takes what has changed since.
    earning_rows: Mapped[list[Any]] = mapped_column(deferred=True)

    @staticmethod
    def rate_key(currency: Currency, day: date) -> str:
        """A rate's key in `rates`. The forint's came first, and go by their day alone."""
        return str(day) if currency is Currency.HUF else f"{currency} {day}"

    @property
    def warnings(self) -> list[tuple[str, Text]]:
        return [(code, Text.restored(text)) for code, text in self.warning_rows]


class ClosedReport(Sealed):
    """One report of a closed month, as it read at the close."""

    __tablename__ = "closed_reports"
    __table_args__ = (UniqueConstraint("issuer", "month", "name"),)
    sealed_columns = ("issuer", "month", "name", "content")

    id: Mapped[Key]
    issuer: Mapped[str]
    month: Mapped[date]
    name: Mapped[str]
    content: Mapped[dict[str, Any]]


class AccountCode(Base):
    """What an issuer's ERP calls one of our accounts or tax cases."""

    __tablename__ = "account_codes"
    __table_args__ = (UniqueConstraint("issuer", "account"),)
    watched_columns = ("issuer", "account", "code")

    id: Mapped[Key]
    issuer: Mapped[str]
    account: Mapped[str]
    code: Mapped[str | None]


class DebtorNumber(Base):
    """What an issuer's ERP calls a participant."""

    __tablename__ = "debtor_numbers"
    __table_args__ = (UniqueConstraint("issuer", "participant_id"),)
    watched_columns = ("issuer", "participant_id", "number")

    id: Mapped[Key]
    issuer: Mapped[str]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"))
    number: Mapped[str | None]


class NeighbourShare(Base):
    """The neighbouring operator's part of an issuer's income on a border, from a month on."""

    __tablename__ = "neighbour_shares"
    __table_args__ = (UniqueConstraint("issuer", "border", "first_month"),)
    watched_columns = ("issuer", "border", "first_month", "percent")

    id: Mapped[Key]
    issuer: Mapped[str]
    border: Mapped[str]
    first_month: Mapped[date]
    # None once it is withdrawn.
    percent: Mapped[Decimal | None]
