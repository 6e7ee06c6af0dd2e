"""Money is a whole number of minor units: cents, or whole forints. It is rounded only here."""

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
    ALL = "ALL"
    BAM = "BAM"
    CHF = "CHF"
    CZK = "CZK"
    DKK = "DKK"
    GBP = "GBP"
    GEL = "GEL"
    MDL = "MDL"
    MKD = "MKD"
    NOK = "NOK"
    PLN = "PLN"
    RON = "RON"
    RSD = "RSD"
    SEK = "SEK"
    TRY = "TRY"
    UAH = "UAH"

    @property
    def decimals(self) -> int:
        return 0 if self is Currency.HUF else 2

    @property
    def roughly_a_euro(self) -> int:
        """About one euro in minor units. It serves to spot typing errors, never to convert."""
        return _ROUGHLY_A_EURO[self]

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


_ROUGHLY_A_EURO = {
    "EUR": 100,
    "HUF": 400,
    "ALL": 9800,
    "BAM": 196,
    "CHF": 94,
    "CZK": 2500,
    "DKK": 746,
    "GBP": 86,
    "GEL": 310,
    "MDL": 1950,
    "MKD": 6150,
    "NOK": 1170,
    "PLN": 425,
    "RON": 510,
    "RSD": 11700,
    "SEK": 1100,
    "TRY": 5000,
    "UAH": 4900,
}


def round_half_up(exact: Fraction) -> int:
    """Halves go away from zero, so that a credit mirrors its debit."""
    whole = floor(abs(exact) + Fraction(1, 2))
    return whole if exact >= 0 else -whole


def round_to_decimals(exact: Fraction, decimals: int) -> Decimal:
    return Decimal(round_half_up(exact * 10**decimals)).scaleb(-decimals)


def instalments(total: int, count: int) -> list[int]:
    """Equal parts rounded down; the last takes the rest (M1.8)."""
    part = total // count
    return [part] * (count - 1) + [total - part * (count - 1)]
