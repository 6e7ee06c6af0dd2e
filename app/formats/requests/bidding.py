"""Requests about sheets that came on paper."""

from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import Instant, ShortText


class PaperOrigin(Request):
    participant = Eic(Text("Sender's EIC"))
    received_at = Instant(Text("Logged time of receipt"))


class Strike(Request):
    reason = ShortText(Text("Reason"), Text("The sender is told"))
