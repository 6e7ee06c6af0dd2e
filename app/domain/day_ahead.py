"""A zone's day-ahead prices: how long each stated price holds, and what a day then has."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from app.domain.errors import Fault, Invalid
from app.domain.hours import MINUTE, RESOLUTIONS, Window, step_of, steps_of_day
from app.domain.money import Currency
from app.domain.periods import local_text
from app.domain.text import Text

_LARGEST = Decimal(100_000)
_HOURLY, _HALF_HOURLY, _SHORTEST = RESOLUTIONS
_MOST_FAULTS = 200
# The limits of the coupled market, in cents. They are raised from time to time.
_LOWEST_COUPLED, _HIGHEST_COUPLED = -500_00, 4000_00


class StatedPrice(NamedTuple):
    """A price in euro cents per MWh. Without `minutes`, the other rows show how long it holds."""

    zone: str
    start: datetime
    price: int
    minutes: int | None = None
    row: int | None = None


class PriceDay(NamedTuple):
    """One price for each interval of a day, or None where it is missing."""

    minutes: int
    prices: Sequence[int | None]

    @property
    def by_quarter(self) -> list[int | None]:
        return [price for price in self.prices for _ in range(self.minutes // _SHORTEST)]

    @property
    def known(self) -> list[int]:
        return [price for price in self.prices if price is not None]

    @property
    def is_unusual(self) -> bool:
        return any(not _LOWEST_COUPLED <= price <= _HIGHEST_COUPLED for price in self.known)

    def first_gap(self, day: date) -> datetime | None:
        if None not in self.prices:
            return None
        return steps_of_day(day, step_of(self.minutes)).start_of(self.prices.index(None))

    def replaces(self, earlier: "PriceDay") -> bool:
        """Whether this changes any price that the earlier day had."""
        pairs = zip(earlier.by_quarter, self.by_quarter, strict=True)
        return any(old not in (None, new) for old, new in pairs)


def cents_of(price: Decimal) -> int:
    cents = Currency.EUR.minor(price)
    if cents is None or abs(price) >= _LARGEST:
        message = Text(
            "{price} is no day-ahead price. Give EUR per MWh, with at most two decimals.",
            price=f"{price:f}",
        )
        raise Invalid.at("price", "bad_price", message)
    return cents


def minutes_between(start: datetime, end: datetime | None) -> int | None:
    """The minutes of a valid market interval. With no `end`, only the start is checked."""
    length = _SHORTEST * MINUTE if end is None else end - start
    is_interval = length in map(step_of, RESOLUTIONS) and not (start.second or start.microsecond)
    if not is_interval or start.minute * MINUTE % length:
        message = Text("Give one hour, half hour or quarter hour, with its usual start.")
        raise Invalid.at("start", "wrong_resolution", message)
    return length // MINUTE if end else None


def finest(stated: Iterable[StatedPrice]) -> int:
    """The minutes to assume for a file: 15 if any row without a length starts off the hour.

    A start at half past may be that of a quarter hour whose neighbours are missing.
    """
    is_hourly = all(each.minutes or not each.start.minute for each in stated)
    return _HOURLY if is_hourly else _SHORTEST


def _unstated_minutes(
    day: date, starts: Sequence[datetime], known: PriceDay | None, in_file: int
) -> int:
    """How long the rows of a day hold that state no length.

    In doubt the shorter interval is taken. That leaves a gap, and stretches no price over one.
    """
    longest = Window.fitting(starts).minutes
    step = step_of(longest)
    if longest == _SHORTEST or len(starts) == len(steps_of_day(day, step)):
        return longest
    are_adjacent = any(later - earlier == step for earlier, later in pairwise(starts))
    if known is None:
        return _HOURLY if longest == _HOURLY and are_adjacent else in_file
    if longest == _HOURLY and are_adjacent and known.minutes != _HOURLY:
        message = Text(
            "{day} has prices for {minutes} minutes each, and these rows may be for whole hours. "
            "Give each row its end.",
            day=day,
            minutes=known.minutes,
        )
        raise Invalid.at("start", "ambiguous_resolution", message)
    return known.minutes if known.minutes <= longest else _SHORTEST


def merged(
    day: date, stated: Sequence[StatedPrice], known: PriceDay | None, in_file: int
) -> PriceDay:
    """One zone's day with these prices added. `in_file` is `finest` for their whole file."""
    starts = sorted({each.start for each in stated if not each.minutes})
    unstated = _unstated_minutes(day, starts, known, in_file) if starts else _HOURLY
    quarters = steps_of_day(day, step_of(_SHORTEST))
    given: dict[int, int] = {}
    faults = []
    for each in stated:
        end = each.start + timedelta(minutes=each.minutes or unstated)
        taken = [given.setdefault(n, each.price) for n in quarters.indexes(each.start, end)]
        if set(taken) != {each.price}:
            faults.append(Fault("repeated_row", _two_prices(each), "price", each.row))
    if faults:
        raise Invalid(faults[:_MOST_FAULTS])
    earlier = known.by_quarter if known else [None] * len(quarters)
    lengths = {each.minutes or unstated for each in stated}
    if known and any(old is not None and n not in given for n, old in enumerate(earlier)):
        lengths.add(known.minutes)
    prices = [given.get(n, old) for n, old in enumerate(earlier)]
    return PriceDay(min(lengths), prices[:: min(lengths) // _SHORTEST])


def _two_prices(stated: StatedPrice) -> Text:
    return Text(
        "{zone} has two prices at {time}. Keep that of the coupled day-ahead market.",
        zone=stated.zone,
        time=local_text(stated.start),
    )
