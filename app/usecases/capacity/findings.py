"""What the office must mend about capacity. It is derived whenever asked, so it is never stale."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.rights import Right
from app.domain.auctions import Direction
from app.domain.hours import Window
from app.domain.periods import YEARS, Period, at, local_text
from app.domain.position import Position, Proposal, Shortage
from app.domain.text import Text
from app.usecases.borders.borders import all_borders
from app.usecases.capacity import positions, proposals
from app.usecases.frame.service import Tx


class Finding(NamedTuple):
    """An auction whose ATC no longer fits or, with no `auction`, rights that exceed the line."""

    direction: Direction
    text: Text
    urgent: bool
    auction: str | None = None
    extent: Text | None = None
    curtail_from: datetime | None = None

    @property
    def warning(self) -> Text:
        return Text.joined([self.auction, self.text], ": ")


def everywhere(tx: Tx) -> list[Finding]:
    """Closed directions are included, since rights may still be held there."""
    ahead = Window(at(tx.today), at(date(YEARS.stop + 1, 1, 1)))
    return [
        each for border in all_borders(tx) for each in both_ways(tx, border.both_ways[0], ahead)
    ]


def in_direction(tx: Tx, direction: Direction, window: Window) -> list[Finding]:
    return [each for each in both_ways(tx, direction, window) if each.direction == direction]


def both_ways(tx: Tx, direction: Direction, window: Window) -> list[Finding]:
    """Netting ties a direction to its opposite, so a change in one can show in the other."""
    if not (window := window.part(at(tx.today), window.end)):
        return []
    ways = (direction, direction.opposite)
    offered = {way: positions.with_offers(tx, way, window) for way in ways}
    sold = select(func.max(Right.end)).where(Right.on_border(direction.border))
    sold_until = min(tx.session.scalar(sold) or window.start, window.end)
    periods = [each.period for own in offered.values() for each in own]
    start = min([window.start, *(each.start for each in periods)])
    end = max(window.start, sold_until, *(each.end for each in periods))
    if start == end:
        return []
    found: list[Finding] = []
    for sold_only in positions.sold_both_ways(tx, direction, Window(start, end)):
        auctions = offered[sold_only.direction]
        position = replace(sold_only, offers=[each.offer for each in auctions])
        found += filter(
            None, (_about_offer(tx, position, each) for each in auctions if each.atc_mw)
        )
        found += _about_rights(tx, position, window)
    return found


def excess_on(tx: Tx, days: Iterable[tuple[Direction, date]]) -> list[Finding]:
    """Where rights exceed one of these directions, or its opposite, on its day."""
    ahead = [(way, day) for way, day in dict.fromkeys(days) if day >= tx.today]
    if not ahead:
        return []
    whole = Window.of(Period(min(day for _, day in ahead), max(day for _, day in ahead)))
    loaded: dict[Direction, Position] = {}
    for way, _ in ahead:
        if way not in loaded:
            loaded |= {each.direction: each for each in positions.sold_both_ways(tx, way, whole)}
    oversold = {way: position for way, position in loaded.items() if position.excess()}
    return [
        finding
        for own, day in ahead
        for way in (own, own.opposite)
        if way in oversold
        for finding in _about_rights(tx, oversold[way], Window.of(Period(day, day)))
    ]


def _about_offer(tx: Tx, position: Position, auction: Auction) -> Finding | None:
    proposal, offer = proposals.propose_for(tx, auction, position), auction.offer
    if auction.closes_at <= tx.now:
        if shortage := position.shortage_if_published(offer):
            finding = _too_much(auction, shortage, Text("Curtail those hours, or cancel it."))
            return finding._replace(curtail_from=shortage.start)
        return _about_lowered_atc(auction, proposal)
    if shortage := proposal.shortage(offer.atc_mw):
        return _too_much(auction, shortage, Text("Lower its ATC."))
    pairs = zip(proposal.atc_mw or (), offer.atc_mw, strict=False)
    if not auction.atc_overridden and any(proposed > offered for proposed, offered in pairs):
        text = Text("More capacity has become free than it offers. You can raise its ATC.")
        return Finding(auction.direction, text, urgent=False, auction=auction.code)
    return None


def _about_lowered_atc(auction: Auction, proposal: Proposal) -> Finding | None:
    """Reports an ATC that a curtailment lowered after the gate, if MW are free again.

    A reversal raises no ATC, and after the gate the office cannot raise it either.
    """
    at_gate_mw, free_mw = auction.atc_at_gate_mw, proposal.atc_mw
    if not (auction.product.is_band and at_gate_mw and free_mw):
        return None
    if min(at_gate_mw, free_mw) <= list(auction.offer.atc_mw):
        return None
    text = Text(
        "A curtailment lowered its ATC after the gate, and {mw} MW are free again. "
        "Publish it as it is, or cancel it and run it again.",
        mw=free_mw[0],
    )
    return Finding(auction.direction, text, urgent=True, auction=auction.code)


def _too_much(auction: Auction, shortage: Shortage, remedy: Text) -> Finding:
    text = Text(
        "It offers more than the {mw} MW free at {time}. {remedy}",
        mw=shortage.free_mw,
        time=local_text(shortage.start),
        remedy=remedy,
    )
    return Finding(auction.direction, text, urgent=True, auction=auction.code)


def _about_rights(tx: Tx, position: Position, window: Window) -> Iterator[Finding]:
    """Rights are sold, so only a curtailment brings them within what the direction carries."""
    start, way = max(window.start, tx.now), position.direction
    spans = [each for each in position.excess() if each.end > start and each.start < window.end]
    if spans:
        first = max(spans[0].start, window.part(start, window.end).start)
        text = Text(
            "From {way}, rights exceed the NTC at {time}. Curtail them.",
            way=way.text,
            time=local_text(first),
        )
        extent = Text(
            "It carries {carried} MW then. The excess is up to {mw} MW, and its last hour ends "
            "at {end}.",
            carried=position.balances.at(first).carried_mw or 0,
            mw=max(each.mw for each in spans),
            end=local_text(spans[-1].end),
        )
        yield Finding(way, text, urgent=True, extent=extent, curtail_from=first)
