"""The offices that issue documents: the currency of their books, and their bank accounts."""

from typing import NamedTuple

from app.domain.money import Currency

_OWN_CURRENCIES = {"HU": Currency.HUF, "AT": Currency.EUR, "SK": Currency.EUR}
OFFICES = tuple(_OWN_CURRENCIES)


class BankAccount(NamedTuple):
    """An issuer's default account has no `currency`: it takes each that has none of its own."""

    bank: str
    iban: str
    bic: str | None = None
    currency: Currency | None = None


def own_currency(issuer: str) -> Currency:
    """The currency in which an issuer keeps its books and pays its VAT."""
    return _OWN_CURRENCIES[issuer]
