"""Auction gates as an iCalendar feed."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple
from urllib.parse import urlsplit

from icalendar import Calendar, Event

from app.domain.periods import local_text


class GateEvent(NamedTuple):
    code: str
    summary: str
    opens_at: datetime
    closes_at: datetime
    revision: int
    cancelled: bool


def render_calendar(gates: Iterable[GateEvent], site: str, now: datetime) -> bytes:
    calendar = Calendar()
    for name, text in (
        ("prodid", "-//Tieline//EN"),
        ("version", "2.0"),
        ("x-wr-calname", "Auctions"),
    ):
        calendar.add(name, text)
    for gate in gates:
        event = Event()
        properties = {
            "uid": f"{gate.code}@{urlsplit(site).hostname}",
            "dtstamp": now,
            "dtstart": gate.closes_at,
            "summary": gate.summary,
            "description": f"{gate.code} opens at {local_text(gate.opens_at)}.",
            "url": f"{site}/auctions/{gate.code}",
            "sequence": gate.revision,
            "status": "CANCELLED" if gate.cancelled else "CONFIRMED",
        }
        for name, value in properties.items():
            event.add(name, value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
