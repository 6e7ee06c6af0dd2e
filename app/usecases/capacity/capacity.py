"""Transfer capacities, the ATC that follows from them, and the public forecast."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple, TypedDict

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.capacity import CapacityEntry
from app.db.tables.curtailment import Curtailment
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.auctions import Direction, Reduction
from app.domain.capacity import Capacity, Derivation, Proposal, offered_per_hour
from app.domain.errors import Invalid
from app.domain.hours import Span, Window
from app.domain.periods import HOUR, Period, Timeframe, day_of, local_text, month_end, month_start
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.borders.borders import all_borders, border_of
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.rights import rights, usage
from app.usecases.rights.usage import Holding

_FORECAST_MONTHS = 12  # V./1.2


class Forecast(NamedTuple):
    """A month's tightest hour. The capacities are None unless every hour has an NTC."""

    direction: Direction
    month: date
    ntc_mw: int | None
    allocated_mw: int
    atc_mw: int | None


class Advice(NamedTuple):
    text: Text
    urgent: bool


class Entered(TypedDict):
    count: int
    warnings: list[Text]


@command(Permission.RUN_AUCTIONS)
def enter_capacities(tx: Tx, capacities: Sequence[Capacity]) -> Entered:
    """Later entries replace earlier ones where they overlap. No auction's ATC changes."""
    if not capacities:
        raise Invalid.at("capacities", "missing_value", Text("Give at least one capacity."))
    for direction in dict.fromkeys(capacity.direction for capacity in capacities):
        border_of(tx, direction)
    for capacity in capacities:
        stated = capacity._asdict()
        tx.session.add(
            CapacityEntry(**stated.pop("direction")._asdict(), **stated, entered_at=tx.now)
        )
    tx.audit("capacity.entered", "capacity", capacities=capacities)
    warnings: list[Text] = []
    for direction in dict.fromkeys(capacity.direction for capacity in capacities):
        own = [each for each in capacities if each.direction == direction]
        start, end = min(each.start for each in own), max(each.end for each in own)
        period = Period(max(day_of(start), tx.today), day_of(end - HOUR))
        if period.first_day <= period.last_day:
            outdated = recheck(tx, direction, period)
            warnings += [Text.joined([code, found.text], ": ") for code, found in outdated.items()]
            warnings += _overbooked(tx, direction, period)
    return {"count": len(capacities), "warnings": warnings}


def recheck(tx: Tx, direction: Direction, period: Period) -> dict[str, Advice]:
    """After a change to what is free: mark the unfinished auctions whose ATC no longer fits."""
    outdated = {}
    for auction in auctions.unfinished_in(tx, direction, period):
        if auction.atc_mw is not None:
            if found := advice(tx, auction):
                outdated[auction.code] = found
            auction.atc_outdated = found is not None
    return outdated


def excess_of(tx: Tx, auction: Auction) -> tuple[datetime, int] | None:
    return propose_for(tx, auction).first_excess(auction.atc_mw or [0])


def advice(tx: Tx, auction: Auction) -> Advice | None:
    """What the office should do about an ATC, if anything."""
    proposal, is_open = propose_for(tx, auction), auction.closes_at > tx.now
    if excess := proposal.first_excess(auction.atc_mw or [0]):
        remedy = Text("Lower its ATC.") if is_open else Text("Curtail those hours, or cancel it.")
        text = Text(
            "It offers more than the {mw} MW free at {time}. {remedy}",
            mw=excess[1],
            time=local_text(excess[0]),
            remedy=remedy,
        )
        return Advice(text, urgent=True)
    if is_open and not auction.atc_overridden and proposal.atc_mw not in (None, auction.atc_mw):
        text = Text("More capacity has become free than it offers. You can raise its ATC.")
        return Advice(text, urgent=False)
    return None


def _overbooked(tx: Tx, direction: Direction, period: Period) -> list[Text]:
    """Rights are sold, so only a curtailment brings them within a lower NTC."""
    latest = rights.in_window(direction, Window.of(period)).with_only_columns(func.max(Right.end))
    if (last := tx.session.scalar(latest)) is None:
        return []
    window = Window(period.start, min(period.end, last))
    found = tx.session.scalars(rights.in_window(direction, window)).all()
    usable = _summed(window, (each.usable_mw for each in usage.holdings(tx, found, window)))
    opposite = _long_term_use(tx, direction.opposite, window)
    netted = _summed(window, (each.final_mw for each in opposite))
    for index, ntc_mw in enumerate(ntc_per_hour(tx, direction, window)):
        hour = window.hour(index)
        if ntc_mw is not None and hour > tx.now and usable[index] - netted[index] > ntc_mw:
            return [
                Text(
                    "From {direction}, rights exceed the NTC at {hour}. Curtail them.",
                    direction=direction.text,
                    hour=local_text(hour),
                )
            ]
    return []


@query(Permission.REVIEW)
def list_capacities(
    tx: Tx, paging: Paging, border: str | None = None, period: Period | None = None
) -> Page[CapacityEntry]:
    entry = CapacityEntry
    statement = select(entry).order_by(entry.id.desc())
    if border:
        statement = statement.where(entry.on_border(border))
    if period:
        statement = statement.where(entry.end > period.start, entry.start < period.end)
    return page_of(tx, statement, paging, entry.source, entry.start, entry.ntc_mw, entry.entered_at)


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
    others = [each for each in auctions.unfinished_in(tx, direction, period) if each.id != but]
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


def _long_term_use(tx: Tx, direction: Direction, window: Window) -> list[Holding]:
    long_term = Right.auction.has(Auction.timeframe.in_([Timeframe.YEARLY, Timeframe.MONTHLY]))
    found = tx.session.scalars(rights.in_window(direction, window).where(long_term)).all()
    return usage.holdings(tx, found, window)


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
def get_proposal(tx: Tx, direction: Direction, timeframe: Timeframe, period: Period) -> Proposal:
    border_of(tx, direction)
    return propose(tx, direction, timeframe, period)


@query(Permission.REVIEW)
def proposal_for_auction(tx: Tx, code: str) -> Proposal:
    return propose_for(tx, auctions.load(tx, code))


@query(Permission.PUBLIC)
def get_forecast(tx: Tx) -> list[Forecast]:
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
