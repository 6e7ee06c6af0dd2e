"""The offices that issue documents: the currency of their books, and their bank accounts."""

from typing import NamedTuple

from babel.numbers import get_territory_currencies

from app.domain.invoices import NumberSeries
from app.domain.money import Currency

ISSUER_ID = "[A-Z]{2,6}"


class BankAccount(NamedTuple):
    """An issuer's account. The default one has no `currency`, and serves all the others."""

    bank: str
    iban: str
    bic: str | None = None
    currency: Currency | None = None


def usual_currency(country: str) -> Currency:
    """The country's own currency, or the euro if Tieline does not know that one."""
    own = get_territory_currencies(country)
    return next((each for each in Currency if each in own), Currency.EUR)


def can_be_confused(one: str, other: str) -> bool:
    """Whether one issuer's number prefix ends another's. Banks drop the hyphens that part them."""
    ours, theirs = ([issuer + each.value for each in NumberSeries] for issuer in (one, other))
    return any(a.endswith(b) or b.endswith(a) for a in ours for b in theirs)
