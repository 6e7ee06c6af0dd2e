"""Hour-by-hour series, built from entries over time ranges and folded back into them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate, groupby
from typing import NamedTuple, TypeVar

from app.domain.periods import HOUR, Period, day_of

T = TypeVar("T")


class Span(NamedTuple):
    """The same MW in every hour from `start` up to `end`."""

    start: datetime
    end: datetime
    mw: int


@dataclass(frozen=True, slots=True)
class Window:
    """A run of whole hours. A series over it has one value for each."""

    start: datetime
    end: datetime

    @classmethod
    def of(cls, period: Period) -> "Window":
        return cls(period.start, period.end)

    @property
    def period(self) -> Period:
        """The days that it touches."""
        return Period(day_of(self.start), day_of(self.end - HOUR))

    def __len__(self) -> int:
        return (self.end - self.start) // HOUR

    def hour(self, index: int) -> datetime:
        return self.start + HOUR * index

    def indexes(self, start: datetime, end: datetime) -> range:
        """The window's hours that lie in a time range."""
        first = max((start - self.start) // HOUR, 0)
        return range(first, max(first, min((end - self.start) // HOUR, len(self))))

    def total(self, spans: Iterable[Span]) -> list[int]:
        steps = [0] * (len(self) + 1)
        for start, end, mw in spans:
            if covered := self.indexes(start, end):
                steps[covered.start] += mw
                steps[covered.stop] -= mw
        return list(accumulate(steps[:-1]))

    def latest(self, entries: Iterable[tuple[datetime, datetime, T]]) -> list[T | None]:
        """Each hour's value from the last entry that covers it."""
        series: list[T | None] = [None] * len(self)
        for start, end, value in entries:
            covered = self.indexes(start, end)
            series[covered.start : covered.stop] = [value] * len(covered)
        return series

    def runs(self, series: Iterable[T]) -> Iterator[tuple[datetime, datetime, T]]:
        index = 0
        for value, run in groupby(series):
            length = sum(1 for _ in run)
            yield self.hour(index), self.hour(index + length), value
            index += length

    def spans(self, series: Sequence[int]) -> list[Span]:
        return [Span(*run) for run in self.runs(series) if run[2]]
