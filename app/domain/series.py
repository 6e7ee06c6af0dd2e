"""A value over time, kept as runs. Work on it grows with its changes, not with its length."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from heapq import heappop, heappush
from itertools import accumulate
from typing import Any, Generic, TypeVar

from app.domain.hours import Span, Window

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True, slots=True)
class Series(Generic[T]):
    """`values[n]` holds from `edges[n]` up to `edges[n + 1]`.

    Neighbouring values differ, so two series are equal if they agree at every moment. A series has
    no step: hours and quarter hours can be combined, and only `of` and `per_step` count them.
    """

    edges: tuple[datetime, ...]
    values: tuple[T, ...]

    @staticmethod
    def from_levels(levels: Iterable[tuple[datetime, U]], end: datetime) -> "Series[U]":
        """Build a series from the moments at which each value begins, in their order."""
        edges: list[datetime] = []
        values: list[U] = []
        for start, value in levels:
            if not values or value != values[-1]:
                edges.append(start)
                values.append(value)
        return Series((*edges, end), tuple(values))

    @staticmethod
    def constant(window: Window, value: U) -> "Series[U]":
        levels = [(window.start, value)] if window.start < window.end else []
        return Series.from_levels(levels, window.end)

    @staticmethod
    def of(window: Window, per_step: Iterable[U]) -> "Series[U]":
        """Build a series from one value for each step of a window."""
        return Series.from_levels(
            ((start, value) for start, _, value in window.runs(per_step)), window.end
        )

    @staticmethod
    def total(window: Window, spans: Iterable[tuple[datetime, datetime, int]]) -> "Series[int]":
        """The sum of the spans at each moment of the window, which is 0 where there is none."""
        first, last = window.start, window.end
        changes: dict[datetime, int] = defaultdict(int, {first: 0})
        for start, end, mw in spans:
            if start < last and end > first and start < end:
                changes[max(start, first)] += mw
                changes[min(end, last)] -= mw
        changes.pop(last, None)
        starts = sorted(changes)
        return Series.from_levels(
            zip(starts, accumulate(map(changes.__getitem__, starts)), strict=True), last
        )

    @staticmethod
    def latest(
        window: Window, entries: Iterable[tuple[datetime, datetime, U]]
    ) -> "Series[U | None]":
        """At each moment, the value of the last entry that covers it."""
        waiting = sorted(enumerate(entries), key=lambda each: each[1][0], reverse=True)
        edges = {window.start, *(edge for _, entry in waiting for edge in entry[:2])}
        begun: list[tuple[int, datetime, U]] = []
        levels: list[tuple[datetime, U | None]] = []
        for moment in sorted(edge for edge in edges if window.start <= edge < window.end):
            while waiting and waiting[-1][1][0] <= moment:
                number, (_, end, value) = waiting.pop()
                heappush(begun, (-number, end, value))
            while begun and begun[0][1] <= moment:
                heappop(begun)
            levels.append((moment, begun[0][2] if begun else None))
        return Series.from_levels(levels, window.end)

    @property
    def start(self) -> datetime:
        return self.edges[0]

    @property
    def end(self) -> datetime:
        return self.edges[-1]

    @property
    def window(self) -> Window:
        return Window(self.start, self.end)

    def runs(self) -> Iterator[tuple[datetime, datetime, T]]:
        return zip(self.edges, self.edges[1:], self.values, strict=False)

    def spans(self: "Series[int]") -> list[Span]:
        """The runs that are not 0."""
        return [Span(*run) for run in self.runs() if run[2]]

    def at(self, moment: datetime) -> T:
        if not self.start <= moment < self.end:
            raise AssertionError(f"a series from {self.start} to {self.end} misses {moment}")
        return self.values[bisect_right(self.edges, moment) - 1]

    def part(self, start: datetime, end: datetime) -> "Series[T]":
        """The part of the series that lies in a time range. It may be empty."""
        start, end = max(start, self.start), min(end, self.end)
        if start >= end:
            return Series((end,), ())
        first, stop = bisect_right(self.edges, start), bisect_left(self.edges, end)
        return Series((start, *self.edges[first:stop], end), self.values[first - 1 : stop])

    def per_step(self, window: Window) -> list[T]:
        """One value for each step of a window that it covers."""
        steps: list[T] = []
        for start, end, value in self.part(window.start, window.end).runs():
            count, rest = divmod(end - start, window.step)
            if rest:
                raise AssertionError(f"a series changes within a step of {window.step}, at {end}")
            steps += [value] * count
        if len(steps) != len(window):
            raise AssertionError(f"a series from {self.start} to {self.end} misses {window}")
        return steps

    def coarsened(self, window: Window, pick: Callable[[Sequence[T]], T]) -> "Series[T]":
        """The series in a window's steps. `pick` chooses the value of a step that has several."""
        own = self.part(window.start, window.end)
        mixed = {
            edge - into for edge in own.edges[1:-1] if (into := (edge - window.start) % window.step)
        }
        if not mixed:
            return own
        whole = (edge for edge in own.edges[:-1] if not (edge - window.start) % window.step)
        starts = sorted({*whole, *mixed, *(each + window.step for each in mixed)} - {own.end})
        levels = ((each, pick(own.part(each, each + window.step).values)) for each in starts)
        return Series.from_levels(levels, own.end)

    def map(self, change: Callable[[T], U]) -> "Series[U]":
        return Series.from_levels(zip(self.edges, map(change, self.values), strict=False), self.end)


def combined(combine: Callable[..., T], *series: Series[Any]) -> Series[T]:
    """Like `map` over several series of the same time range, with one call for each run."""
    first = series[0]
    edges: Sequence[datetime] = first.edges
    if any(each.edges != edges for each in series):
        if any((each.start, each.end) != (first.start, first.end) for each in series):
            raise AssertionError("series of different time ranges cannot be combined")
        edges = sorted({edge for each in series for edge in each.edges})
    values = map(combine, *(_values_between(each, edges) for each in series))
    return Series.from_levels(zip(edges, values, strict=False), first.end)


def paired(one: Series[T], other: Series[U]) -> Series[tuple[T, U]]:
    return combined(lambda first, second: (first, second), one, other)


def summed(window: Window, series: Iterable[Series[int]]) -> Series[int]:
    return Series.total(window, (run for each in series for run in each.runs()))


def _values_between(series: Series[T], finer_edges: Sequence[datetime]) -> Sequence[T]:
    if len(finer_edges) == len(series.edges):
        return series.values
    values: list[T] = []
    for end, value in zip(series.edges[1:], series.values, strict=True):
        values += [value] * (bisect_left(finer_edges, end) - len(values))
    return values
