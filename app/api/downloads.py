"""An auction's tables, and the calendar of gates."""

from typing import Any

from flask import Response

from app import gateway
from app.api import report_rows as rows
from app.api.routes import Routes
from app.formats.reports import Report
from app.formats.requests import auctions as asks
from app.front.lanes import RouteLane
from app.usecases import auctions
from app.usecases.frame import Call

routes = Routes("Files and ENTSO-E")


# A trader may need this to bid, so it does not wait behind large answers.
@routes.get(
    "/auctions/<code>/template",
    auctions.sheet_template,
    report=[rows.TemplateRowSchema],
    lane=RouteLane.ORDINARY,
)
def get_template(call: Call, code: str) -> Report:
    """An empty sheet with the auction's hours and ATC. Ask for it as csv or xlsx."""
    return auctions.sheet_template(call, code)


@routes.get(
    "/auctions/<code>/results/table",
    auctions.result_table,
    report=[rows.ResultRowSchema],
    edition=auctions.published_edition,
)
def get_result_table(call: Call, code: str) -> Report:
    """A published result, a row for each band or hour."""
    return auctions.result_table(call, code)


@routes.get(
    "/auctions/<code>/results/bids",
    auctions.bid_curve,
    report=[rows.BidRowSchema],
    edition=auctions.published_edition,
)
def get_bid_curve(call: Call, code: str) -> Report:
    """Every bid of a published result, dearest first, with its outcome."""
    gateway.take_turn()
    return auctions.bid_curve(call, code)


@routes.get(
    "/calendar.ics",
    auctions.gate_calendar,
    query=asks.CalendarFilter,
    media="text/calendar",
    lane=RouteLane.DOWNLOADS,
)
def get_calendar(call: Call, **wanted: Any) -> Response:
    """The auctions' gates as an iCalendar feed."""
    return Response(auctions.gate_calendar(call, **wanted), mimetype="text/calendar")
