"""How the demo's traders bid and nominate, and how its prices move.

Each draw has its own seed, so a change in one part of the story leaves the other figures alone.
"""

import random
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from app.domain.auctions import Direction
from app.domain.day_ahead import StatedPrice
from app.domain.money import Currency
from app.domain.periods import Period, market_zone
from app.domain.rates import DatedRate, RateSeries
from app.usecases.auctions import AuctionView

# What one MW is worth for an hour, in euro cents. Electricity flows in from the north and the
# east, and out to the south, so each border has one dear direction.
_DEAR_CENTS = {"AT-HU": 310, "HU-HR": 120, "RO-HU": 170, "HU-RS": 190, "SK-HU": 230, "UA-HU": 380}
_CHEAP_CENTS = 16


def is_dear(direction: Direction) -> bool:
    return "-".join(direction.ends) in _DEAR_CENTS


def _is_peak(hour: int) -> bool:
    return 7 < hour < 21


def bids(auction: AuctionView, trader: str) -> list[dict[str, Any]]:
    """One trader's. They scatter around the direction's worth, which doubles in peak hours."""
    dice = random.Random(f"{auction.id} {trader}")
    currency, is_band = auction.rulebook.currency, auction.product.is_band
    cents = _DEAR_CENTS.get("-".join(auction.direction.ends), _CHEAP_CENTS)
    worth = cents * currency.roughly_a_euro * auction.product.price_hours // 100
    worth = worth * dice.randint(75, 130) // 100
    found, count = [], 4 if is_band else 2
    for hour, atc_mw in enumerate(auction.atc_mw or (), 1):
        usual = 2 * worth if not is_band and _is_peak(hour) else worth
        most_mw = min(atc_mw // count, auction.rulebook.bids.max_mw or atc_mw)
        for price in dice.sample(range(usual // 3, usual * 2), count):
            if mw := dice.randint(most_mw // 3, most_mw):
                bid = {"mw": mw, "price": currency.plain(price)}
                found.append(bid | ({} if is_band else {"hour": hour}))
    return found


def used_mw(direction: Direction, day: date, held_mw: Sequence[int]) -> list[int]:
    """A dear direction is used fully by day and half at night. A cheap one is used on Sundays."""
    on_sundays = 60 if day.isoweekday() == 7 else 0
    by_day, by_night = (100, 50) if is_dear(direction) else (on_sundays, on_sundays)
    return [
        mw * (by_day if _is_peak(hour) else by_night) // 100 for hour, mw in enumerate(held_mw, 1)
    ]


def day_ahead_prices(days: Period) -> Iterator[StatedPrice]:
    """Of Hungary and Romania. Hungary's are mostly the higher, and most of all by day."""
    dice = random.Random(str(days.first_day))
    for start in (days.start + timedelta(hours=n) for n in range(days.hours)):
        is_peak = _is_peak(start.astimezone(market_zone()).hour + 1)
        home = dice.randint(7000, 9000) + (3500 if is_peak else 0)
        spread = dice.randint(-150, 700 if is_peak else 300)
        yield StatedPrice("HU", start, home, 60)
        yield StatedPrice("RO", start, home - spread, 60)


def exchange_rates(days: Period) -> Iterator[DatedRate]:
    """Forints to the euro on each weekday, wandering from 400."""
    dice, hundredths = random.Random(str(days.first_day)), 40_000
    for day in days.days():
        if day.isoweekday() <= 5:
            hundredths += dice.randint(-90, 90)
            yield DatedRate(RateSeries.per_euro(Currency.HUF), day, Decimal(hundredths).scaleb(-2))
