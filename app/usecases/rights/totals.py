"""All the rights of a direction together, as its position needs them."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import and_, or_, select

from app.db.tables.rights import Right
from app.domain import rights as ledger
from app.domain.auctions import Direction
from app.domain.hours import Span, Window
from app.domain.periods import Period
from app.usecases.frame.service import Tx
from app.usecases.rights import rights, usage
from app.usecases.rights.rights import RightView
from app.usecases.rights.usage import DayUse


class Totals(NamedTuple):
    """All rights of a direction together. `app.domain.position.Balance` explains the figures."""

    held_mw: Sequence[int]
    cut_mw: Sequence[int]
    usable_mw: Sequence[int]
    restorable_mw: Sequence[int]
    nettable_mw: Sequence[int]


def both_ways(tx: Tx, direction: Direction, window: Window) -> tuple[Totals, Totals]:
    ways = (direction, direction.opposite)
    either = or_(*(and_(*rights.within(way, window)) for way in ways))
    found = tx.session.scalars(select(Right).where(either)).all()
    views = rights.with_entries(tx, found, window) if found else []
    closed = usage.closed_days(tx, views, window)
    own, opposite = (
        _totals(
            tx,
            window,
            [view for view in views if view.right.direction == way],
            [use for use in closed if use.right.direction == way],
        )
        for way in ways
    )
    return own, opposite


def _totals(tx: Tx, window: Window, views: Sequence[RightView], closed: Sequence[DayUse]) -> Totals:
    held = [span for view in views for span in ledger.spans_of(view.lots)]
    cut = {view.right: _returning(tx, view, window) for view in views if view.cut_lots}
    all_cut = [span for own in cut.values() for span in own]
    unusable = [
        span for use in closed if use.right in cut for span in _lapsing_too(use, cut[use.right])
    ]
    return Totals(
        held_mw=window.total(held),
        cut_mw=window.total(all_cut),
        usable_mw=window.total([*held, *usage.lapsed_spans(closed)]),
        restorable_mw=window.total([*all_cut, *unusable]),
        nettable_mw=window.total(
            usage.counted_spans(u for u in closed if u.right.auction.timeframe.long_term)
        ),
    )


def _returning(tx: Tx, view: RightView, window: Window) -> list[Span]:
    """What a reversal would give back. In forfeited hours, that is nothing."""
    cut_mw = ledger.held(window, view.cut_lots)
    for _, lost in rights.forfeited_windows(tx, view.right):
        for index in window.indexes(lost.start, lost.end):
            cut_mw[index] = 0
    return window.spans(cut_mw)


def _lapsing_too(use: DayUse, cut: Sequence[Span]) -> list[Span]:
    """Of the MW cut on a closed day, those that were not nominated, as negative MW."""
    cut_mw = Window.of(Period(use.day, use.day)).total(cut)
    restored = use.counted_of([held + mw for held, mw in zip(use.held_mw, cut_mw, strict=True)])
    hours = zip(restored, use.counted_mw, cut_mw, strict=True)
    return usage.day_spans(use.day, [then - now - mw for then, now, mw in hours])
