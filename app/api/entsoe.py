"""ENTSO-E documents, in and out."""

from datetime import date
from typing import Any

from flask import Response
from marshmallow import Schema

from app import gateway
from app.api.routes import Routes
from app.formats.requests import auctions as asks
from app.formats.requests.regulator import BordersDay
from app.formats.uploads import Upload
from app.front.lanes import RouteLane
from app.usecases import operations
from app.usecases.frame import Call

routes = Routes("Files and ENTSO-E")
XML = "application/xml"


@routes.post(
    "/entsoe/documents",
    operations.receive_document,
    upload=Schema,
    media=XML,
    refuses_in_media=True,
    lane=RouteLane.SHEETS,
)
def send_document(call: Call, upload: Upload) -> Response:
    """Send a Bid or a Schedule document, and get an Acknowledgement.

    A rejection is an Acknowledgement too, with the status 403, 404, 409, 413 or 422.
    """
    acknowledgement, refusal = operations.receive_document(call, upload.data)
    return Response(acknowledgement, gateway.status_of(refusal) if refusal else 200, mimetype=XML)


@routes.get(
    "/entsoe/publications/<code>",
    operations.publication_document,
    query=asks.Generation,
    media=XML,
    tagged=True,
)
def get_publication_document(call: Call, code: str, older: bool) -> Response:
    """An auction's public result as a Publication document."""
    return gateway.download(
        operations.publication_document(call, code, older), f"{code}-publication.xml"
    )


@routes.get(
    "/entsoe/allocations/<code>",
    operations.allocation_document,
    query=asks.Generation,
    media=XML,
    lane=RouteLane.DOWNLOADS,
)
def get_allocation_document(call: Call, code: str, older: bool) -> Response:
    """Your result in an auction as an AllocationResult document."""
    return gateway.download(
        operations.allocation_document(call, code, older), f"{code}-allocation.xml"
    )


@routes.get(
    "/entsoe/rights/<cai>",
    operations.rights_document,
    query=asks.GenerationOnDay,
    media=XML,
    lane=RouteLane.DOWNLOADS,
)
def get_rights_document(call: Call, cai: str, **wanted: Any) -> Response:
    """What a right holds now, as a Rights document."""
    return gateway.download(operations.rights_document(call, cai, **wanted), f"{cai}.xml")


@routes.get(
    "/entsoe/rights",
    operations.rights_to_nominate,
    query=asks.GenerationOfCompanysDay,
    media=XML,
    lane=RouteLane.DOWNLOADS,
)
def get_rights_to_nominate(call: Call, day: date, **wanted: Any) -> Response:
    """All that a company may nominate on a day, as a Rights document of type A23."""
    return gateway.download(operations.rights_to_nominate(call, day, **wanted), f"rights-{day}.xml")


@routes.get(
    "/entsoe/schedules",
    operations.schedule_document,
    query=BordersDay,
    media=XML,
    lane=RouteLane.DOWNLOADS,
)
def get_schedule_document(call: Call, **wanted: Any) -> Response:
    """A border's nominations as they count now, as a Schedule document for a scheduling system."""
    return gateway.download(*operations.schedule_document(call, **wanted))
