"""Time ranges in equal steps, for what is stated step by step. `series.py` calculates on runs."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple, Protocol, TypeAlias, TypeVar
from zoneinfo import ZoneInfo

from app.domain.periods import HOUR, Period, day_of, market_zone
from app.domain.text import Text

T = TypeVar("T")
# MWh. They are an `int` wherever they are whole, as they are for every hourly product.
Energy: TypeAlias = int | Decimal
MINUTE = timedelta(minutes=1)
# How many minutes an interval can have, the usual length first.
RESOLUTIONS = (60, 30, 15)
MOST_STEPS_IN_DAY = 100


def step_of(minutes: int | None) -> timedelta:
    """The length of an interval that is stored as minutes. None means an hour."""
    return MINUTE * minutes if minutes else HOUR


def stored_minutes(step: timedelta | None) -> int | None:
    return None if step in (None, HOUR) else step // MINUTE


def energy(mw_times_length: timedelta) -> Energy:
    whole, rest = divmod(mw_times_length, HOUR)
    return whole + Decimal(rest // MINUTE) / 60 if rest else whole


def total_energy(parts: Iterable[Energy]) -> Energy:
    total = sum(parts, 0)
    return int(total) if total == int(total) else Decimal(total).normalize()


def named_steps(step: timedelta) -> Text:
    """The name of intervals of this length, in the plural."""
    names = {60: Text("hours"), 30: Text("half hours"), 15: Text("quarter hours")}
    return names[step // MINUTE]


class TimeRange(Protocol):
    """Whatever has a start and an end, such as a lot, a right or a period."""

    @property
    def start(self) -> datetime: ...

    @property
    def end(self) -> datetime: ...


class Span(NamedTuple):
    """The same MW all the time from `start` up to `end`."""

    start: datetime
    end: datetime
    mw: int

    @property
    def mwh(self) -> Energy:
        return energy(self.mw * (self.end - self.start))


@dataclass(frozen=True, slots=True)
class Window:
    """A run of equal steps. A series over it has one value for each."""

    start: datetime
    end: datetime
    step: timedelta = HOUR

    @classmethod
    def of(cls, period: Period, step: timedelta = HOUR) -> "Window":
        return cls(period.start, period.end, step)

    @classmethod
    def covering(cls, parts: Collection[TimeRange]) -> "Window":
        """From the earliest start to the latest end."""
        return cls(min(each.start for each in parts), max(each.end for each in parts))

    @classmethod
    def fitting(cls, edges: Sequence[datetime]) -> "Window":
        """The window from the first edge to the last, in the longest steps that meet each."""
        minutes = next(n for n in RESOLUTIONS if not any(each.minute % n for each in edges))
        return cls(edges[0], edges[-1], step_of(minutes))

    @property
    def minutes(self) -> int:
        return self.step // MINUTE

    @property
    def is_hourly(self) -> bool:
        return self.step == HOUR

    def widened(self, step: timedelta = HOUR) -> "Window":
        """The window, widened to whole steps of this length."""
        past_start, past_end = (each.minute * MINUTE % step for each in (self.start, self.end))
        return Window(self.start - past_start, self.end + -past_end % step, step)

    def on(self, day: date) -> "Window":
        """The window's part of a day, if it starts or ends within that. Otherwise the day."""
        whole = steps_of_day(day, self.step)
        is_part = whole.start < self.start < whole.end or whole.start < self.end < whole.end
        return whole.part(self.start, self.end) if is_part else whole

    def overlaps(self, start: datetime, end: datetime) -> bool:
        return max(start, self.start) < min(end, self.end)

    def mwh(self, series: Iterable[int]) -> Energy:
        return energy(sum(series) * self.step)

    @property
    def clock_steps(self) -> Sequence[int]:
        """Each step's index by the clock, from 0. October's repeated hour has one index twice."""
        return _clock_steps(self, market_zone())

    def wrong_count(self, given: int) -> Text:
        """The message for a list that has neither one value nor one for each step."""
        return Text(
            "There are {given} values. Give one, or {count}: {day} has {count} {steps}.",
            given=given,
            count=len(self),
            day=self.text,
            steps=named_steps(self.step),
        )

    @property
    def text(self) -> Text:
        """The name of a window that is a day, or a part of one."""
        day = day_of(self.start)
        if self == steps_of_day(day, self.step):
            return Text.joined([day])
        labels = self.labels()
        return Text("{day} {clock}", day=day, clock=f"{labels[0][:5]}–{labels[-1][6:11]}")

    @property
    def period(self) -> Period:
        """The days that it touches."""
        return Period(day_of(self.start), day_of(self.end - MINUTE))

    def __len__(self) -> int:
        return (self.end - self.start) // self.step

    def start_of(self, index: int) -> datetime:
        return self.start + self.step * index

    def labels(self, zone: ZoneInfo | None = None) -> list[str]:
        """Each step's clock times. Those that occur twice in October also name their zone."""
        starts = [
            self.start_of(index).astimezone(zone or market_zone()) for index in range(len(self))
        ]
        times = [f"{start:%H:%M}–{_clock_after(start, self.step)}" for start in starts]
        counts = Counter(times)
        return [
            f"{label} {start.tzname()}" if counts[label] > 1 else label
            for label, start in zip(times, starts, strict=True)
        ]

    def indexes(self, start: datetime, end: datetime) -> range:
        """The window's steps that lie in a time range."""
        first = max((start - self.start) // self.step, 0)
        return range(first, max(first, min((end - self.start) // self.step, len(self))))

    def part(self, start: datetime, end: datetime) -> "Window":
        """Those of its steps that lie in a time range. It may have none."""
        covered = self.indexes(start, end)
        return Window(self.start_of(covered.start), self.start_of(covered.stop), self.step)

    def after(self, moment: datetime) -> "Window":
        """Those of its steps that have not begun by a moment."""
        first = min(max((moment - self.start) // self.step + 1, 0), len(self))
        return Window(self.start_of(first), self.end, self.step)

    def total(self, spans: Iterable[Span]) -> list[int]:
        changes = Counter({0: 0, len(self): 0})
        for start, end, mw in spans:
            if covered := self.indexes(start, end):
                changes[covered.start] += mw
                changes[covered.stop] -= mw
        series, level = list[int](), 0
        for first, stop in pairwise(sorted(changes)):
            level += changes[first]
            series += [level] * (stop - first)
        return series

    def runs(self, series: Iterable[T]) -> Iterator[tuple[datetime, datetime, T]]:
        index = 0
        for value, run in groupby(series):
            length = len(list(run))
            yield self.start_of(index), self.start_of(index + length), value
            index += length

    def spans(self, series: Sequence[int]) -> list[Span]:
        return [Span(*run) for run in self.runs(series) if run[2]]


def steps_of_day(day: date, step: timedelta) -> Window:
    return _steps_of_day(day, step, market_zone())


@lru_cache(maxsize=1024)
def _steps_of_day(day: date, step: timedelta, zone: ZoneInfo) -> Window:
    return Window(*Period(day, day).bounds_in(zone), step)


@lru_cache(maxsize=512)
def _clock_steps(window: Window, zone: ZoneInfo) -> Sequence[int]:
    starts = (window.start_of(index).astimezone(zone) for index in range(len(window)))
    return tuple((start.hour * 60 + start.minute) // window.minutes for start in starts)


def _clock_after(start: datetime, length: timedelta) -> str:
    """The clock time at a step's end, ignoring a change of the clocks. Midnight is 24:00."""
    hour, minute = divmod(start.hour * 60 + start.minute + length // MINUTE, 60)
    return f"{hour:02}:{minute:02}"
