"""Loads a direction's `Position`, and keeps every write from overselling it."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import InstrumentedAttribute

from app.db.tables.auctions import Auction
from app.db.tables.capacity import CapacityEntry
from app.db.tables.curtailment import Curtailment
from app.domain.auctions import Direction
from app.domain.errors import Conflict
from app.domain.hours import Span, Window
from app.domain.life_cycle import UNFINISHED
from app.domain.periods import local_text
from app.domain.position import Balance, Position
from app.domain.series import Series, combined
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.frame.service import Tx
from app.usecases.rights import totals


def ntc_of(tx: Tx, direction: Direction, window: Window) -> Series[int | None]:
    return _entered(tx, direction, window, CapacityEntry.ntc_mw)


def ttc_of(tx: Tx, direction: Direction, window: Window) -> Series[int | None]:
    return _entered(tx, direction, window, CapacityEntry.ttc_mw)


def _entered(
    tx: Tx, direction: Direction, window: Window, figure: InstrumentedAttribute[Any]
) -> Series[int | None]:
    entry = CapacityEntry
    entries = select(entry.start, entry.end, figure).where(
        entry.towards(direction),
        entry.end > window.start,
        entry.start < window.end,
    )
    if tx.last_entry is not None:
        entries = entries.where(entry.entered_at <= tx.now)
    return Series.latest(window, tx.session.execute(entries.order_by(entry.id)))


def curtailments_in(tx: Tx, direction: Direction, window: Window) -> list[Curtailment]:
    """Those that are in force at some time in the window, oldest first."""
    found = select(Curtailment).where(
        Curtailment.towards(direction),
        Curtailment.end > window.start,
        Curtailment.start < window.end,
        tx.knows(Curtailment),
    )
    rows = tx.session.scalars(found.order_by(Curtailment.id))
    return [row for row in rows if row.in_force.overlaps(window.start, window.end)]


def _limit(tx: Tx, direction: Direction, window: Window) -> Series[int | None]:
    limits = [span for row in curtailments_in(tx, direction, window) for span in row.limits]
    return Series.latest(window, sorted(limits, key=lambda span: span.mw, reverse=True))


def offering(tx: Tx, direction: Direction, window: Window) -> Sequence[Auction]:
    """The unfinished auctions that have an ATC, in the order in which offers are withdrawn."""
    return [each for each in with_offers(tx, direction, window) if each.atc_mw is not None]


def with_offers(tx: Tx, direction: Direction, window: Window) -> Sequence[Auction]:
    """The unfinished auctions that have an ATC or returned MW, which no other auction may sell."""
    found = auctions.overlapping(direction, window.period.first_day, window.period.last_day)
    has_offer = Auction.atc_mw.is_not(None) | Auction.returned_mw.is_not(None)
    unfinished = tx.session.scalars(found.where(Auction.stage.in_(UNFINISHED), has_offer))
    return sorted(unfinished, key=lambda each: (each.timeframe.facts.rank, each.id))


def _position(
    tx: Tx,
    direction: Direction,
    window: Window,
    own: totals.Totals,
    opposite: totals.Totals,
    offered: Iterable[Auction] = (),
) -> Position:
    balances = combined(
        Balance,
        ntc_of(tx, direction, window),
        _limit(tx, direction, window),
        own.held_mw,
        own.cut_mw,
        own.usable_mw,
        own.restorable_mw,
        *own.netted_by(opposite),
    )
    return Position(direction, balances, [each.offer for each in offered])


def load(tx: Tx, direction: Direction, window: Window) -> Position:
    own, opposite = totals.both_ways(tx, direction, window)
    return _position(tx, direction, window, own, opposite, with_offers(tx, direction, window))


def sold_both_ways(tx: Tx, direction: Direction, window: Window) -> tuple[Position, Position]:
    """The direction and its opposite, which netting ties together, without their offers."""
    own, opposite = totals.both_ways(tx, direction, window)
    return (
        _position(tx, direction, window, own, opposite),
        _position(tx, direction.opposite, window, opposite, own),
    )


def grown_excess(
    tx: Tx, direction: Direction, window: Window, since_entry: int
) -> list[tuple[Direction, Span]]:
    """Where the writes after an audit entry have raised the excess, in either direction."""
    after = sold_both_ways(tx, direction, window)
    if not any(each.excess() for each in after):
        return []
    before = sold_both_ways(tx.as_of(since_entry, tx.now), direction, window)
    pairs = zip(after, before, strict=True)
    return [(new.direction, span) for new, old in pairs for span in new.excess_beyond(old)]


def changed(tx: Tx, direction: Direction, window: Window, remedy: Text) -> None:
    """Refuse this transaction if it ends with more usable MW than either direction carries.

    The check waits for the end, because a band is awarded whole and then cut in curtailed hours.
    """
    tx.before_commit(partial(_refuse_excess, tx, direction, window, remedy))


def _refuse_excess(tx: Tx, direction: Direction, window: Window, remedy: Text) -> None:
    for way, span in grown_excess(tx, direction, window, tx.entry_at_start):
        detail = Text(
            "This would give rights to {mw} MW more than {way} carries at {time}.",
            mw=span.mw,
            way=way.text,
            time=local_text(span.start),
        )
        raise Conflict("would_oversell", Text.joined([detail, remedy]))
