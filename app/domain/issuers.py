"""The offices that issue documents: the currency of their books, and their bank accounts."""

from typing import NamedTuple

from app.domain.errors import NotFound, quoted
from app.domain.money import Currency
from app.domain.text import Text

_OWN_CURRENCIES = {"HU": Currency.HUF, "AT": Currency.EUR, "SK": Currency.EUR}
OFFICES = tuple(_OWN_CURRENCIES)


class BankAccount(NamedTuple):
    """An issuer's default account has no `currency`: it takes each that has none of its own."""

    bank: str
    iban: str
    bic: str | None = None
    currency: Currency | None = None


def require_office(country: str) -> None:
    if country not in OFFICES:
        raise NotFound(Text("There is no issuer in {country}.", country=quoted(country)))


def own_currency(issuer: str) -> Currency:
    """The currency in which an issuer keeps its books and pays its VAT."""
    return _OWN_CURRENCIES[issuer]
