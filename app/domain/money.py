"""Money is a whole number of minor units: euro cents, or forints. It is rounded only here."""

from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from math import floor

from app.domain.text import ENGLISH, Text

# With MAX_MW, this keeps a month of hourly charges, VAT included, inside 64 bits.
MAX_PRICE = 999_999_999


class Currency(StrEnum):
    EUR = "EUR"
    HUF = "HUF"

    @property
    def decimals(self) -> int:
        return 2 if self is Currency.EUR else 0

    def minor(self, amount: Decimal) -> int | None:
        """The amount in minor units, or None where that would take rounding."""
        numerator, denominator = amount.as_integer_ratio()
        units, rest = divmod(numerator * 10**self.decimals, denominator)
        return None if rest else int(units)

    def exact(self, minor: int) -> Decimal:
        return Decimal(minor).scaleb(-self.decimals)

    def plain(self, minor: int) -> str:
        """For programs: `1570.46`."""
        return f"{self.exact(minor):f}"

    def grouped(self, minor: int) -> str:
        """For documents: `1 570.46`."""
        return ENGLISH.number(self.exact(minor))

    def shown(self, minor: int) -> Text:
        return Text("{amount} {currency}", amount=self.exact(minor), currency=self.value)


def round_half_up(exact: Fraction) -> int:
    """Halves go away from zero, so that a credit mirrors its debit."""
    whole = floor(abs(exact) + Fraction(1, 2))
    return whole if exact >= 0 else -whole


def instalments(total: int, count: int) -> list[int]:
    """Equal parts rounded down; the last takes the rest (M1.8)."""
    part = total // count
    return [part] * (count - 1) + [total - part * (count - 1)]
