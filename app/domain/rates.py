"""The series of dated rates that finance maintains."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from app.domain.money import Currency
from app.domain.text import Text

BASE_RATE = "base_[a-z]{2,6}|euribor_1m"
SERIES_NAME = f"{BASE_RATE}|vat_[a-z]{{2,6}}|eur_({'|'.join(map(str.lower, Currency))})"
# What a sandbox takes for a base rate that was not entered.
_SAMPLE_PERCENTS = {"base_hu": "6.00", "base_at": "1.50"}


class RateSeries(str):
    """The name of a series of rates, like `eur_gbp`, `vat_hu` or `base_ecb`."""

    __slots__ = ()

    @classmethod
    def per_euro(cls, currency: Currency) -> "RateSeries":
        return cls(f"eur_{currency.lower()}")

    @classmethod
    def vat_of(cls, issuer: str) -> "RateSeries":
        return cls(f"vat_{issuer.lower()}")

    @property
    def _subject(self) -> str:
        return self.partition("_")[2].upper()

    @property
    def currency(self) -> Currency | None:
        return Currency(self._subject) if self.startswith("eur_") else None

    @property
    def label(self) -> Text:
        if self.currency:
            return Text("exchange rate ({currency} per EUR)", currency=self._subject)
        if self.startswith("vat_"):
            return Text("VAT rate of {issuer} (%)", issuer=self._subject)
        if self.startswith("base_"):
            return Text("base rate of {bank} (%)", bank=self._subject)
        return Text("1-month EURIBOR (%)")

    @property
    def is_quoted_daily(self) -> bool:
        """A market's rate goes stale; one that an authority sets holds until it is changed."""
        return self.startswith(("eur_", "euribor_"))

    @property
    def sample(self) -> Decimal | None:
        """What a sandbox uses on any date for which nothing was entered."""
        if currency := self.currency:
            return currency.exact(currency.roughly_a_euro).quantize(Decimal("0.01"))
        return None if self.startswith("vat_") else Decimal(_SAMPLE_PERCENTS.get(self, "2.00"))

    def _plausible_range(self) -> tuple[Decimal, Decimal]:
        if currency := self.currency:
            usual = currency.exact(currency.roughly_a_euro)
            return usual / 4, usual * 5
        return Decimal(1 if self.startswith("vat_") else -5), Decimal(50)

    def problem_with(self, value: Decimal) -> Text | None:
        """Why a value is implausible, as with a misplaced decimal mark or 0.27 for 27%."""
        low, high = self._plausible_range()
        # The ECB quotes a pound with five decimals.
        most_decimals = 5 if high < 10 else 4
        decimals = -int(value.normalize().as_tuple().exponent)
        if decimals > most_decimals:
            return Text(
                "{value} has more than {count} decimals.", value=f"{value:f}", count=most_decimals
            )
        if low <= value <= high:
            return None
        return Text(
            "{value} is no plausible {rate}. Give one from {low} to {high}.",
            value=f"{value:f}",
            rate=self.label,
            low=low,
            high=high,
        )


class DatedRate(NamedTuple):
    series: RateSeries
    day: date
    value: Decimal
