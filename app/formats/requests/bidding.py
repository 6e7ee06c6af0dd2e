"""Requests about sheets that came on paper."""

from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import Instant, ShortText


class PaperOrigin(Request):
    participant = Eic("Sender's EIC")
    received_at = Instant("Logged time of receipt")


class Strike(Request):
    reason = ShortText("Reason", "The sender is told")
