"""Files for people and for other systems: tables, ENTSO-E XML and the calendar."""

from typing import Any

from flask import Response
from marshmallow import Schema

from app import gateway
from app.api.routes import Routes
from app.formats.reports import Report
from app.formats.requests import auctions as asks
from app.formats.uploads import Upload
from app.gateway import RouteLane
from app.usecases import auctions, operations
from app.usecases.frame import Call

routes = Routes("Files and ENTSO-E")
XML = "application/xml"


@routes.get("/auctions/<code>/template", auctions.sheet_template, report=True)
def get_template(call: Call, code: str) -> Report:
    """An empty sheet with the auction's hours and ATC. Ask for it as csv or xlsx."""
    return auctions.sheet_template(call, code)


@routes.get("/auctions/<code>/results/table", auctions.result_table, report=True)
def get_result_table(call: Call, code: str) -> Report:
    """A published result, a row for each band or hour."""
    return auctions.result_table(call, code)


@routes.get("/auctions/<code>/results/bids", auctions.bid_curve, report=True)
def get_bid_curve(call: Call, code: str) -> Report:
    """Every bid of a published result, dearest first, with its outcome."""
    gateway.take_turn()
    return auctions.bid_curve(call, code)


@routes.get(
    "/calendar.ics", auctions.gate_calendar, query=asks.CalendarFilter, media="text/calendar"
)
def get_calendar(call: Call, **wanted: Any) -> Response:
    """The auctions' gates as an iCalendar feed."""
    return Response(auctions.gate_calendar(call, **wanted), mimetype="text/calendar")


@routes.post(
    "/entsoe/documents",
    operations.receive_document,
    upload=Schema,
    media=XML,
    lane=RouteLane.SHEETS,
)
def send_document(call: Call, upload: Upload) -> Response:
    """Send a Bid or a Schedule document, and get an Acknowledgement.

    A rejection is an Acknowledgement too, with the status 403, 404, 409, 413 or 422.
    """
    acknowledgement, refusal = operations.receive_document(call, upload.data)
    return Response(acknowledgement, gateway.status_of(refusal) if refusal else 200, mimetype=XML)


@routes.get(
    "/entsoe/publications/<code>", operations.publication_document, query=asks.Generation, media=XML
)
def get_publication_document(call: Call, code: str, older: bool) -> Response:
    """An auction's public result as a Publication document."""
    return gateway.download(
        operations.publication_document(call, code, older), f"{code}-publication.xml"
    )


@routes.get(
    "/entsoe/allocations/<code>", operations.allocation_document, query=asks.Generation, media=XML
)
def get_allocation_document(call: Call, code: str, older: bool) -> Response:
    """Your result in an auction as an AllocationResult document."""
    return gateway.download(
        operations.allocation_document(call, code, older), f"{code}-allocation.xml"
    )


@routes.get(
    "/entsoe/rights/<cai>", operations.rights_document, query=asks.GenerationOnDay, media=XML
)
def get_rights_document(call: Call, cai: str, **wanted: Any) -> Response:
    """What a right holds now, as a Rights document."""
    return gateway.download(operations.rights_document(call, cai, **wanted), f"{cai}.xml")
