"""The series of dated rates that finance maintains."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple


class Series(StrEnum):
    EUR_HUF = "eur_huf"
    VAT_HU = "vat_hu"
    VAT_AT = "vat_at"
    VAT_SK = "vat_sk"

    @property
    def label(self) -> str:
        return _LABELS[self]

    def problem_with(self, value: Decimal) -> str | None:
        """Catches a slipped decimal mark, or a fraction given for a percentage."""
        low, high = (100, 2000) if self is Series.EUR_HUF else (1, 50)
        if low <= value <= high:
            return None
        return f"{value:f} is no plausible {self.label}. Give one from {low} to {high}."


_LABELS = {
    Series.EUR_HUF: "exchange rate (HUF per EUR)",
    Series.VAT_HU: "Hungarian VAT rate (%)",
    Series.VAT_AT: "Austrian VAT rate (%)",
    Series.VAT_SK: "Slovak VAT rate (%)",
}
# What a sandbox uses on any date for which nothing was entered.
SAMPLES = {Series.EUR_HUF: Decimal("400.00")}


class DatedRate(NamedTuple):
    series: Series
    day: date
    value: Decimal
