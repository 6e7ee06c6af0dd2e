"""Requests about transfers."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.formats.requests.base import Input, Request, unreadable
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import Choice, Day, Instant, Megawatts, Prose, ShortText


class Starts(Input[list[date]]):
    widget = "checkboxes"
    documented = {"oneOf": [dict(Day.documented), {"type": "array", "items": dict(Day.documented)}]}

    def parse(self, value: Any) -> list[date]:
        days = value if isinstance(value, list) else [value]
        if not 1 <= len(days) <= 70:
            raise unreadable(value, Text("Give the first day of one period, or of up to 70."))
        return [Day().parse(day) for day in days]

    def typed(self, texts: Sequence[str]) -> Any:
        return list(texts) or None


class NewTransfer(Request):
    cai = ShortText(Text("CAI"))
    to = Eic(Text("Buyer"))
    start = Starts(Text("Periods"))
    mw = Megawatts(Text("MW"), Text("The same in every hour"), least=1)


class PaperTransfer(NewTransfer):
    received_at = Instant(Text("Logged time of receipt"), Text("Of the later of the two notices"))


class TransferFilter(Request):
    status = Choice(Text("Status"), TransferStatus, optional=True)


class OptionalReason(Request):
    reason = Prose(Text("Reason"), optional=True)
