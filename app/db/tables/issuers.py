"""The offices that issue documents, and rates."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base
from app.domain import parties
from app.domain.invoices import Party
from app.domain.issuers import BankAccount
from app.domain.money import Currency
from app.domain.text import Text
from app.domain.vat import TaxProfile


class Office(Base):
    """A legal entity that issues documents, and keeps books. Its id begins their numbers."""

    __tablename__ = "offices"
    watched_columns = ("country", "currency", "languages", "position")

    id: Mapped[str] = mapped_column(primary_key=True)
    country: Mapped[str]
    # The currency of its books, and of its VAT.
    currency: Mapped[Currency]
    # The languages of its documents.
    languages: Mapped[list[Any]]
    position: Mapped[int]

    @property
    def tax_profile(self) -> TaxProfile:
        return TaxProfile.of(self.country)


class Issuer(Base):
    """An auction office's invoicing details. There is no row until they are filled in."""

    __tablename__ = "issuers"
    watched_columns = ("name", "address", "tax_number", "vat_id", "bank", "iban", "bic")
    watched_if_set = ("postcode", "city", "group_tax_number", "currency_accounts")

    # The first offices were named after their countries, and so is their column.
    id: Mapped[str] = mapped_column("country", primary_key=True)
    name: Mapped[str]
    address: Mapped[str]
    # Set only where the address does not say them.
    postcode: Mapped[str | None]
    city: Mapped[str | None]
    tax_number: Mapped[str]
    group_tax_number: Mapped[str | None]
    vat_id: Mapped[str]
    # The default account.
    bank: Mapped[str]
    iban: Mapped[str]
    bic: Mapped[str | None]
    # The bank, IBAN and BIC for each currency that has an account of its own.
    currency_accounts: Mapped[dict[str, Any] | None]

    office: Mapped[Office] = relationship(
        primaryjoin="foreign(Issuer.id) == Office.id", lazy="joined", viewonly=True
    )

    @property
    def stated(self) -> Party:
        """Its details as they are stored, without an account. `parties` completes them."""
        return Party(
            self.name,
            self.address,
            self.office.country,
            self.tax_number or None,
            self.vat_id,
            postcode=self.postcode,
            city=self.city,
            group_tax_number=self.group_tax_number,
        )

    @property
    def details(self) -> Party:
        """As a form shows them: with the postcode, the city and the default account."""
        postcode, city, _ = parties.address_of(self.stated)
        return replace(
            self.stated, postcode=postcode, city=city, bank=self.bank, iban=self.iban, bic=self.bic
        )

    @property
    def warnings(self) -> list[Text]:
        return parties.warnings(self.stated, as_issuer=True)

    @property
    def own_currency(self) -> Currency:
        return self.office.currency

    @property
    def accounts(self) -> list[BankAccount]:
        """The default account, and then those of single currencies."""
        return [
            BankAccount(self.bank, self.iban, self.bic),
            *(
                BankAccount(bank, iban, bic, Currency(currency))
                for currency, (bank, iban, bic) in sorted((self.currency_accounts or {}).items())
            ),
        ]

    def account_in(self, currency: Currency) -> BankAccount:
        default, *others = self.accounts
        return next((each for each in others if each.currency is currency), default)


class Rate(Base):
    """A dated figure of one series: a VAT rate, an exchange rate or a base rate."""

    __tablename__ = "rates"

    series: Mapped[str] = mapped_column(primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    value: Mapped[Decimal]
