"""All the rights of a direction together, as its position needs them."""

from collections.abc import Iterator, Sequence
from operator import add, sub
from typing import NamedTuple

from sqlalchemy import and_, or_

from app.db.tables.auctions import Auction
from app.domain import rights as ledger
from app.domain.auctions import Direction
from app.domain.hours import Span, Window
from app.domain.periods import Timeframe
from app.domain.rights import Lot
from app.domain.series import Series, combined
from app.usecases.frame.service import Tx
from app.usecases.rights import holdings, rights
from app.usecases.rights.holdings import Closed
from app.usecases.rights.rights import RightView


class Totals(NamedTuple):
    """All rights of a direction together. `app.domain.position.Balance` explains the figures."""

    held_mw: Series[int]
    cut_mw: Series[int]
    usable_mw: Series[int]
    restorable_mw: Series[int]
    nettable_mw: Series[int]
    daily_nettable_mw: Series[int]
    intraday_mw: Series[int]

    def netted_by(self, opposite: "Totals") -> tuple[Series[int], Series[int]]:
        """The MW that are netted in this direction, and those that sessions could still net."""
        used = combined(min, opposite.daily_nettable_mw, self.intraday_mw)
        netted = combined(add, opposite.nettable_mw, used)
        return netted, combined(sub, opposite.daily_nettable_mw, used)


def both_ways(tx: Tx, direction: Direction, window: Window) -> tuple[Totals, Totals]:
    ways = (direction, direction.opposite)
    found = rights.matching(tx, or_(*(and_(*rights.within(way, window)) for way in ways)))
    views = rights.with_entries(tx, found, window) if found else []
    cut_lots = {view.right: lots for view in views if (lots := view.cut_lots)}
    forfeited = rights.forfeited_windows(tx, cut_lots)
    own, opposite = _Spans(), _Spans()
    for view, closed in holdings.with_closed_days(tx, views, window):
        right = view.right
        spans = own if right.source == direction.source else opposite
        spans.add_held(view, closed)
        if right in cut_lots:
            lost = [each for _, each in forfeited[right.id]]
            lost += _voided(tx, right.auction)
            spans.add_cut(_restorable_spans(window, cut_lots[right], lost), closed)
    return own.totals(window), opposite.totals(window)


def _voided(tx: Tx, auction: Auction) -> list[Window]:
    is_known = tx.last_entry is None or (auction.annulled_at or tx.now) <= tx.now
    return [voided] if is_known and (voided := auction.voided) else []


class _Spans:
    """What the rights of a direction add to each of its totals."""

    def __init__(self) -> None:
        self._held: list[Span] = []
        self._cut: list[Span] = []
        self._usable: list[Span] = []
        self._restorable: list[Span] = []
        self._nettable: list[Span] = []
        self._daily_nettable: list[Span] = []
        self._intraday: list[Span] = []

    def add_held(self, view: RightView, closed: Closed) -> None:
        held, counted = ledger.spans_of(view.lots), closed.counted()
        self._held += held
        usable, timeframe = [*counted, *closed.still_open(held)], view.right.auction.timeframe
        self._usable += usable
        if timeframe is Timeframe.INTRADAY:
            self._intraday += usable
        elif timeframe.long_term:
            self._nettable += counted
        else:
            self._daily_nettable += counted

    def add_cut(self, cut: Sequence[Span], closed: Closed) -> None:
        self._cut += cut
        self._restorable += [*_nominated_part(cut, closed), *closed.still_open(cut)]

    def totals(self, window: Window) -> Totals:
        figures = [self._held, self._cut, self._usable, self._restorable, self._nettable]
        figures += [self._daily_nettable, self._intraday]
        return Totals(*(Series.total(window, spans) for spans in figures))


def _restorable_spans(
    window: Window, cut: Sequence[Lot], forfeited: Sequence[Window]
) -> list[Span]:
    """What a reversal would give back. In forfeited or annulled hours, that is nothing."""
    if not forfeited:
        return ledger.spans_of(cut)
    is_lost = Series.total(window, ((each.start, each.end, 1) for each in forfeited))
    return combined(lambda mw, lost: 0 if lost else mw, ledger.held(window, cut), is_lost).spans()


def _nominated_part(cut: Sequence[Span], closed: Closed) -> Iterator[Span]:
    """The MW cut on closed days that would count again after a reversal."""
    for use in closed.nominated:
        restored = use.counted_of(list(map(add, use.held_mw, use.window.total(cut))))
        yield from use.window.spans(list(map(sub, restored, use.counted_mw)))
