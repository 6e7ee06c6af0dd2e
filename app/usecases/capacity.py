"""Transfer capacities, the ATC that follows from them, and the public forecast."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction, Stage
from app.db.tables.borders import CapacityEntry
from app.db.tables.rights import Right
from app.db.tables.usage import Curtailment
from app.domain.access import Permission
from app.domain.auctions import Direction, Reduction
from app.domain.capacity import Capacity, Derivation, Proposal, offered_per_hour
from app.domain.errors import Invalid
from app.domain.hours import Span, Window
from app.domain.periods import HOUR, Period, Timeframe, month_end, month_start
from app.usecases import auctions, rights, usage
from app.usecases.borders import all_borders, border_of
from app.usecases.paging import Page, Paging, page_of
from app.usecases.service import Tx, command, query
from app.usecases.usage import Standing

_FORECAST_MONTHS = 12  # V./1.2


class Forecast(NamedTuple):
    """A month's tightest hour. The capacities are None unless every hour has an NTC."""

    direction: Direction
    month: date
    ntc_mw: int | None
    allocated_mw: int
    atc_mw: int | None


@command(Permission.RUN_AUCTIONS)
def enter(tx: Tx, capacities: Sequence[Capacity]) -> int:
    """Later entries replace earlier ones where they overlap. No auction's ATC changes."""
    if not capacities:
        raise Invalid.at("capacities", "missing_value", "Give at least one capacity.")
    for direction in dict.fromkeys(capacity.direction for capacity in capacities):
        border_of(tx, direction)
    for capacity in capacities:
        stated = capacity._asdict()
        tx.session.add(
            CapacityEntry(**stated.pop("direction")._asdict(), **stated, entered_at=tx.now)
        )
    tx.audit("capacity.entered", "capacity", capacities=capacities)
    return len(capacities)


@query(Permission.REVIEW)
def list_entries(tx: Tx, paging: Paging) -> Page[CapacityEntry]:
    return page_of(tx, select(CapacityEntry).order_by(CapacityEntry.id.desc()), paging)


def ntc_per_hour(tx: Tx, direction: Direction, window: Window) -> list[int | None]:
    entry = CapacityEntry
    entries = select(entry.start, entry.end, entry.ntc_mw).where(
        entry.source == direction.source,
        entry.sink == direction.sink,
        entry.end > window.start,
        entry.start < window.end,
    )
    return window.latest(tx.session.execute(entries.order_by(entry.id)))


def lacks_ntc(tx: Tx, direction: Direction, period: Period) -> bool:
    return None in ntc_per_hour(tx, direction, Window.of(period))


def on_offer(tx: Tx, direction: Direction, period: Period, but: int | None = None) -> list[Span]:
    """What unfinished auctions offer, except the one with the id `but`."""
    unfinished = auctions.overlapping(direction, period.first_day, period.last_day).where(
        Auction.stage.in_([Stage.PENDING, Stage.CLEARED])
    )
    others = [each for each in tx.session.scalars(unfinished) if each.id != but]
    return [span for auction in others for span in offer_of(auction)]


def offer_of(auction: Auction) -> list[Span]:
    window = Window.of(auction.period)
    return window.spans(offered_per_hour(window, auction.atc_mw or [0], auction.reductions))


def curtailments_in(tx: Tx, direction: Direction, window: Window) -> Sequence[Curtailment]:
    found = select(Curtailment).where(
        Curtailment.source == direction.source,
        Curtailment.sink == direction.sink,
        Curtailment.end > window.start,
        Curtailment.start < window.end,
    )
    return tx.session.scalars(found).all()


def _available_per_hour(tx: Tx, direction: Direction, window: Window) -> list[int | None]:
    """The NTC, or what a curtailment has left of it."""
    series = ntc_per_hour(tx, direction, window)
    for each in curtailments_in(tx, direction, window):
        shift = (window.start - each.start) // HOUR
        for index in window.indexes(each.start, each.in_force.end):
            left, ntc_mw = each.remaining_mw[index + shift], series[index]
            series[index] = left if ntc_mw is None else min(left, ntc_mw)
    return series


def _long_term_use(tx: Tx, direction: Direction, window: Window) -> list[Standing]:
    long_term = Right.auction.has(Auction.timeframe.in_([Timeframe.YEARLY, Timeframe.MONTHLY]))
    found = tx.session.scalars(rights.in_window(direction, window).where(long_term)).all()
    return usage.standings(tx, found, window)


def _summed(window: Window, series: Iterable[Sequence[int]]) -> list[int]:
    return [sum(hour) for hour in zip([0] * len(window), *series, strict=True)]


def propose(
    tx: Tx,
    direction: Direction,
    timeframe: Timeframe,
    period: Period,
    reductions: Sequence[Reduction] = (),
    but: int | None = None,
) -> Proposal:
    """NTC, less what is held, less what other auctions offer: so nothing is offered twice.

    For a day, use it or lose it: once long-term nominations are final only they count, and those
    in the other direction are netted. A curtailment limits its own hours, but not a whole band.
    """
    window = Window.of(period)
    if timeframe.long_term:
        available = ntc_per_hour(tx, direction, window)
        allocated, netted = rights.allocated_per_hour(tx, direction, window), [0] * len(window)
    else:
        available = _available_per_hour(tx, direction, window)
        this_way, other_way = (
            _long_term_use(tx, w, window) for w in (direction, direction.opposite)
        )
        allocated = _summed(window, (each.usable_mw for each in this_way))
        netted = _summed(window, (each.final_mw for each in other_way))
        for each in curtailments_in(tx, direction, window):
            # What a curtailment leaves is all that there is.
            for index in window.indexes(each.start, each.in_force.end):
                netted[index] = 0
    offered = window.total(on_offer(tx, direction, period, but))
    hours = map(Derivation, available, allocated, offered, netted)
    return Proposal(window, list(hours), not timeframe.long_term, reductions)


def propose_for(tx: Tx, auction: Auction) -> Proposal:
    return propose(
        tx, auction.direction, auction.timeframe, auction.period, auction.reductions, auction.id
    )


@query(Permission.REVIEW)
def proposal(tx: Tx, direction: Direction, timeframe: Timeframe, period: Period) -> Proposal:
    border_of(tx, direction)
    return propose(tx, direction, timeframe, period)


@query(Permission.REVIEW)
def proposal_for_auction(tx: Tx, code: str) -> Proposal:
    return propose_for(tx, auctions.load(tx, code))


@query(Permission.PUBLIC)
def forecast(tx: Tx) -> list[Forecast]:
    starts = [month_start(tx.today, later) for later in range(1, _FORECAST_MONTHS + 1)]
    window = Window.of(Period(starts[0], month_end(starts[-1])))
    rows = []
    for direction in (way for border in all_borders(tx) for way in border.directions):
        ntc = ntc_per_hour(tx, direction, window)
        held = rights.allocated_per_hour(tx, direction, window)
        for start in starts:
            month = Period(start, month_end(start))
            hours = window.indexes(month.start, month.end)
            pairs = set(
                zip(ntc[hours.start : hours.stop], held[hours.start : hours.stop], strict=True)
            )
            known = [(ntc_mw, max(ntc_mw - mw, 0)) for ntc_mw, mw in pairs if ntc_mw is not None]
            lowest = (
                map(min, zip(*known, strict=True)) if len(known) == len(pairs) else (None, None)
            )
            ntc_mw, atc_mw = lowest
            rows.append(Forecast(direction, start, ntc_mw, max(mw for _, mw in pairs), atc_mw))
    return rows
