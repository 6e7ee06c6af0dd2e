"""A rulebook: the strategies and numbers that one legal text selects.

docs/rulebooks.md explains every setting. A setting's name is unique across the sections.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import time, timedelta
from decimal import Decimal
from enum import StrEnum
from functools import cache
from typing import Literal

from app.domain.labels import Labels
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.product import PriceUnit, ProductKind
from app.domain.text import Text

ProductName = Literal["band", "hourly"]
InvalidBid = Literal["voids_sheet", "voids_bid"]
SecondSheet = Literal["replaces", "excludes_both"]
ExactFill = Literal["free", "priced"]
SinglePrice = Literal["clears", "cancels"]
Ranking = Literal["price_time", "price_mw_time", "price"]
Cap = Literal["none", "drop_whole", "trim"]
Margin = Literal["whole_prices", "reduce", "equal_shares"]
Pricing = Literal["lowest_accepted", "marginal"]
Invoicing = Literal["before_delivery", "at_results", "month_before", "half_monthly", "monthly"]
DueUnit = Literal["days", "working_days"]
DueRoll = Literal["forward", "back_unless_sunday"]
TransferDeadline = Literal["none", "wednesday_before", "working_days", "two_days_before"]
TransferUnit = Literal["weeks", "hours"]
TransferNeeds = Literal["paid", "paid_or_secured"]
Unused = Literal["lost", "sold"]
CompensatedAt = Literal["auction_price", "spread"]
NominateOn = Literal["working_day_before", "day_before", "before_delivery"]
Counterparts = Literal["one", "several", "any"]
CutOrder = Literal["cheapest_first", "pro_rata", "rounded_down"]
InterestFixing = Literal["daily", "monthly", "half_yearly"]
BiddingBan = Literal["never", "after_due", "with_forfeit"]
Forfeit = Literal[
    "never", "after_due", "day_of_due_month", "day_of_delivery_month", "end_of_next_month"
]
ForfeitTakes = Literal["invoiced_months", "invoiced_rights", "rulebook_rights"]
ReductionRule = Literal["by_excess", "pro_rata"]
MaximumCost = Literal["own_prices", "one_price"]
HeldOn = Literal["working_day_before", "day_before"]


class Basis(StrEnum):
    """Why a setting has its value, where no source that we could read states it."""

    RECALLED = "recalled"
    CHOSEN = "chosen"


@cache
def _kind(
    product: ProductName, currency: Currency, unit: PriceUnit | None, maximum_cost: MaximumCost
) -> ProductKind:
    step, usual = (None, PriceUnit.MW) if product == "band" else (timedelta(hours=1), PriceUnit.MWH)
    return ProductKind(currency, step, unit or usual, maximum_cost == "one_price")


@dataclass(frozen=True, slots=True)
class BidRules:
    product: ProductName
    part_hours: bool
    currency: Currency
    price_unit: PriceUnit | None
    maximum_cost: MaximumCost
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
    yearly_labels: Mapping[str, str]
    monthly_labels: Mapping[str, str]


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

    def caps(self, atc_mw: int) -> bool:
        """Whether a congested auction with this ATC limits what one bidder can win."""
        return self.cap != "none" and atc_mw > self.cap_above_atc_mw


@dataclass(frozen=True, slots=True)
class ScheduleRules:
    held_on: HeldOn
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
    reduction_rule: ReductionRule
    publishes_ntc: bool
    names_winners: bool


@dataclass(frozen=True, slots=True)
class ParticipantRules:
    deposit_eur: int
    credit_check: bool
    exclusion_due_working_days: int | None
    complaint_days: int | None
    regulator_working_days: int | None
    contest_working_days: int | None
    contest_until: time | None
    contest_answer_working_days: int


@dataclass(frozen=True, slots=True)
class BillingRules:
    # Empty where it is left to the border.
    issuer: str
    invoicing: Invoicing
    invoice_day: int
    carry_below: int
    due_after: int
    due_unit: DueUnit
    due_roll: DueRoll
    instalment_due_day: int | None
    prepayment_working_days: int | None
    self_billing: bool
    payout_working_days: int
    dispute_working_days: int | None

    @property
    def bills_after_delivery(self) -> bool:
        return self.invoicing in ("half_monthly", "monthly")


@dataclass(frozen=True, slots=True)
class RightsRules:
    transfer_deadline: TransferDeadline
    transfer_working_days: int
    transfer_unit: TransferUnit
    transfer_needs: TransferNeeds
    transfer_confirm_hours: int | None
    returns: bool
    rights_document_at: time | None
    nominate_on: NominateOn
    nominate_by: time | None
    nominate_minutes_before: int
    nominate_by_without_daily: time | None
    correct_by: time | None
    confirm_by: time
    counterparts: Counterparts
    unused: Unused
    firm_from: time | None
    cut_order: CutOrder
    compensation: CompensatedAt
    cut_notice_minutes: int
    pays_force_majeure: bool
    nets_compensation: bool


@dataclass(frozen=True, slots=True)
class ArrearsRules:
    # The name of a series of rates, or "none".
    interest_base: str
    interest_margin: Decimal
    interest_rounded_up_to: Decimal
    least_interest: int
    interest_fixing: InterestFixing
    interest_year_days: int
    interest_due_days: int | None
    late_fee: int
    incident_working_days: int | None
    bidding_ban: BiddingBan
    bidding_ban_issuers: tuple[str, ...]
    nomination_ban: bool
    forfeit: Forfeit
    forfeit_day: int
    forfeit_takes: ForfeitTakes


@dataclass(frozen=True, slots=True)
class Rulebook:
    id: str
    title: str
    source: str
    bids: BidRules
    clearing: ClearingRules
    schedule: ScheduleRules
    participants: ParticipantRules
    rights: RightsRules
    billing: BillingRules
    arrears: ArrearsRules
    articles: Mapping[str, str]
    # Its own labels, then the shipped rulebooks': a sheet can name any auction of the market.
    labels: Labels = field(compare=False)

    @property
    def currency(self) -> Currency:
        return self.bids.currency

    @property
    def kind(self) -> ProductKind:
        return _kind(self.bids.product, self.currency, self.bids.price_unit, self.bids.maximum_cost)

    def suits(self, timeframe: Timeframe) -> bool:
        is_for_sessions = self.rights.nominate_on == "before_delivery"
        is_session = timeframe is Timeframe.INTRADAY
        return (self.kind.is_band, is_for_sessions) == (timeframe.long_term, is_session)

    def article(self, setting: str) -> Text:
        """Where a setting comes from; the text as a whole for one left at its default."""
        return citation(self.articles.get(setting, self.source))


def citation(article: str) -> Text:
    """A place in a legal text. The catalogue has those of the shipped rulebooks."""
    return Text(article.replace("{", "{{").replace("}", "}}"))


def cited(text: Text, article: str) -> Text:
    """A sentence, followed by the article that it rests on. A limit of our own has none."""
    return Text("{text} ({article})", text=text, article=citation(article)) if article else text
