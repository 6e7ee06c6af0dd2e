"""Delivery periods and their hours. Instants are UTC; days belong to Europe/Budapest."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.domain.errors import Invalid, quoted
from app.domain.text import Text

ZONE = ZoneInfo("Europe/Budapest")
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
YEARS = range(2000, 2100)
MAX_HOURS_IN_DAY = 25
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Timeframe(StrEnum):
    YEARLY = "yearly"
    MONTHLY = "monthly"
    DAILY = "daily"
    SHADOW = "shadow"

    @property
    def facts(self) -> "TimeframeFacts":
        return _TIMEFRAMES[self]

    @property
    def long_term(self) -> bool:
        return self.facts.months > 0

    def is_shorter_than(self, other: "Timeframe") -> bool:
        return self.facts.rank < other.facts.rank

    @property
    def peers(self) -> list["Timeframe"]:
        """The timeframes that sell the same product, this one included. Only one of them may."""
        return [each for each in Timeframe if each.facts.rank == self.facts.rank]


class TimeframeFacts(NamedTuple):
    """`letter` stands in an auction's code, and `example` shows how its period is written.

    A period of no `months` is one day. The lowest `rank` is sold last, and curtailed first.
    """

    letter: str
    example: str
    months: int
    rank: int


_TIMEFRAMES = {
    Timeframe.YEARLY: TimeframeFacts("Y", "2027", months=12, rank=2),
    Timeframe.MONTHLY: TimeframeFacts("M", "2027-03", months=1, rank=1),
    Timeframe.DAILY: TimeframeFacts("D", "2027-03-28", months=0, rank=0),
    Timeframe.SHADOW: TimeframeFacts("S", "2027-03-28", months=0, rank=0),
}


def at(day: date, clock: time = time.min) -> datetime:
    """The instant at which Budapest's clocks show this time on this day."""
    return datetime.combine(day, clock, ZONE).astimezone(UTC)


def day_of(instant: datetime) -> date:
    return instant.astimezone(ZONE).date()


def local_text(instant: datetime, *, precise: bool = False) -> Text:
    local = instant.astimezone(ZONE)
    clock = local.strftime("%H:%M:%S.%f %Z" if precise else "%H:%M %Z")
    return Text("{day} {clock}", day=local.date(), clock=clock)


def microseconds(instant: datetime) -> int:
    return (instant - _EPOCH) // timedelta(microseconds=1)


def month_start(day: date, months_later: int = 0) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    return date(year, month + 1, 1)


def month_end(day: date) -> date:
    return month_start(day, 1) - DAY


@dataclass(frozen=True, slots=True)
class Period:
    """Whole delivery days, the first and the last included."""

    first_day: date
    last_day: date

    @classmethod
    def of(cls, timeframe: Timeframe, day: date) -> "Period":
        """The year, month or day that contains `day`."""
        if not (months := timeframe.facts.months):
            return cls(day, day)
        first_day = month_start(day, -((day.month - 1) % months))
        return cls(first_day, month_start(first_day, months) - DAY)

    @property
    def start(self) -> datetime:
        return at(self.first_day)

    @property
    def end(self) -> datetime:
        return at(self.last_day + DAY)

    @property
    def hours(self) -> int:
        return (self.end - self.start) // HOUR

    def within(self, other: "Period") -> "Period":
        """The days that lie in both. It may have none."""
        return Period(max(self.first_day, other.first_day), min(self.last_day, other.last_day))

    def has(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day

    def overlaps(self, other: "Period") -> bool:
        return max(self.first_day, other.first_day) <= min(self.last_day, other.last_day)

    def without(self, others: Iterable["Period"]) -> list["Period"]:
        """The runs of days that none of the others has."""
        left, first_day = [], self.first_day
        for other in sorted(filter(self.overlaps, others), key=lambda each: each.first_day):
            if first_day < other.first_day:
                left.append(Period(first_day, other.first_day - DAY))
            if other.last_day >= self.last_day:
                return left
            first_day = max(first_day, other.last_day + DAY)
        return [*left, Period(first_day, self.last_day)] if first_day <= self.last_day else left

    @property
    def text(self) -> Text:
        return Text.joined(dict.fromkeys((self.first_day, self.last_day)), " – ")

    def days(self) -> list[date]:
        count = (self.last_day - self.first_day).days + 1
        return [self.first_day + DAY * offset for offset in range(count)]


def period_name(timeframe: Timeframe, day: date) -> str:
    return day.isoformat()[: len(timeframe.facts.example)]


def parse_period(timeframe: Timeframe, name: str) -> Period:
    example = timeframe.facts.example
    refusal = Invalid.at(
        "period",
        "bad_period",
        Text(
            "{name} is no {timeframe} period from {first} to {last}. Write it like {example}.",
            name=quoted(name),
            timeframe=timeframe,
            first=YEARS[0],
            last=YEARS[-1],
            example=example,
        ),
    )
    if not re.fullmatch(re.sub(r"\d", "[0-9]", example), name):
        raise refusal
    try:
        day = date.fromisoformat(f"{name}-01-01"[:10])
    except ValueError:
        raise refusal from None
    if day.year not in YEARS:
        raise refusal
    return Period.of(timeframe, day)


def any_period(name: str) -> Period:
    """A year, a month or a day, told apart by its length."""
    by_length = {4: Timeframe.YEARLY, 7: Timeframe.MONTHLY}
    try:
        return parse_period(by_length.get(len(name), Timeframe.DAILY), name)
    except Invalid:
        message = Text(
            "{name} is no period. Write it like 2027, 2027-03 or 2027-03-28.", name=quoted(name)
        )
        raise Invalid.at("period", "bad_period", message) from None


@lru_cache(maxsize=512)
def clock_hours(day: date) -> Sequence[int]:
    """What the clock shows as each hour of the day starts; 2 may be missing or repeated."""
    start, count = at(day), Period(day, day).hours
    return tuple((start + HOUR * n).astimezone(ZONE).hour for n in range(count))
