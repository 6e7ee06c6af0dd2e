"""Auctions, from announcement to result."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from flask import Response
from marshmallow import Schema, fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import DirectedSchema, Time, many, nullable
from app.domain.auctions import LongTermDays
from app.domain.periods import period_name
from app.formats.reports import Report
from app.formats.requests import auctions as asks
from app.formats.requests.participants import Reason
from app.formats.results import outcome, written_bid
from app.usecases import auctions, operations, publishing, running
from app.usecases.auctions import AuctionFilter, AuctionView, IntervalResult, ResultView
from app.usecases.frame import Call, Page, Paging
from app.usecases.operations import Task
from app.usecases.running import Planned

routes = Routes("Auctions")


class NoticeSchema(Schema):
    at = Time()
    text = fields.String()


class ReductionPeriodSchema(Schema):
    start = Time()
    end = Time()
    atc_mw = fields.Integer()


class AuctionSchema(DirectedSchema):
    id = fields.String()
    timeframe = fields.String()
    period = fields.String(attribute="period_name")
    start = Time(attribute="period.start")
    end = Time(attribute="period.end")
    hours = fields.Integer(attribute="period.hours")
    status = fields.String()
    rulebook = fields.String(attribute="rulebook.id")
    currency = fields.String(attribute="rulebook.currency")
    atc_mw = fields.Function(
        lambda view: view.atc_mw and (view.atc_mw[0] if view.product.is_band else view.atc_mw),
        metadata={"description": "A number for a band, a list for hours, or null until known"},
    )
    reductions = many(ReductionPeriodSchema)
    atc_at = Time()
    opens_at = Time()
    closes_at = Time()
    results_at = Time()
    warned_at = nullable(Time)
    fallback_at = nullable(Time)
    finished_at = nullable(Time)
    notices = many(NoticeSchema)
    sheet_count = fields.Integer(attribute="office.sheet_count")
    hold = nullable(
        attribute="office.hold", metadata={"description": "Why it waits for the office"}
    )
    failure = nullable(attribute="office.failure")


class RankedBidSchema(Schema):
    bidder = fields.String()
    channel = fields.String()
    mw = fields.Raw(metadata={"description": "An integer; for an invalid bid, maybe its text"})
    price = fields.String()
    indivisible = fields.Boolean()
    allocated_mw = fields.Integer()
    outcome = fields.String()
    reason = fields.String()


class IntervalSchema(Schema):
    position = fields.Integer()
    label = fields.String()
    offered_mw = fields.Integer()
    requested_mw = fields.Integer()
    allocated_mw = fields.Integer()
    price = fields.String()
    income = fields.String()
    bidder_count = fields.Integer()
    winner_count = fields.Integer()
    allocations = fields.Dict(fields.String(), fields.Integer())
    bids = many(RankedBidSchema)


class ResultSchema(Schema):
    id = fields.Integer()
    auction = fields.String()
    rulebook = fields.String()
    currency = fields.String()
    status = fields.String()
    income = fields.String()
    intervals = many(IntervalSchema)


class LongTermDaysSchema(Schema):
    timeframe = fields.String()
    period = fields.Function(lambda days: period_name(days.timeframe, days.period.first_day))
    atc_day = fields.Date()
    gate_day = fields.Date()
    results_day = fields.Date()


class PlannedSchema(Schema):
    announced = fields.List(fields.String())
    already_announced = fields.Integer()


class TaskSchema(Schema):
    code = fields.String()
    text = fields.String()
    auction = nullable()
    urgent = fields.Boolean()


class ClockSchema(Schema):
    now = Time()


def _result(view: ResultView) -> Response:
    """Built directly, since a schema would take seconds over a large book."""
    auction = view.auction
    currency = auction.rulebook.currency
    labels = auction.product.labels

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
                    **outcome(row.allocated_mw, row.reason),
                }
                for row in each.bids
            ],
        }

    result = {
        "id": view.id,
        "auction": auction.id,
        "rulebook": auction.rulebook.id,
        "currency": currency,
        "status": "cancelled" if view.cancelled else auction.status,
        "income": currency.plain(view.income),
    }
    return gateway.long_json(map(interval, view.intervals), "intervals", **result)


@routes.get("/auctions", auctions.list_auctions, query=asks.AuctionFilter, page=AuctionSchema)
def list_auctions(call: Call, paging: Paging, **wanted: Any) -> Page[AuctionView]:
    """List auctions, latest gate first."""
    return auctions.list_auctions(call, AuctionFilter(**wanted), paging)


@routes.post(
    "/auctions", running.announce, body=asks.NewAuction, returns=AuctionSchema, created=True
)
def announce_auction(call: Call, **body: Any) -> AuctionView:
    """Announce an auction."""
    return auctions.get_auction(call, running.announce(call, **body))


@routes.get("/auctions/<code>", auctions.get_auction, returns=AuctionSchema)
def get_auction(call: Call, code: str) -> AuctionView:
    """Read an auction."""
    return auctions.get_auction(call, code)


@routes.put("/auctions/<code>/atc", running.set_atc, body=asks.AtcChange, returns=AuctionSchema)
def set_atc(call: Call, code: str, **body: Any) -> AuctionView:
    """Set or change the ATC before the gate."""
    running.set_atc(call, code, **body)
    return auctions.get_auction(call, code)


@routes.put("/auctions/<code>/gate", running.move_gate, body=asks.GateMove, returns=AuctionSchema)
def move_gate(call: Call, code: str, **body: Any) -> AuctionView:
    """Move the gate."""
    running.move_gate(call, code, **body)
    return auctions.get_auction(call, code)


@routes.post("/auctions/<code>/cancel", running.cancel, body=Reason, returns=AuctionSchema)
def cancel_auction(call: Call, code: str, reason: str) -> AuctionView:
    """Cancel an auction, which voids its bids."""
    running.cancel(call, code, reason)
    return auctions.get_auction(call, code)


@routes.post(
    "/auctions/<code>/rerun", running.rerun, body=asks.Rerun, returns=AuctionSchema, created=True
)
def rerun_auction(call: Call, code: str, **body: Any) -> AuctionView:
    """Hold a new auction for what a cancelled one offered."""
    return auctions.get_auction(call, running.rerun(call, code, **body))


@routes.post("/auctions/<code>/warning", running.warn, body=asks.Warning, returns=AuctionSchema)
def warn_of_fallback(call: Call, code: str, **body: Any) -> AuctionView:
    """Warn that market coupling may fail, which makes a shadow auction's ATC public."""
    running.warn(call, code, **body)
    return auctions.get_auction(call, code)


@routes.post(
    "/auctions/<code>/fallback", running.fall_back, body=asks.Fallback, returns=AuctionSchema
)
def declare_fallback(call: Call, code: str, **body: Any) -> AuctionView:
    """Declare the fallback, which is a shadow auction's gate."""
    running.fall_back(call, code, **body)
    return auctions.get_auction(call, code)


@routes.post(
    "/coupling", running.report_coupling, body=asks.CouplingReport, page=AuctionSchema, paged=False
)
def report_coupling(call: Call, **body: Any) -> list[AuctionView]:
    """Warn, fall back or confirm coupling for all of a delivery day's shadow auctions."""
    return [auctions.get_auction(call, code) for code in running.report_coupling(call, **body)]


@routes.post("/auctions/<code>/hold", running.hold_result, returns=AuctionSchema)
def hold_auction(call: Call, code: str) -> AuctionView:
    """Make a daily or shadow result wait for the office, as a long-term one does."""
    running.hold_result(call, code)
    return auctions.get_auction(call, code)


@routes.post("/auctions/<code>/clear", running.clear, returns=AuctionSchema)
def clear_auction(call: Call, code: str) -> AuctionView:
    """Clear an auction whose gate has passed."""
    running.clear(call, code)
    return auctions.get_auction(call, code)


@routes.get("/auctions/<code>/review", auctions.review_result, returns=ResultSchema)
def review_result(call: Call, code: str) -> Response:
    """Read a result with its bidders, before or after publication."""
    gateway.take_turn()
    return _result(auctions.review_result(call, code))


@routes.post(
    "/auctions/<code>/publish", publishing.publish, body=asks.Publication, returns=AuctionSchema
)
def publish_auction(call: Call, code: str, **body: Any) -> AuctionView:
    """Publish the result, which makes it binding."""
    publishing.publish(call, code, **body)
    return auctions.get_auction(call, code)


@routes.post("/auctions/<code>/what-if", auctions.clear_what_if, body=asks.WhatIf, report=True)
def clear_otherwise(call: Call, code: str, **body: Any) -> Report:
    """A cleared book under another ATC or other settings, beside its real result."""
    gateway.take_turn()
    return auctions.clear_what_if(call, code, **body)


@routes.get("/auctions/<code>/results", auctions.public_results, returns=ResultSchema)
def get_results(call: Call, code: str) -> Response:
    """Read a published result, without its bidders."""
    gateway.take_turn()
    return _result(auctions.public_results(call, code))


@routes.get(
    "/long-term-dates", running.usual_year, query=asks.Year, page=LongTermDaysSchema, paged=False
)
def get_usual_dates(call: Call, year: int) -> list[LongTermDays]:
    """The usual dates of a year's long-term auctions, ready to edit and send back."""
    return running.usual_year(call, year)


@routes.post(
    "/long-term-dates", running.plan_long_term, body=asks.LongTermPlan, returns=PlannedSchema
)
def plan_long_term(call: Call, **body: Any) -> Planned:
    """Announce yearly and monthly auctions in every direction at once."""
    return running.plan_long_term(call, **body)


@routes.get("/tasks", operations.get_desk, page=TaskSchema, paged=False)
def list_tasks(call: Call) -> Sequence[Task]:
    """What waits for the office: failures, downtime, missing capacities, results to publish."""
    return operations.get_desk(call).tasks


@routes.get("/sandbox/clock", operations.read_clock, returns=ClockSchema)
def get_clock(call: Call) -> dict[str, datetime]:
    """Read a sandbox's clock."""
    return {"now": operations.read_clock(call)}


@routes.put("/sandbox/clock", operations.move_clock, body=asks.ClockMove, returns=ClockSchema)
def move_clock(call: Call, **body: Any) -> dict[str, datetime]:
    """Move a sandbox's clock forward, doing the timed work on the way."""
    operations.move_clock(call, **body)
    return get_clock(call)
