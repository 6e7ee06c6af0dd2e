"""How the market's clock is named in each season, and which hour it repeats in October."""

from datetime import datetime
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.domain.periods import market_zone


class MarketClock(NamedTuple):
    """The names are in small letters, like `cest`. Without summer time, no hour is repeated."""

    summer: str
    winter: str
    repeated_hour: int | None


def market_clock() -> MarketClock:
    return _clock_of(market_zone())


@cache
def _clock_of(zone: ZoneInfo) -> MarketClock:
    summer, winter = (f"{datetime(2027, month, 1, tzinfo=zone):%Z}".lower() for month in (7, 1))
    # Europe's clocks go back on the last Sunday of October.
    hours = (datetime(2027, 10, 31, hour, tzinfo=zone) for hour in range(24))
    repeated = (each.hour for each in hours if each.utcoffset() != each.replace(fold=1).utcoffset())
    return MarketClock(summer, winter, next(repeated, None))
