"""Requests about day-ahead prices, returns and remuneration."""

from typing import Any

from app.domain import day_ahead
from app.domain.day_ahead import StatedPrice
from app.domain.errors import Invalid
from app.domain.remuneration import CapPeriod
from app.domain.text import Text
from app.formats.day_ahead.table import MAX_PRICE_ROWS
from app.formats.requests.base import Request, rows_of
from app.formats.requests.nominations import Month
from app.formats.requests.rights import InPeriod
from app.formats.requests.values import Choice, Exact, Flag, Instant, ShortText


class PriceRow(Request):
    zone = ShortText(Text("Zone"), Text("Its code or its EIC"))
    start = Instant(Text("Start"))
    end = Instant(Text("End"), optional=True)
    price = Exact(Text("Price, EUR/MWh"))

    def build(self, data: dict[str, Any]) -> Any:
        minutes = day_ahead.minutes_between(data["start"], data.get("end"))
        return StatedPrice(data["zone"], data["start"], day_ahead.cents_of(data["price"]), minutes)


class MarketPrices(Request):
    prices = rows_of(PriceRow, MAX_PRICE_ROWS)

    def build(self, data: dict[str, Any]) -> Any:
        if not data["prices"]:
            raise Invalid.at("prices", "missing_value", Text("Give at least one."))
        return data


class ZoneOfPrices(Request):
    zone = ShortText(Text("Zone"), Text("Only for a table that names none"), optional=True)


class PriceUpload(ZoneOfPrices):
    corrects = Flag(
        Text("Replace prices that differ"), Text("What was paid at them gets a correcting document")
    )


class ZoneInPeriod(InPeriod):
    zone = ShortText(Text("Zone"), optional=True)


class RightInPeriod(InPeriod):
    cai = ShortText(Text("CAI"))


class NewCompensationTerms(Request):
    first_month = Month(Text("From the month of delivery"), Text("Like 2027-03"))
    cap = Choice(
        Text("Cap compensation at the income of each"),
        CapPeriod,
        Text("Empty for no cap"),
        optional=True,
    )
    lacks_spread = Flag(
        Text("This border has no day-ahead spread"),
        Text("Where a price is missing, the right's own price is paid, and nothing waits"),
    )

    def build(self, data: dict[str, Any]) -> Any:
        return data | {"first_month": data["first_month"].first_day}
