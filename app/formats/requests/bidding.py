"""Requests that go with a sheet, online or on paper."""

from typing import Any

from app.domain.periods import Timeframe
from app.domain.sheets import STANDING_TIMEFRAMES
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import Choice, Flag, Instant, Several, ShortText


class Replacing(Request):
    replace = Flag(Text("Where a sheet cannot be changed, withdraw it in the same step"))


class StandingFor(Request):
    timeframe = Choice(
        Text("Auctions"), STANDING_TIMEFRAMES, Text("shadow unless given"), optional=True
    )

    def build(self, data: dict[str, Any]) -> Any:
        return {"timeframe": data.get("timeframe") or Timeframe.SHADOW}


class BundleTemplate(Request):
    auction = Several(ShortText(Text("Auctions"), Text("All that are open, unless given")))
    filled = Flag(Text("Fill in your sheet in force, or else your last one"))


class PaperOrigin(Request):
    participant = Eic(Text("Sender's EIC"))
    received_at = Instant(Text("Logged time of receipt"))


class Strike(Request):
    reason = ShortText(Text("Reason"), Text("The sender is told"))
