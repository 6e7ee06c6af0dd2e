"""The series of dated rates that finance maintains."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from app.domain.text import Text


class Series(StrEnum):
    EUR_HUF = "eur_huf"
    BASE_HU = "base_hu"
    BASE_AT = "base_at"
    BASE_ECB = "base_ecb"
    EURIBOR_1M = "euribor_1m"
    VAT_HU = "vat_hu"
    VAT_AT = "vat_at"
    VAT_SK = "vat_sk"

    @property
    def label(self) -> Text:
        return _LABELS[self]

    @property
    def is_quoted_daily(self) -> bool:
        """A market's rate goes stale; one that an authority sets holds until it is changed."""
        return self in (Series.EUR_HUF, Series.EURIBOR_1M)

    def problem_with(self, value: Decimal) -> Text | None:
        """Catches a slipped decimal mark, or a fraction given for a percentage."""
        usual = (1, 50) if self.startswith("vat") else (-5, 50)
        low, high = (100, 2000) if self is Series.EUR_HUF else usual
        if int(value.normalize().as_tuple().exponent) < -4:
            return Text("{value} has more than four decimals.", value=f"{value:f}")
        if low <= value <= high:
            return None
        return Text(
            "{value} is no plausible {rate}. Give one from {low} to {high}.",
            value=f"{value:f}",
            rate=self.label,
            low=low,
            high=high,
        )


_LABELS = {
    Series.EUR_HUF: Text("exchange rate (HUF per EUR)"),
    Series.BASE_HU: Text("Hungarian base rate (%)"),
    Series.BASE_AT: Text("Austrian base rate (%)"),
    Series.BASE_ECB: Text("ECB base rate (%)"),
    Series.EURIBOR_1M: Text("1-month EURIBOR (%)"),
    Series.VAT_HU: Text("Hungarian VAT rate (%)"),
    Series.VAT_AT: Text("Austrian VAT rate (%)"),
    Series.VAT_SK: Text("Slovak VAT rate (%)"),
}
# What a sandbox uses on any date for which nothing was entered.
SAMPLES = {
    Series.EUR_HUF: Decimal("400.00"),
    Series.BASE_HU: Decimal("6.00"),
    Series.BASE_AT: Decimal("1.50"),
    Series.BASE_ECB: Decimal("2.00"),
    Series.EURIBOR_1M: Decimal("2.00"),
}


class DatedRate(NamedTuple):
    series: Series
    day: date
    value: Decimal
