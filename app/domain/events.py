"""The types of event that programs can follow, and where a webhook may go."""

import re
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from app.domain.errors import Invalid
from app.domain.periods import market_zone
from app.domain.text import Text

# Each type, with the actions of the audit chain that it stands for. The types are public names.
EVENT_TYPES = {
    "auction.announced": ("auction.announced",),
    "auction.atc_set": ("auction.atc_set", "auction.reductions_set"),
    "auction.gate_moved": ("auction.gate_moved", "auction.redated"),
    "auction.warned": ("auction.warned",),
    "auction.fallback": ("auction.fallback",),
    "auction.held": ("auction.held",),
    "auction.cleared": ("auction.cleared",),
    "auction.published": ("auction.published",),
    "auction.cancelled": ("auction.cancelled", "auction.annulled"),
    "notice.published": ("notice.published",),
    "rule_document.published": ("rule_document.published",),
    "sheet.received": ("sheet.received",),
    "sheet.withdrawn": ("sheet.withdrawn",),
    "sheet.struck": ("sheet.struck",),
    "sheet.standing_entered": ("sheet.standing_entered",),
    "draft.awaiting_approval": ("draft.awaiting_approval",),
    "draft.failed": ("draft.failed",),
    "right.awarded": ("rights.awarded",),
    "right.curtailed": ("curtailment.applied",),
    "right.restored": ("curtailment.reversed",),
    "right.forfeited": ("rights.forfeited",),
    "right.annulled": ("rights.annulled",),
    "right.returned": ("rights.returned",),
    "right.given_back": ("rights.given_back",),
    "right.released": ("rights.released",),
    "rights_document.ready": ("rights_document.ready",),
    "curtailment.entered": ("curtailment.entered",),
    "transfer.noticed": ("transfer.noticed", "transfer.entered"),
    "transfer.confirmed": ("transfer.confirmed",),
    "transfer.declined": ("transfer.declined",),
    "transfer.withdrawn": ("transfer.withdrawn",),
    "transfer.lapsed": ("transfer.lapsed",),
    "nomination.received": ("nomination.received",),
    "nomination.confirmed": ("nominations.confirmed",),
    "nomination.default_failed": ("nomination.default_failed",),
    "credit.short": ("credit.short",),
    "credit.restored": ("credit.restored",),
    "guarantee.expiring": ("guarantee.expiring",),
    "invoice.issued": ("invoice.issued",),
    "invoice.settled": ("invoice.settled",),
    "invoice.reminded": ("invoice.reminded",),
    "monthly_statement.issued": ("monthly_statement.issued",),
    "invoice.incident": ("invoice.incident",),
}
TYPE_OF_ACTION = {action: kind for kind, actions in EVENT_TYPES.items() for action in actions}
_LOOPBACK = ("localhost", "127.0.0.1", "[::1]")
_HOST = re.compile(
    r"([a-z0-9](?:[a-z0-9.-]{0,251}[a-z0-9])?|\[[0-9a-f:]{2,39}\])(?::([0-9]{1,5}))?"
)
_TARGET = re.compile(r"[\w/.~%?&=+,:;@!$*'()-]*", re.ASCII)
_HTTPS_PORT, _HTTP_PORT, _PORTS = 443, 80, range(1, 2**16)


class WebhookStatus(StrEnum):
    ACTIVE = "active"
    FAILING = "failing"
    GIVEN_UP = "given_up"


class Event(NamedTuple):
    """An entry of the feed. `data` only names things, so it reveals no bid and no amount."""

    id: int
    type: str
    at: datetime
    data: dict[str, Any]

    def plain(self) -> dict[str, Any]:
        return {**self._asdict(), "at": self.at.astimezone(market_zone()).isoformat()}


class Host(NamedTuple):
    """A host and port that webhooks may go to. An IPv6 address keeps its brackets."""

    name: str
    port: int

    @classmethod
    def read(cls, written: str, field: str, usual_port: int = _HTTPS_PORT) -> "Host":
        found = _HOST.fullmatch(written.lower()) if written.isascii() else None
        port = int(found[2] or usual_port) if found else 0
        if not found or port not in _PORTS or not all(map(_is_label, found[1].split("."))):
            message = Text("Give a host like desk.example or desk.example:8443, with no wildcard.")
            raise Invalid.at(field, "bad_value", message)
        return cls(found[1], port)

    def __str__(self) -> str:
        return f"{self.name}:{self.port}"


def _is_label(part: str) -> bool:
    return 0 < len(part) < 64


class Endpoint(NamedTuple):
    host: Host
    target: str
    is_encrypted: bool

    @classmethod
    def read(cls, url: str) -> "Endpoint":
        """Parse a URL once, so that the host that is checked is the one that is connected to."""
        try:
            scheme, written_host, path, query, fragment = urlsplit(url)
        except ValueError:
            raise _bad_url() from None
        target = (path or "/") + (f"?{query}" if query else "")
        if scheme not in ("https", "http") or fragment or not _TARGET.fullmatch(target):
            raise _bad_url()
        is_encrypted = scheme == "https"
        try:
            host = Host.read(written_host, "url", _HTTPS_PORT if is_encrypted else _HTTP_PORT)
        except Invalid:
            raise _bad_url() from None
        if not is_encrypted and host.name not in _LOOPBACK:
            raise _bad_url()
        return cls(host, target, is_encrypted)


def _bad_url() -> Invalid:
    message = Text("Give an address like https://desk.example/tieline, with no login in it.")
    return Invalid.at("url", "bad_value", message)
