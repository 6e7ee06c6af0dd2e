"""Delivery periods and their hours. Instants are UTC; days belong to the market's time zone."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import StrEnum
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.domain.errors import Invalid, quoted
from app.domain.text import Text

HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
YEARS = range(2000, 2100)
WHOLE_DAY = (0, 24)
_SESSION_HOURS = re.compile(r"([01][0-9]|2[0-3])(?::00)? ?[-–] ?([01][0-9]|2[0-4])(?::00)?")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class _Market:
    """A process serves one installation, and each transaction states its time zone.

    Until then it is Central European Time, by which Europe's auctions are held.
    """

    zone = ZoneInfo("Europe/Brussels")


def market_zone() -> ZoneInfo:
    return _Market.zone


def market_city() -> str:
    """The city after which the market's time zone is named."""
    return _Market.zone.key.rpartition("/")[2].replace("_", " ")


def use_market_zone(name: str) -> None:
    _Market.zone = ZoneInfo(name)


class Timeframe(StrEnum):
    YEARLY = "yearly"
    SEASONAL = "seasonal"
    QUARTERLY = "quarterly"
    MONTHLY = "monthly"
    WEEKLY = "weekly"
    DAILY = "daily"
    SHADOW = "shadow"
    INTRADAY = "intraday"

    @property
    def facts(self) -> "TimeframeFacts":
        return _TIMEFRAMES[self]

    @property
    def long_term(self) -> bool:
        return Timeframe.DAILY.is_shorter_than(self)

    def is_shorter_than(self, other: "Timeframe") -> bool:
        return self.facts.rank < other.facts.rank

    @property
    def peers(self) -> list["Timeframe"]:
        """The timeframes that sell the same product, this one included. Only one of them may."""
        return [each for each in Timeframe if each.facts.rank == self.facts.rank]


class TimeframeFacts(NamedTuple):
    """`letter` stands in an auction's code, and `example` shows how its period is written.

    A period of no `months` is a week, a day or a session. The lowest `rank` is sold last, and
    curtailed first.
    """

    letter: str
    example: str
    months: int
    rank: int


_TIMEFRAMES = {
    Timeframe.YEARLY: TimeframeFacts("Y", "2027", months=12, rank=6),
    Timeframe.SEASONAL: TimeframeFacts("SE", "2027-summer", months=6, rank=5),
    Timeframe.QUARTERLY: TimeframeFacts("Q", "2027-Q2", months=3, rank=4),
    Timeframe.MONTHLY: TimeframeFacts("M", "2027-03", months=1, rank=3),
    Timeframe.WEEKLY: TimeframeFacts("W", "2027-W10", months=0, rank=2),
    Timeframe.DAILY: TimeframeFacts("D", "2027-03-28", months=0, rank=1),
    Timeframe.SHADOW: TimeframeFacts("S", "2027-03-28", months=0, rank=1),
    Timeframe.INTRADAY: TimeframeFacts("I", "2027-03-28T08-16", months=0, rank=0),
}
LONG_TERM = tuple(each for each in Timeframe if each.long_term)
# The month in which each starts. A winter is named after the year of its October.
_SEASONS = {"summer": 4, "winter": 10}


def at(day: date, clock: time = time.min) -> datetime:
    """The instant at which the market's clocks show this time on this day."""
    return datetime.combine(day, clock, market_zone()).astimezone(UTC)


def _at_hour(day: date, hour: int, zone: ZoneInfo) -> datetime:
    """The instant of a clock hour. Aware times add by the clock, so 24 is always midnight."""
    return (datetime.combine(day, time.min, zone) + HOUR * hour).astimezone(UTC)


def day_of(instant: datetime) -> date:
    return instant.astimezone(market_zone()).date()


def local_text(instant: datetime, *, precise: bool = False) -> Text:
    local = instant.astimezone(market_zone())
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
        """The timeframe's period that contains `day`."""
        if timeframe is Timeframe.WEEKLY:
            monday = day - DAY * day.weekday()
            return cls(monday, monday + DAY * 6)
        if not (months := timeframe.facts.months):
            return cls(day, day)
        first_month = _SEASONS["summer"] if timeframe is Timeframe.SEASONAL else 1
        first_day = month_start(day, -((day.month - first_month) % months))
        return cls(first_day, month_start(first_day, months) - DAY)

    @property
    def clock_hours(self) -> tuple[int, int]:
        """The hour at which it starts on its first day, and that at which it ends on its last."""
        return WHOLE_DAY

    @property
    def whole_days(self) -> "Period":
        return Period(self.first_day, self.last_day)

    def bounds_in(self, zone: ZoneInfo) -> tuple[datetime, datetime]:
        first, last = self.clock_hours
        return _at_hour(self.first_day, first, zone), _at_hour(self.last_day, last, zone)

    @property
    def start(self) -> datetime:
        return _at_hour(self.first_day, self.clock_hours[0], market_zone())

    @property
    def end(self) -> datetime:
        return _at_hour(self.last_day, self.clock_hours[1], market_zone())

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


@dataclass(frozen=True, slots=True)
class Session(Period):
    """Some hours of one day. Methods that count days, such as `overlaps`, see the whole day."""

    first_hour: int
    end_hour: int

    @property
    def clock_hours(self) -> tuple[int, int]:
        return self.first_hour, self.end_hour


def hours_of(day: date, clock_hours: tuple[int, int]) -> Period:
    return Period(day, day) if clock_hours == WHOLE_DAY else Session(day, day, *clock_hours)


def parse_hours(written: str) -> tuple[int, int] | None:
    """The first and the end hour of `08-16` or `08:00-16:00`, or None if it is neither."""
    found = _SESSION_HOURS.fullmatch(written)
    return (int(found[1]), int(found[2])) if found and found[1] < found[2] else None


def hours_name(clock_hours: tuple[int, int]) -> str:
    return "{:02}-{:02}".format(*clock_hours)


def period_name(timeframe: Timeframe, period: Period) -> str:
    day = period.first_day
    match timeframe:
        case Timeframe.INTRADAY if period.clock_hours != WHOLE_DAY:
            return f"{day}T{hours_name(period.clock_hours)}"
        case Timeframe.SEASONAL:
            return next(f"{day.year}-{name}" for name, n in _SEASONS.items() if n == day.month)
        case Timeframe.QUARTERLY:
            return f"{day.year}-Q{day.month // 3 + 1}"
        case Timeframe.WEEKLY:
            return f"{day:%G-W%V}"
    return day.isoformat()[: len(timeframe.facts.example)]


def _first_day(timeframe: Timeframe, name: str) -> date:
    """A day in the named period. The caller checks the name against that period's own."""
    year, _, part = name.partition("-")
    match timeframe:
        case Timeframe.SEASONAL:
            return date(int(year), _SEASONS.get(part, 0), 1)
        case Timeframe.QUARTERLY:
            return date(int(year), int(part[1:]) * 3, 1)
        case Timeframe.WEEKLY:
            return date.fromisocalendar(int(year), int(part[1:]), 1)
    return date.fromisoformat(f"{name}-01-01"[:10])


def _period_named(timeframe: Timeframe, name: str) -> Period | None:
    name = name.lower()
    parts = re.split("[t ]", name, maxsplit=1)
    if timeframe is Timeframe.INTRADAY and len(parts) == 2:
        return _named_session(*parts)
    try:
        day = _first_day(timeframe, name)
    except (ValueError, OverflowError):
        return None
    if day.year not in YEARS:
        return None
    period = Period.of(timeframe, day)
    return period if period_name(timeframe, period).lower() == name else None


def _named_session(day_name: str, written_hours: str) -> Period | None:
    day, clock_hours = _period_named(Timeframe.DAILY, day_name), parse_hours(written_hours)
    if day is None or clock_hours is None:
        return None
    session = hours_of(day.first_day, clock_hours)
    # The hour that the clocks skip in March makes a session of no length.
    return session if session.hours else None


def parse_period(timeframe: Timeframe, name: str) -> Period:
    if period := _period_named(timeframe, name):
        return period
    message = Text(
        "{name} is no {timeframe} period from {first} to {last}. Write it like {example}.",
        name=quoted(name),
        timeframe=timeframe,
        first=YEARS[0],
        last=YEARS[-1],
        example=timeframe.facts.example,
    )
    raise Invalid.at("period", "bad_period", message)


def long_term_period(name: str) -> tuple[Timeframe, Period] | None:
    """The timeframe whose period has this name, and that period."""
    named = ((timeframe, _period_named(timeframe, name)) for timeframe in LONG_TERM)
    return next(((timeframe, period) for timeframe, period in named if period), None)


def any_period(name: str) -> Period:
    """A period of whole days, of whichever timeframe its name shows."""
    for timeframe in (Timeframe.INTRADAY, *LONG_TERM):
        if period := _period_named(timeframe, name):
            return period.whole_days
    message = Text(
        "{name} is no period. Write it like 2027, 2027-03 or 2027-03-28.", name=quoted(name)
    )
    raise Invalid.at("period", "bad_period", message)


def whole_month(day: date) -> Period:
    return Period(month_start(day), month_end(day))


def months_of(period: Period) -> list[date]:
    """The first day of each month that the period touches."""
    first, last = period.first_day, period.last_day
    count = (last.year - first.year) * 12 + last.month - first.month + 1
    return [month_start(first, offset) for offset in range(count)]
