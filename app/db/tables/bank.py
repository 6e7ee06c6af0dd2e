"""The entries of the bank statements that were imported."""

from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.db.tables.base import Key, Sealed
from app.domain.bank_repeats import Sighting
from app.domain.statements import Balance, BankEntry, Page


class ImportedEntry(Sealed):
    """An entry as its first statement showed it, by which later statements are compared."""

    __tablename__ = "imported_entries"
    sealed_columns = (
        "key",
        "former_key",
        "account",
        "page",
        "amount",
        "currency",
        "booked_on",
        "stated_on",
        "reference",
        "counterparty",
        "bank_reference",
        "payment_id",
    )

    id: Mapped[Key]
    # The `bank_key` or `confirmed_by` of what it made or confirmed.
    key: Mapped[str] = mapped_column(unique=True)
    # Set where it was first imported before this table existed: its key then, and which part it is.
    former_key: Mapped[str | None] = mapped_column(unique=True)
    account: Mapped[str]
    page: Mapped[list[Any]]
    amount: Mapped[Decimal]
    currency: Mapped[str]
    booked_on: Mapped[date] = mapped_column(index=True)
    stated_on: Mapped[date] = mapped_column(index=True)
    reference: Mapped[str]
    counterparty: Mapped[str]
    bank_reference: Mapped[str]
    # None where it confirmed a deposit.
    payment_id: Mapped[int | None] = mapped_column(ForeignKey("payments.id"), index=True)

    @staticmethod
    def values_of(seen: Sighting, key: str, former_key: str | None) -> dict[str, Any]:
        entry, page = seen.entry, seen.page
        balances = (_stored(each) for each in (page.opening, page.closing))
        return {
            "key": key,
            "former_key": former_key,
            "account": seen.account,
            "page": [page.format, page.statement, page.number, *balances],
            "amount": entry.amount,
            "currency": entry.currency,
            "booked_on": entry.booked_on,
            "stated_on": entry.stated_on,
            "reference": entry.reference,
            "counterparty": entry.counterparty,
            "bank_reference": entry.bank_reference,
            "payment_id": seen.payment_id,
        }

    @property
    def sighting(self) -> Sighting:
        kind, statement, number, opening, closing = self.page
        entry = BankEntry(
            self.amount,
            self.currency,
            self.booked_on,
            self.reference,
            self.counterparty,
            self.bank_reference,
            self.stated_on,
        )
        page = Page(kind, statement, number, _restored(opening), _restored(closing))
        return Sighting(self.account, page, entry, self.payment_id)


def _stored(balance: Balance | None) -> list[str | None] | None:
    if balance is None:
        return None
    day = balance.day.isoformat() if balance.day else None
    return [f"{balance.amount:f}", balance.currency, day]


def _restored(stored: list[Any] | None) -> Balance | None:
    if stored is None:
        return None
    amount, currency, day = stored
    return Balance(Decimal(amount), currency, date.fromisoformat(day) if day else None)
