"""Reading auctions and their results."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from flask import Response
from marshmallow import fields, missing

from app import gateway
from app.api import report_rows as rows
from app.api.routes import Routes
from app.api.shapes import OnBorderSchema, Shape, Time, Written, many, nullable, one_of, sometimes
from app.db.tables.bidding import Channel
from app.domain.life_cycle import Status
from app.domain.outcomes import Outcome
from app.domain.periods import Timeframe
from app.formats.reports import Report
from app.formats.requests import auctions as asks
from app.formats.results import outcome, written_bid
from app.front.lanes import RouteLane
from app.usecases import auctions, capacity
from app.usecases.auctions import AuctionFilter, AuctionView, IntervalResult, ResultView
from app.usecases.frame import Call, Page, Paging

routes = Routes("Auctions")


class AuctionNoticeSchema(Shape):
    at = Time()
    text = fields.String()


class ReductionPeriodSchema(Shape):
    start = Time()
    end = Time()
    atc_mw = fields.Integer()


def _mw_field(mw_of: Callable[[AuctionView], Any], description: str) -> fields.Function:
    """A field that gives MW as one number for a band, and as a list for intervals."""

    def number_or_list(view: AuctionView) -> Any:
        mw = mw_of(view)
        return mw[0] if mw and view.product.is_band else mw

    hourly = {"type": "array", "items": {"type": "integer"}}
    kinds = [{"type": "integer"}, hourly, {"type": "null"}]
    return fields.Function(number_or_list, metadata={"description": description, "oneOf": kinds})


class AuctionSchema(OnBorderSchema):
    id = fields.String()
    label = nullable(metadata={"description": "Its name in the legal text, such as H1"})
    timeframe = one_of(Timeframe)
    period = fields.String(attribute="period_name")
    start = Time(attribute="period.start")
    end = Time(attribute="period.end")
    hours = fields.Integer(attribute="period.hours")
    minutes = nullable(
        fields.Integer,
        attribute="product.minutes",
        metadata={"description": "The length of an interval. Null for a band"},
    )
    status = one_of(Status)
    rulebook = fields.String(attribute="rulebook.id")
    currency = fields.String(attribute="rulebook.currency")
    atc_mw = _mw_field(
        lambda view: view.atc_mw, "A number for a band, a list for intervals, or null until known"
    )
    ntc_mw = _mw_field(
        lambda view: view.ntc_mw, "When its ATC was set. Null unless its rulebook publishes it"
    )
    already_allocated_mw = _mw_field(
        lambda view: view.allocated_mw, "The AAC: what earlier auctions had allocated of that NTC"
    )
    expected_atc_mw = sometimes(
        _mw_field(
            lambda view: view.office.expected_atc_mw if view.office else missing,
            "The ATC if all earlier auctions sell out. Null while an NTC is missing",
        ),
        "For the office, until there is an ATC",
    )
    returned_mw = fields.Integer(metadata={"description": "The part of the ATC that was returned"})
    financial_rights = fields.Boolean(attribute="is_financial")
    checks_credit = fields.Boolean()
    imported = fields.Boolean(
        attribute="is_imported",
        metadata={"description": "A former system held it. Its bids and its dates are unknown"},
    )
    offers_nothing = fields.Boolean(
        metadata={"description": "Before its gate: its ATC, or else the expected one, is 0"}
    )
    reductions = many(ReductionPeriodSchema)
    atc_at = Time()
    opens_at = Time()
    closes_at = Time()
    results_at = Time()
    warned_at = nullable(Time)
    fallback_at = nullable(Time)
    finished_at = nullable(Time)
    final_at = nullable(
        Time, metadata={"description": "When contestation ends. Null until it is published"}
    )
    annulled_at = nullable(Time)
    provisional = fields.Boolean(attribute="is_provisional")
    notices = many(AuctionNoticeSchema)
    sheet_count = sometimes(fields.Integer(attribute="office.sheet_count"), "For the office")
    hold = sometimes(
        nullable(attribute="office.hold", metadata={"description": "Why it waits for the office"}),
        "For the office",
    )
    failure = sometimes(nullable(attribute="office.failure"), "For the office")


class RankedBidSchema(Shape):
    bidder = sometimes(fields.String(), "In the office's review")
    channel = sometimes(one_of(Channel), "In the office's review")
    mw = Written()
    price = fields.String()
    indivisible = fields.Boolean()
    allocated_mw = fields.Integer()
    outcome = one_of(Outcome)
    reason = fields.String()


class ResultIntervalSchema(Shape):
    position = fields.Integer()
    label = fields.String()
    offered_mw = fields.Integer()
    requested_mw = fields.Integer()
    allocated_mw = fields.Integer()
    price = fields.String()
    income = fields.String()
    bidder_count = fields.Integer()
    winner_count = fields.Integer()
    allocations = sometimes(
        fields.Dict(fields.String(), fields.Integer()), "In the office's review"
    )
    bids = many(RankedBidSchema)


class WinnerSchema(Shape):
    eic = fields.String()
    name = fields.String()


class ResultSchema(Shape):
    id = fields.Integer()
    auction = fields.String()
    rulebook = fields.String()
    currency = fields.String()
    status = one_of(Status)
    income = fields.String()
    winners = sometimes(many(WinnerSchema), "Where the rulebook names them")
    credit = sometimes(
        fields.Dict(fields.String(), fields.String()),
        "In the office's review, where credit is checked: what each bidder had available",
    )
    intervals = many(ResultIntervalSchema)


def _result(view: ResultView) -> Response:
    """Build the answer directly, since a schema would take seconds over a large book."""
    auction = view.auction
    currency = auction.rulebook.currency
    labels = auction.product.labels
    # Thousands of bids share a few outcomes.
    outcome_of = cache(outcome)

    def interval(each: IntervalResult) -> dict[str, Any]:
        return {
            **each.figures._asdict(),
            "label": labels[each.figures.position - 1],
            "price": currency.plain(each.figures.price),
            "income": currency.plain(each.figures.income),
            **({} if each.allocations is None else {"allocations": each.allocations}),
            "bids": [
                {
                    **({"bidder": row.bidder, "channel": row.channel} if row.bidder else {}),
                    **written_bid(row.bid, currency),
                    "indivisible": row.bid.indivisible,
                    **outcome_of(row.allocated_mw, row.reason),
                }
                for row in each.bids
            ],
        }

    result: dict[str, Any] = {
        "id": view.id,
        "auction": auction.id,
        "rulebook": auction.rulebook.id,
        "currency": currency,
        "status": "cancelled" if view.cancelled else auction.status,
        "income": currency.plain(view.income),
    }
    if view.winners is not None:
        result["winners"] = [{"eic": eic, "name": name} for eic, name in view.winners]
    if view.credit:
        result["credit"] = {eic: currency.plain(c.available) for eic, c in view.credit.items()}
    return gateway.long_json(map(interval, view.intervals), "intervals", **result)


@routes.get("/auctions", auctions.list_auctions, query=asks.AuctionFilter, page=AuctionSchema)
def list_auctions(call: Call, paging: Paging, **wanted: Any) -> Page[AuctionView]:
    """List auctions, latest gate first."""
    page = auctions.list_auctions(call, AuctionFilter(**wanted), paging)
    return replace(page, items=capacity.with_expected_atcs(call, page.items))


@routes.get("/auctions/<code>", auctions.get_auction, returns=AuctionSchema)
def get_auction(call: Call, code: str) -> AuctionView:
    """Read an auction."""
    (view,) = capacity.with_expected_atcs(call, [auctions.get_auction(call, code)])
    return view


@routes.get(
    "/auctions/<code>/review",
    auctions.review_result,
    returns=ResultSchema,
    lane=RouteLane.DOWNLOADS,
)
def review_result(call: Call, code: str) -> Response:
    """Read a result with its bidders, before or after publication."""
    gateway.take_turn()
    return _result(auctions.review_result(call, code))


@routes.post(
    "/auctions/<code>/what-if",
    auctions.clear_what_if,
    body=asks.WhatIf,
    report=[rows.WhatIfRowSchema],
)
def clear_otherwise(call: Call, code: str, **body: Any) -> Report:
    """A cleared book under another ATC or other settings, beside its real result."""
    gateway.take_turn()
    return auctions.clear_what_if(call, code, **body)


@routes.get(
    "/auctions/<code>/results",
    auctions.public_results,
    returns=ResultSchema,
    edition=auctions.published_edition,
    lane=RouteLane.DOWNLOADS,
)
def get_results(call: Call, code: str) -> Response:
    """Read a published result, without its bidders."""
    gateway.take_turn()
    return _result(auctions.public_results(call, code))
