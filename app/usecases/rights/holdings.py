"""What rights can use: until its deadline all that one holds, and then only what was nominated."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from app.db.tables.rights import Right
from app.domain import rights as ledger
from app.domain.hours import Span, Window
from app.domain.periods import DAY, Period, day_of
from app.domain.rights import Lot
from app.domain.series import Series, combined
from app.usecases.frame.service import Tx
from app.usecases.rights import rights, usage
from app.usecases.rights.deadlines import NOMINATED_WITHIN, RightDeadlines
from app.usecases.rights.rights import RightView
from app.usecases.rights.usage import DayUse


class Closed(NamedTuple):
    """The days of a right that it is too late to nominate: when they end, and those nominated."""

    until: datetime
    nominated: Sequence[DayUse] = ()

    def counted(self) -> list[Span]:
        return [span for use in self.nominated for span in use.window.spans(use.counted_mw)]

    def unnominated(self, held_mw: Series[int]) -> Series[int]:
        """The MW of these days that were not nominated. Mismatched MW count as nominated."""
        window = held_mw.window
        spans = (span for use in self.nominated for span in use.window.spans(use.nominated_mw))
        closed_mw = Series.total(window, held_mw.part(window.start, self.until).runs())
        return combined(lambda held, mw: max(held - mw, 0), closed_mw, Series.total(window, spans))

    def still_open(self, spans: Iterable[Span | Lot]) -> list[Span]:
        """The parts of the spans that lie after these days."""
        until = self.until
        return [
            Span(max(each.start, until), each.end, each.mw) for each in spans if each.end > until
        ]


def _is_near(tx: Tx, start: datetime) -> bool:
    """Whether any deadline can have passed for what starts then."""
    return day_of(start) <= tx.today + NOMINATED_WITHIN


def _closed_until(
    found: Iterable[Right], window: Window, deadlines: RightDeadlines
) -> dict[int, datetime]:
    """When each right's closed days end. Rights that have none in the window are left out."""
    ends = ((right, deadlines.open_from(right, window)) for right in found)
    return {right.id: end for right, end in ends if end > max(right.start, window.start)}


def with_closed_days(
    tx: Tx, views: Sequence[RightView], window: Window
) -> Iterator[tuple[RightView, Closed]]:
    """Each right with its closed days, in no certain order."""
    near = [view.right for view in views if _is_near(tx, max(view.right.start, window.start))]
    deadlines = RightDeadlines(tx, near)
    until, days = _closed_until(near, window, deadlines), {}
    for view in views:
        if end := until.get(view.right.id):
            days[view] = Period(day_of(max(view.right.start, window.start)), day_of(end) - DAY)
        else:
            yield view, Closed(window.start)
    for view, uses in usage.nominated_days(tx, days, deadlines):
        yield view, Closed(until[view.right.id], uses)


@dataclass(frozen=True, slots=True)
class Holding:
    """A right over a window. `final_mw` is what counts in the hours too late to nominate.

    `unreleased_mw` were not nominated for those hours, are sold for their holder, and are still to
    be written to the ledger.
    """

    right: Right
    lots: Sequence[Lot]
    held_mw: Series[int]
    usable_mw: Series[int]
    final_mw: Series[int]
    unreleased_mw: Series[int]


def of(tx: Tx, found: Sequence[Right], window: Window) -> list[Holding]:
    """The holding of each right over a window, in the order of the rights."""
    holdings, nothing = {}, Series.constant(window, 0)
    for view, closed in with_closed_days(tx, rights.with_entries(tx, found, window), window):
        lots, counted = view.lots, closed.counted()
        held = usable = ledger.held(window, lots)
        if closed.until > window.start:
            usable = Series.total(window, [*counted, *closed.still_open(lots)])
        final = Series.total(window, counted) if counted else nothing
        is_sold = view.right.auction.rulebook.rights.unused == "sold"
        unreleased = closed.unnominated(held) if is_sold else nothing
        holdings[view.right.id] = Holding(view.right, lots, held, usable, final, unreleased)
    return [holdings[right.id] for right in found]
