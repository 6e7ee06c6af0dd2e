"""The offices that issue documents, and rates."""

from datetime import date
from decimal import Decimal

from sqlalchemy.orm import Mapped, mapped_column

from app.db.tables.base import Base


class Issuer(Base):
    """An auction office's invoicing details. There is no row until they are filled in."""

    __tablename__ = "issuers"
    watched_columns = ("name", "address", "tax_number", "vat_id", "bank", "iban", "bic")

    country: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    address: Mapped[str]
    tax_number: Mapped[str]
    vat_id: Mapped[str]
    bank: Mapped[str]
    iban: Mapped[str]
    bic: Mapped[str | None]


class Rate(Base):
    """A dated figure of one series: a VAT rate, an exchange rate or a base rate."""

    __tablename__ = "rates"

    series: Mapped[str] = mapped_column(primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    value: Mapped[Decimal]
