"""Running an auction, from its announcement to its clearing."""

from typing import Any

from marshmallow import fields

from app.api.auctions import AuctionSchema, get_auction
from app.api.routes import Routes
from app.api.shapes import OnBorderSchema, Shape, Time, many, nullable, one_of
from app.domain.auctions import LongTermDays
from app.domain.periods import Timeframe, period_name
from app.formats.requests import auctions as asks
from app.formats.requests.participants import Reason
from app.usecases import running
from app.usecases.auctions import AuctionView
from app.usecases.frame import Call
from app.usecases.running import Planned, PlanPreview

routes = Routes("Auctions")


class LongTermDaysSchema(Shape):
    timeframe = one_of(Timeframe)
    period = fields.Function(
        lambda days: period_name(days.timeframe, days.period), metadata={"type": "string"}
    )
    atc_day = fields.Date()
    gate_day = fields.Date()
    results_day = fields.Date()


class AnnouncedPlanSchema(Shape):
    announced = fields.List(fields.String())
    already_announced = fields.Integer()
    warnings = fields.List(fields.String())


class PlannedAuctionSchema(OnBorderSchema):
    id = fields.String()
    timeframe = one_of(Timeframe)
    period = fields.String(attribute="period_name")
    atc_at = Time(attribute="dates.atc_at")
    closes_at = Time(attribute="dates.closes_at")
    results_at = Time(attribute="dates.results_at")
    already_announced = fields.Boolean()
    expected_atc_mw = nullable(
        fields.Integer,
        metadata={"description": "If all earlier auctions sell out. Null while an NTC is missing"},
    )
    offers_nothing = fields.Boolean()


class PlanPreviewSchema(Shape):
    auctions = many(PlannedAuctionSchema)
    warnings = fields.List(fields.String())


@routes.post(
    "/auctions", running.announce, body=asks.NewAuction, returns=AuctionSchema, created=True
)
def announce_auction(call: Call, **body: Any) -> AuctionView:
    """Announce an auction."""
    return get_auction(call, running.announce(call, **body))


@routes.put("/auctions/<code>/atc", running.set_atc, body=asks.AtcChange, returns=AuctionSchema)
def set_atc(call: Call, code: str, **body: Any) -> AuctionView:
    """Set or change the ATC before the gate."""
    running.set_atc(call, code, **body)
    return get_auction(call, code)


@routes.put("/auctions/<code>/gate", running.move_gate, body=asks.GateMove, returns=AuctionSchema)
def move_gate(call: Call, code: str, **body: Any) -> AuctionView:
    """Move the gate."""
    running.move_gate(call, code, **body)
    return get_auction(call, code)


@routes.post("/auctions/<code>/cancel", running.cancel, body=Reason, returns=AuctionSchema)
def cancel_auction(call: Call, code: str, reason: str) -> AuctionView:
    """Cancel an auction, which voids its bids."""
    running.cancel(call, code, reason)
    return get_auction(call, code)


@routes.post(
    "/auctions/<code>/rerun", running.rerun, body=asks.Rerun, returns=AuctionSchema, created=True
)
def rerun_auction(call: Call, code: str, **body: Any) -> AuctionView:
    """Hold a new auction for what a cancelled one offered."""
    return get_auction(call, running.rerun(call, code, **body))


@routes.post("/auctions/<code>/warning", running.warn, body=asks.Warning, returns=AuctionSchema)
def warn_of_fallback(call: Call, code: str, **body: Any) -> AuctionView:
    """Warn that market coupling may fail, which makes a shadow auction's ATC public."""
    running.warn(call, code, **body)
    return get_auction(call, code)


@routes.post(
    "/auctions/<code>/fallback", running.fall_back, body=asks.Fallback, returns=AuctionSchema
)
def declare_fallback(call: Call, code: str, **body: Any) -> AuctionView:
    """Declare the fallback, which is a shadow auction's gate."""
    running.fall_back(call, code, **body)
    return get_auction(call, code)


@routes.post(
    "/coupling", running.report_coupling, body=asks.CouplingReport, page=AuctionSchema, paged=False
)
def report_coupling(call: Call, **body: Any) -> list[AuctionView]:
    """Warn, fall back or confirm coupling for all of a delivery day's shadow auctions."""
    return [get_auction(call, code) for code in running.report_coupling(call, **body)]


@routes.post("/auctions/<code>/hold", running.hold_result, returns=AuctionSchema)
def hold_auction(call: Call, code: str) -> AuctionView:
    """Make a daily or shadow result wait for the office, as a long-term one does."""
    running.hold_result(call, code)
    return get_auction(call, code)


@routes.post("/auctions/<code>/clear", running.clear, returns=AuctionSchema)
def clear_auction(call: Call, code: str) -> AuctionView:
    """Clear an auction whose gate has passed."""
    running.clear(call, code)
    return get_auction(call, code)


@routes.get(
    "/long-term-dates",
    running.usual_year,
    query=asks.PlannedYear,
    page=LongTermDaysSchema,
    paged=False,
)
def get_usual_dates(call: Call, **wanted: Any) -> list[LongTermDays]:
    """The usual dates of a year's long-term auctions, ready to edit and send back."""
    return running.usual_year(call, **wanted)


@routes.post(
    "/long-term-dates", running.plan_long_term, body=asks.LongTermPlan, returns=AnnouncedPlanSchema
)
def plan_long_term(call: Call, **body: Any) -> Planned:
    """Announce long-term auctions in every direction at once.

    A usual date follows each border's own days off. `reserved_percent` is kept with the borders.
    """
    return running.plan_long_term(call, **body)


@routes.post(
    "/long-term-dates/preview",
    running.preview_plan,
    body=asks.LongTermPlan,
    returns=PlanPreviewSchema,
)
def preview_plan(call: Call, **body: Any) -> PlanPreview:
    """Each auction of a plan, with its dates and its expected ATC. Nothing is stored."""
    return running.preview_plan(call, **body)
