"""Time ranges in equal steps, for what is stated step by step. `series.py` calculates on runs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from app.domain.periods import HOUR, ZONE, Period, day_of

T = TypeVar("T")


class Span(NamedTuple):
    """The same MW all the time from `start` up to `end`."""

    start: datetime
    end: datetime
    mw: int

    @property
    def mwh(self) -> int:
        return self.mw * ((self.end - self.start) // HOUR)


@dataclass(frozen=True, slots=True)
class Window:
    """A run of equal steps. A series over it has one value for each.

    Capacities, nominations and curtailments are all stored by the hour, which is the default.
    """

    start: datetime
    end: datetime
    step: timedelta = HOUR

    @classmethod
    def of(cls, period: Period) -> "Window":
        return cls(period.start, period.end)

    @property
    def period(self) -> Period:
        """The days that it touches."""
        return Period(day_of(self.start), day_of(self.end - self.step))

    def __len__(self) -> int:
        return (self.end - self.start) // self.step

    def start_of(self, index: int) -> datetime:
        return self.start + self.step * index

    def labels(self, zone: ZoneInfo = ZONE) -> list[str]:
        """Each step by the clock. Those that the clock repeats are told apart by their zone."""
        starts = [self.start_of(index).astimezone(zone) for index in range(len(self))]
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


def _clock_after(start: datetime, length: timedelta) -> str:
    """By the clock as it runs at the start, so that a day ends at 24:00."""
    hour, minute = divmod(start.hour * 60 + start.minute + length // timedelta(minutes=1), 60)
    return f"{hour:02}:{minute:02}"
