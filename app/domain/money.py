"""Money is a whole number of minor units: euro cents, or forints. It is rounded only here."""

from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from math import floor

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
        """For people: `1 570.46`, with spaces because a comma is Hungary's decimal mark."""
        return f"{self.exact(minor):,f}".replace(",", "\N{NO-BREAK SPACE}")

    def shown(self, minor: int) -> str:
        return f"{self.grouped(minor)} {self}"


def round_half_up(exact: Fraction) -> int:
    """Halves go away from zero, so that a credit mirrors its debit."""
    whole = floor(abs(exact) + Fraction(1, 2))
    return whole if exact >= 0 else -whole


def instalments(total: int, count: int) -> list[int]:
    """Equal parts rounded down; the last takes the rest (M1.8)."""
    part = total // count
    return [part] * (count - 1) + [total - part * (count - 1)]
