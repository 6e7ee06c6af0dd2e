"""The rows of reports, as JSON has them. These schemas only describe: a `Report` is its own data.

A row of sums leaves all but its figures empty, so those reports have many nullable fields.
"""

from typing import Any

from marshmallow import INCLUDE, fields

from app.api.shapes import (
    DirectedSchema,
    Money,
    Quantity,
    Shape,
    Time,
    Written,
    nullable,
    one_of,
    sometimes,
)
from app.domain.billing import AwardBilling
from app.domain.nominations import NominationStatus
from app.domain.outcomes import Outcome
from app.domain.periods import Timeframe
from app.domain.remuneration import Cause, RemunerationStatus

_FIRST_PARTNER = {"description": "Of the whole right, in the rows of its first partner"}


def _figure() -> fields.Field[Any]:
    return fields.Raw(metadata={"type": ["integer", "string"], "description": "MW, or money"})


class TemplateRowSchema(Shape):
    """Each further field is an empty cell for a bid. A band's template has no rows."""

    hour = sometimes(fields.String(data_key="Hour"), "Where hours are sold")
    interval = sometimes(fields.String(data_key="Interval"), "Where parts of an hour are sold")
    atc_mw = nullable(fields.Integer, data_key="ATC [MW]")

    class Meta:
        unknown = INCLUDE


class ResultRowSchema(Shape):
    position = fields.Integer()
    interval = fields.String()
    offered_mw = fields.Integer()
    requested_mw = fields.Integer()
    allocated_mw = fields.Integer()
    price = Money()
    income = Money()
    currency = fields.String()
    bidders = fields.Integer()
    winners = fields.Integer()


class PriceRowSchema(DirectedSchema):
    auction = fields.String()
    timeframe = one_of(Timeframe)
    start = Time()
    end = Time()
    offered_mw = fields.Integer()
    requested_mw = fields.Integer()
    allocated_mw = fields.Integer()
    price = Money()
    price_unit = fields.String(metadata={"examples": ["HUF/MW"]})
    eur_per_mwh = nullable(metadata={"description": "For comparison. Null if a rate is missing"})


class BidRowSchema(Shape):
    position = fields.Integer()
    interval = fields.String()
    mw = Written()
    price = Money()
    currency = fields.String()
    indivisible = one_of(["yes", "no"])
    allocated_mw = fields.Integer()
    outcome = one_of(Outcome)
    reason = fields.String()


class WhatIfRowSchema(Shape):
    interval = fields.String()
    item = fields.String(metadata={"description": "A figure's name, or a winner's EIC"})
    real = _figure()
    what_if = _figure()


class PortfolioRowSchema(Shape):
    source = sometimes(fields.String(data_key="from"), "Unless you name a direction")
    sink = sometimes(fields.String(data_key="to"), "Unless you name a direction")
    border = sometimes(fields.String(), "Unless you name a direction")
    start = Time()
    end = sometimes(Time(), "With `joined`")
    won = fields.Integer()
    bought = fields.Integer()
    sold = fields.Integer()
    reduced = fields.Integer()
    curtailed = fields.Integer()
    unused = fields.Integer()
    restored = fields.Integer()
    forfeited = fields.Integer()
    annulled = fields.Integer()
    returned = fields.Integer()
    given_back = fields.Integer()
    released = fields.Integer()
    held = fields.Integer()
    nominated = fields.Integer()
    counted = fields.Integer()
    entries = fields.String()


class _OfRight(DirectedSchema):
    cai = fields.String()
    participant = fields.String()
    start = Time()
    mw = fields.Integer()


class RightRowSchema(_OfRight):
    auction = fields.String()
    end = Time()


class NominationRowSchema(_OfRight):
    day = fields.Date()
    hour = fields.Integer()
    partner = fields.String()
    held = nullable(fields.Integer, metadata=_FIRST_PARTNER)
    counted = nullable(fields.Integer, metadata=_FIRST_PARTNER)
    status = one_of(NominationStatus)


class AwardRowSchema(Shape):
    auction = fields.String()
    participant = fields.String()
    cai = nullable(metadata={"description": "Null only for a bid that won nothing"})
    start = Time()
    end = Time()
    mw = fields.Integer()
    price = Money()
    price_unit = fields.String(metadata={"examples": ["EUR/MWh"]})
    amount = Money()
    currency = fields.String()
    invoice = nullable(metadata={"description": "Its number"})
    invoice_net = nullable(Money)
    billing = one_of(AwardBilling, allow_none=True)
    annulled = sometimes(nullable(Money), "Without `bids`: the part of the amount that is credited")
    payable = Money()
    bid_mw = sometimes(Written(), "With `bids`")
    bid_price = sometimes(Money(), "With `bids`")
    outcome = sometimes(one_of(Outcome), "With `bids`")
    reason = sometimes(fields.String(), "With `bids`")


class CompensationRowSchema(Shape):
    participant = fields.String()
    cai = fields.String(metadata={"description": "`total` in a row of sums"})
    compensation = nullable(Money)
    currency = fields.String()
    start = nullable(Time)
    end = nullable(Time)
    mw = nullable(fields.Integer)
    mwh = nullable(Quantity)
    price = nullable(Money)
    price_hours = nullable(fields.Integer)
    curtailment = nullable(fields.Integer)
    credit_note = nullable()


class MarketPriceRowSchema(Shape):
    zone = fields.String()
    start = Time()
    end = Time()
    price = Money()


class RightsDocumentRowSchema(DirectedSchema):
    cai = fields.String()
    timeframe = one_of(Timeframe)
    position = fields.Integer()
    start = Time()
    end = Time()
    mw = fields.Integer()
    nominate_by = Time()


class RemunerationRowSchema(Shape):
    """`amount` is without VAT, and without the `waiting_days`, which lack a price.

    `lost_to_cap` is what the border's cap took off it.
    """

    month = fields.String()
    cause = one_of(Cause)
    participant = fields.String()
    name = fields.String()
    cai = fields.String()
    reference = nullable(metadata={"description": "The auction that resold it, or the curtailment"})
    mwh = Quantity()
    amount = Money()
    currency = fields.String()
    status = one_of(RemunerationStatus)
    waiting_days = nullable(metadata={"description": "Dates, with spaces between them"})
    documents = nullable(metadata={"description": "Numbers, with spaces between them"})
    lost_to_cap = Money()


class RemuneratedIntervalRowSchema(Shape):
    cause = one_of(Cause)
    reference = nullable()
    start = Time()
    end = Time()
    mw = fields.Integer()
    mwh = Quantity()
    price = Money()
    basis = fields.String()
