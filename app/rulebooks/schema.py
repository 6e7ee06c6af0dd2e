"""The shape of a rulebook's sections. Unknown keys and unknown strategies fail."""

from datetime import time
from decimal import Decimal
from typing import Any, get_args

from marshmallow import Schema, fields, post_load, validate

from app.domain import rulebook as rules
from app.domain.bids import MAX_MW
from app.domain.issuers import ISSUER_ID
from app.domain.money import Currency
from app.domain.product import PriceUnit
from app.domain.rates import BASE_RATE

_BASE = validate.Regexp(
    rf"(none|{BASE_RATE})\Z", error="Give none, euribor_1m or a base rate like base_ecb."
)
_ISSUER = validate.Regexp(rf"{ISSUER_ID}\Z", error="Give an issuer's id, like HU.")


def _choice(strategies: object, **options: Any) -> fields.String:
    return fields.String(validate=validate.OneOf(get_args(strategies)), **options)


def _whole(low: int, high: int, **options: Any) -> fields.Integer:
    return fields.Integer(strict=True, validate=validate.Range(low, high), **options)


def _flag() -> fields.Boolean:
    return fields.Boolean(truthy={True}, falsy={False}, load_default=False)


def _clock(**options: Any) -> fields.Time:
    return fields.Time(format="%H:%M", **options)


def _labels() -> fields.Dict:
    name = validate.Regexp(r"[A-Z]{1,3}[0-9]{1,2}\Z", error="Write a label like H1 or SM2.")
    ends = validate.Regexp(r"[A-Z]{2}-[A-Z]{2}\Z", error="Write a direction like HR-HU.")
    return fields.Dict(
        fields.String(validate=name), fields.String(validate=ends), load_default=dict
    )


class _Section(Schema):
    value_type: type

    @post_load
    def _freeze(self, data: dict[str, Any], **_: Any) -> object:
        frozen = {key: tuple(v) if isinstance(v, list) else v for key, v in data.items()}
        return self.value_type(**frozen)


class _Bids(_Section):
    value_type = rules.BidRules
    product = _choice(rules.ProductName, required=True)
    part_hours = _flag()
    currency = fields.Enum(Currency, required=True)
    price_unit = fields.Enum(PriceUnit, by_value=True, load_default=None)
    maximum_cost = _choice(rules.MaximumCost, load_default="own_prices")
    min_price = fields.Decimal(validate=validate.Range(0, 10**6), load_default=Decimal(0))
    min_mw = _whole(1, 1000, load_default=1)
    max_mw = _whole(1, MAX_MW, load_default=None)
    mw_within_atc = _flag()
    max_bids = _whole(1, 10_000, load_default=None)
    distinct_prices = _flag()
    total_within_atc = _flag()
    indivisible_bids = _flag()
    invalid_bid = _choice(rules.InvalidBid, required=True)
    second_sheet = _choice(rules.SecondSheet, required=True)
    yearly_labels = _labels()
    monthly_labels = _labels()


class _Clearing(_Section):
    value_type = rules.ClearingRules
    exact_fill = _choice(rules.ExactFill, required=True)
    single_price = _choice(rules.SinglePrice, load_default="clears")
    ranking = _choice(rules.Ranking, required=True)
    cap = _choice(rules.Cap, load_default="none")
    cap_percent = fields.List(_whole(1, 100), validate=validate.Length(min=1), load_default=(100,))
    cap_above_atc_mw = _whole(0, MAX_MW, load_default=0)
    cap_joins_affiliates = _flag()
    margin = _choice(rules.Margin, required=True)
    pricing = _choice(rules.Pricing, required=True)


class _Schedule(_Section):
    """The shadow times default to M3.E.4's, so any hourly rulebook can hold a shadow auction."""

    value_type = rules.ScheduleRules
    held_on = _choice(rules.HeldOn, load_default="working_day_before")
    opens = _clock(required=True)
    opens_monthly = _clock(load_default=None)
    gate = _clock(required=True)
    results = _clock(required=True)
    shadow_days_ahead = _whole(0, 60, load_default=29)
    shadow_atc = _clock(load_default=time(10, 30))
    shadow_results = _clock(load_default=time(12, 45))
    shadow_early_results = _clock(load_default=time(10, 40))
    shadow_lapses = _clock(load_default=time(15, 30))
    reduction_periods = _flag()
    reduction_rule = _choice(rules.ReductionRule, load_default="by_excess")
    publishes_ntc = _flag()
    names_winners = _flag()


class _Participants(_Section):
    value_type = rules.ParticipantRules
    deposit_eur = _whole(0, 10**9, load_default=0)
    credit_check = _flag()
    exclusion_due_working_days = _whole(1, 60, load_default=None)
    complaint_days = _whole(1, 365, load_default=None)
    regulator_working_days = _whole(1, 60, load_default=None)
    contest_working_days = _whole(1, 60, load_default=None)
    contest_until = _clock(load_default=None)
    contest_answer_working_days = _whole(1, 60, load_default=4)


class _Billing(_Section):
    value_type = rules.BillingRules
    issuer = fields.String(validate=_ISSUER, load_default="")
    invoicing = _choice(rules.Invoicing, required=True)
    invoice_day = _whole(1, 28, required=True)
    carry_below = _whole(0, 10**9, load_default=0)
    due_after = _whole(1, 365, required=True)
    due_unit = _choice(rules.DueUnit, required=True)
    due_roll = _choice(rules.DueRoll, required=True)
    instalment_due_day = _whole(1, 28, load_default=None)
    prepayment_working_days = _whole(1, 60, load_default=None)
    self_billing = _flag()
    payout_working_days = _whole(1, 60, load_default=7)
    dispute_working_days = _whole(1, 365, load_default=None)


class _Rights(_Section):
    value_type = rules.RightsRules
    transfer_deadline = _choice(rules.TransferDeadline, load_default="none")
    transfer_working_days = _whole(1, 60, load_default=5)
    transfer_unit = _choice(rules.TransferUnit, load_default="weeks")
    transfer_needs = _choice(rules.TransferNeeds, load_default="paid")
    transfer_confirm_hours = _whole(1, 720, load_default=None)
    returns = _flag()
    rights_document_at = _clock(load_default=None)
    nominate_on = _choice(rules.NominateOn, load_default="working_day_before")
    nominate_by = _clock(load_default=None)
    nominate_minutes_before = _whole(0, 1440, load_default=60)
    nominate_by_without_daily = _clock(load_default=None)
    correct_by = _clock(load_default=None)
    confirm_by = _clock(load_default=time(15, 0))
    counterparts = _choice(rules.Counterparts, load_default="one")
    unused = _choice(rules.Unused, load_default="lost")
    firm_from = _clock(load_default=None)
    cut_order = _choice(rules.CutOrder, required=True)
    compensation = _choice(rules.CompensatedAt, load_default="auction_price")
    cut_notice_minutes = _whole(0, 1440, load_default=0)
    pays_force_majeure = _flag()
    nets_compensation = _flag()


class _Arrears(_Section):
    value_type = rules.ArrearsRules
    interest_base = fields.String(validate=_BASE, load_default="none")
    interest_margin = fields.Decimal(validate=validate.Range(0, 100), load_default=Decimal(0))
    interest_rounded_up_to = fields.Decimal(validate=validate.Range(0, 1), load_default=Decimal(0))
    least_interest = _whole(0, 10**6, load_default=0)
    interest_fixing = _choice(rules.InterestFixing, load_default="daily")
    interest_year_days = _whole(360, 366, load_default=360)
    interest_due_days = _whole(1, 365, load_default=None)
    late_fee = _whole(0, 10**6, load_default=0)
    incident_working_days = _whole(1, 60, load_default=None)
    bidding_ban = _choice(rules.BiddingBan, load_default="never")
    bidding_ban_issuers = fields.List(fields.String(validate=_ISSUER), load_default=())
    nomination_ban = _flag()
    forfeit = _choice(rules.Forfeit, load_default="never")
    forfeit_day = _whole(1, 28, load_default=1)
    forfeit_takes = _choice(rules.ForfeitTakes, load_default="invoiced_rights")


SECTIONS: dict[str, Schema] = {
    "bids": _Bids(),
    "clearing": _Clearing(),
    "schedule": _Schedule(),
    "participants": _Participants(),
    "rights": _Rights(),
    "billing": _Billing(),
    "arrears": _Arrears(),
}
