"""A rulebook: the strategies and numbers that one legal text selects.

docs/rulebooks.md explains every setting. A setting's name is unique across the sections.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from typing import Literal

from app.domain.money import Currency
from app.domain.periods import Timeframe

Product = Literal["band", "hourly"]
InvalidBid = Literal["voids_sheet", "voids_bid"]
SecondSheet = Literal["replaces", "excludes_both"]
ExactFill = Literal["free", "priced"]
SinglePrice = Literal["clears", "cancels"]
Ranking = Literal["price_time", "price_mw_time"]
Cap = Literal["none", "drop_whole", "trim"]
Margin = Literal["whole_prices", "reduce"]
Pricing = Literal["lowest_accepted"]
Invoicing = Literal["before_delivery", "at_results", "half_monthly", "monthly"]
DueUnit = Literal["days", "working_days"]
DueRoll = Literal["forward", "back_unless_sunday"]


@dataclass(frozen=True, slots=True)
class BidRules:
    product: Product
    currency: Currency
    min_price: Decimal
    min_mw: int
    max_mw: int | None
    mw_within_atc: bool
    max_bids: int | None
    distinct_prices: bool
    total_within_atc: bool
    indivisible_bids: bool
    invalid_bid: InvalidBid
    second_sheet: SecondSheet


@dataclass(frozen=True, slots=True)
class ClearingRules:
    exact_fill: ExactFill
    single_price: SinglePrice
    ranking: Ranking
    cap: Cap
    cap_percent: tuple[int, ...]
    cap_above_atc_mw: int
    cap_joins_affiliates: bool
    margin: Margin
    pricing: Pricing


@dataclass(frozen=True, slots=True)
class ScheduleRules:
    opens: time
    opens_monthly: time | None
    gate: time
    results: time
    shadow_days_ahead: int
    shadow_atc: time
    shadow_results: time
    shadow_early_results: time
    shadow_lapses: time
    reduction_periods: bool


@dataclass(frozen=True, slots=True)
class ParticipantRules:
    deposit_eur: int
    exclusion_due_working_days: int | None
    complaint_days: int | None
    regulator_working_days: int | None


@dataclass(frozen=True, slots=True)
class BillingRules:
    issuer: str
    invoicing: Invoicing
    invoice_day: int
    carry_below: int
    due_after: int
    due_unit: DueUnit
    due_roll: DueRoll
    instalment_due_day: int | None
    prepayment_working_days: int | None


@dataclass(frozen=True, slots=True)
class Rulebook:
    id: str
    title: str
    source: str
    bids: BidRules
    clearing: ClearingRules
    schedule: ScheduleRules
    participants: ParticipantRules
    billing: BillingRules
    articles: Mapping[str, str]

    @property
    def currency(self) -> Currency:
        return self.bids.currency

    @property
    def hourly(self) -> bool:
        return self.bids.product == "hourly"

    def suits(self, timeframe: Timeframe) -> bool:
        return self.hourly != timeframe.long_term

    def article(self, setting: str) -> str:
        """Where a setting comes from; the text as a whole for one left at its default."""
        return self.articles.get(setting, self.source)
