"""What an amount is worth in the currency of an issuer's books."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from app.domain.money import Currency, round_to_decimals


class Item(NamedTuple):
    """A document or a payment. It stays in the books at one rate until nothing is left of it.

    Its `amounts`, such as a net and a VAT, are converted one by one. It has the rate of its `day`
    unless it states one of its own.
    """

    amounts: tuple[Decimal, ...]
    day: date
    huf_per_eur: Decimal | None = None

    @property
    def total(self) -> Decimal:
        return sum(self.amounts, Decimal(0))


class Portion(NamedTuple):
    """What is `taken` from an item, after `earlier` was."""

    item: Item
    earlier: Decimal
    taken: Decimal

    @property
    def is_given_back(self) -> bool:
        return self.taken * self.item.total < 0


@dataclass(frozen=True, slots=True)
class Valuer:
    """Converts into `currency`. An answer is None where there is no rate: none is ever guessed."""

    currency: Currency
    per_euro_on: Callable[[Currency, date], Decimal | None]
    # A bank may book any currency, but rates are kept only for these.
    in_use: Collection[str]

    def converts(self, currency: str) -> bool:
        return currency in self.in_use

    def value(
        self, amount: Decimal, currency: str, day: date, huf_per_eur: Decimal | None = None
    ) -> Decimal | None:
        if currency == self.currency:
            return amount
        if not self.converts(currency):
            return None
        stated = {Currency.EUR: Decimal(1), Currency.HUF: huf_per_eur}
        own, other = (
            stated.get(each) or self.per_euro_on(each, day)
            for each in (self.currency, Currency(currency))
        )
        if not (own and other):
            return None
        return self._rounded(Fraction(amount) * Fraction(own) / Fraction(other))

    def of_portion(self, portion: Portion, currency: str) -> Decimal | None:
        """A portion's value. The running total is rounded, so an item's portions add up to it."""
        item, earlier, taken = portion
        if currency == self.currency:
            return taken
        values = [self.value(each, currency, item.day, item.huf_per_eur) for each in item.amounts]
        if None in values:
            return None
        factor = Fraction(sum(filter(None, values))) / Fraction(item.total)
        before, after = (Fraction(each) * factor for each in (earlier, earlier + taken))
        return self._rounded(after) - self._rounded(before)

    def _rounded(self, exact: Fraction) -> Decimal:
        return round_to_decimals(exact, self.currency.decimals)
