"""Requests about transfers."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from app.domain.errors import Invalid
from app.domain.hours import Window
from app.domain.text import Text
from app.domain.transfers import BoardSide, TransferStatus
from app.formats.requests.auctions import Directed
from app.formats.requests.base import Input, Request, unreadable
from app.formats.requests.identifiers import BorderId, Eic
from app.formats.requests.values import (
    Choice,
    Day,
    Euros,
    FullHour,
    Instant,
    Megawatts,
    Prose,
    ShortText,
)


class Starts(Input[list[date] | datetime]):
    widget = "checkboxes"
    documented = {
        "anyOf": [
            dict(Day.documented),
            {"type": "array", "items": dict(Day.documented)},
            dict(FullHour.documented),
        ]
    }

    def parse(self, value: Any) -> list[date] | datetime:
        if isinstance(value, str) and ":" in value:
            return FullHour().parse(value)
        days = value if isinstance(value, list) else [value]
        if not 1 <= len(days) <= 70:
            raise unreadable(value, Text("Give the first day of one period, or of up to 70."))
        return [Day().parse(day) for day in days]

    def typed(self, texts: Sequence[str]) -> Any:
        return list(texts) or None


def _hours(start: datetime, end: datetime) -> Window:
    if end <= start:
        raise Invalid.at("end", "bad_period", Text("Give an end after the start."))
    return Window(start, end)


class NewTransfer(Request):
    """A form shows `start` either as weeks, or as an instant beside `end`."""

    cai = ShortText(Text("CAI"))
    to = Eic(Text("Buyer"))
    start: Input[Any] = Starts(Text("Periods"))
    end = FullHour(Text("End"), Text("Only where the start is an instant"), optional=True)
    mw = Megawatts(Text("MW"), Text("The same in every hour"), least=1)

    def build(self, data: dict[str, Any]) -> Any:
        start, end = data["start"], data.pop("end", None)
        if isinstance(start, datetime) != bool(end):
            message = Text("Give both start and end as instants, or first days with no end.")
            raise Invalid.at("start" if end else "end", "bad_value", message)
        return data | {"start": _hours(start, end)} if end else data


class PaperTransfer(NewTransfer):
    received_at = Instant(Text("Logged time of receipt"), Text("Of the later of the two notices"))


class TypedHours(NewTransfer):
    start = FullHour(Text("Start"))
    end = FullHour(Text("End"), Text("A whole day ends at 00:00 of the next"))


class TypedPaperHours(TypedHours, PaperTransfer):
    pass


class NewBoardOffer(Directed):
    side = Choice(Text("We want to"), BoardSide)
    start = FullHour(Text("Start"))
    end = FullHour(Text("End"), Text("A whole day ends at 00:00 of the next"))
    mw = Megawatts(Text("MW"), Text("The same in every hour"), least=1)
    price = Euros(Text("Price, EUR/MWh"), optional=True)
    note = ShortText(Text("Note"), Text("Every participant can read it"), optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        data = super().build(data)
        if (data.get("price") or 0) < 0:
            raise Invalid.at("price", "bad_value", Text("Give a price of 0 or more."))
        return {"window": _hours(data.pop("start"), data.pop("end")), **data}


class BoardFilter(Request):
    border = BorderId(Text("Border"), optional=True)
    side = Choice(Text("Offers to"), BoardSide, optional=True)


class NewBoardReply(Request):
    mw = Megawatts(Text("MW"), least=1)
    note = ShortText(
        Text("Note"), Text("Only the company that posted it reads this"), optional=True
    )


class BoardTransfer(Request):
    cai = ShortText(Text("CAI"))
    to = Eic(Text("Buyer"), Text("For your own offer to sell"), optional=True)
    mw = Megawatts(Text("MW"), Text("If not those of the offer"), least=1, optional=True)


class TransferFilter(Request):
    status = Choice(Text("Status"), TransferStatus, optional=True)


class OptionalReason(Request):
    reason = Prose(Text("Reason"), optional=True)
