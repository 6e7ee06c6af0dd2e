"""The rights ledger's arithmetic. A right holds the sum of its entries, at every moment."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from enum import StrEnum
from operator import sub
from typing import NamedTuple

from app.domain.auctions import Reduction
from app.domain.clearing import Book, Clearing
from app.domain.hours import Span, Window
from app.domain.product import Product
from app.domain.series import Series, combined


class EntryKind(StrEnum):
    WON = "won"
    BOUGHT = "bought"
    SOLD = "sold"
    REDUCED = "reduced"
    CURTAILED = "curtailed"
    # Not nominated by its deadline, in an hour that was then curtailed.
    UNUSED = "unused"
    RESTORED = "restored"
    FORFEITED = "forfeited"
    ANNULLED = "annulled"
    # Handed back into a later auction, and given back to the holder from there.
    RETURNED = "returned"
    GIVEN_BACK = "given_back"
    # Not nominated by its deadline, under rules that pay for that.
    RELEASED = "released"

    @property
    def is_gain(self) -> bool:
        return self in (EntryKind.WON, EntryKind.BOUGHT, EntryKind.RESTORED, EntryKind.GIVEN_BACK)

    @property
    def is_remunerated(self) -> bool:
        """Whether such an entry can change what the right's holder is paid."""
        returns = (EntryKind.RETURNED, EntryKind.GIVEN_BACK)
        return self in (*returns, EntryKind.RELEASED, EntryKind.CURTAILED, EntryKind.RESTORED)

    @property
    def is_by_curtailment(self) -> bool:
        """These entries add up to what reversing the curtailments in force would give back."""
        return self in (EntryKind.CURTAILED, EntryKind.UNUSED, EntryKind.RESTORED)


class Lot(NamedTuple):
    """MW over a time range that one bid won. A higher `rank` is a cheaper or later bid."""

    start: datetime
    end: datetime
    mw: int
    rank: int

    def negated(self) -> "Lot":
        return Lot(self.start, self.end, -self.mw, self.rank)


def spans_of(lots: Iterable[Lot]) -> list[Span]:
    return [Span(lot.start, lot.end, lot.mw) for lot in lots]


def held(window: Window, lots: Iterable[Lot]) -> Series[int]:
    return Series.total(window, (lot[:3] for lot in lots))


def held_by_rank(window: Window, lots: Iterable[Lot]) -> dict[int, Series[int]]:
    by_rank: dict[int, list[Lot]] = defaultdict(list)
    for lot in lots:
        by_rank[lot.rank].append(lot)
    return {rank: held(window, same_rank) for rank, same_rank in by_rank.items()}


def cheapest(lots: Iterable[Lot], wanted_mw: Series[int]) -> list[Lot]:
    """The lots that make up the wanted MW at each moment, from the cheapest bids up."""
    if not any(wanted_mw.values):
        return []
    taken: list[Lot] = []
    by_rank = held_by_rank(wanted_mw.window, lots)
    for rank in sorted(by_rank, reverse=True):
        part = combined(min, by_rank[rank], wanted_mw)
        taken.extend(Lot(*span, rank) for span in part.spans())
        if part == wanted_mw:
            return taken
        wanted_mw = combined(sub, wanted_mw, part)
    raise AssertionError("more MW were taken from a right than it holds")


def pro_rata(holdings: Sequence[int], cut_mw: int) -> list[int]:
    """Share a cut in whole MW: round down, then by largest remainder, earlier holdings first."""
    total = sum(holdings)
    if cut_mw >= total:
        return list(holdings)
    shares = [divmod(mw * cut_mw, total) for mw in holdings]
    cuts = [whole for whole, _ in shares]
    by_remainder = sorted(range(len(shares)), key=lambda index: -shares[index][1])
    for index in by_remainder[: cut_mw - sum(cuts)]:
        cuts[index] += 1
    return cuts


def awards(book: Book, clearing: Clearing, product: Product) -> dict[str, list[Lot]]:
    """Each winner's lots, best-ranked winner first. Only a band keeps its bids apart."""
    window = product.delivery
    winning_bids = [
        (book.bidders[row], clearing.allocated_mw[row], rank)
        for interval in clearing.intervals
        for rank, row in enumerate(interval.ranking, 1)
        if clearing.allocated_mw[row]
    ]
    lots: dict[str, list[Lot]] = {bidder: [] for bidder, _, _ in winning_bids}
    if product.is_band:
        for bidder, mw, rank in winning_bids:
            lots[bidder].append(Lot(window.start, window.end, mw, rank))
    else:
        for bidder, won in lots.items():
            series = [interval.allocations.get(bidder, 0) for interval in clearing.intervals]
            won.extend(Lot(*span, 0) for span in window.spans(series))
    return lots


def reduced(
    won: Mapping[str, Sequence[Lot]], reduction: Reduction, product: Product
) -> dict[str, list[Lot]]:
    """What each winner of a band gives up in a reduction period.

    It keeps the share that it pays for or, where it pays for all, what fits (M4.1 art. 5.3).
    """
    window = Window(reduction.start, reduction.end)
    holdings = [sum(lot.mw for lot in lots) for lots in won.values()]
    shrinkages = {each.start: each for each in product.shrinkages}
    if shrinkage := shrinkages.get(reduction.start):
        cuts = [mw - shrinkage.kept(mw) for mw in holdings]
    else:
        cuts = pro_rata(holdings, max(sum(holdings) - reduction.atc_mw, 0))
    return {
        bidder: cheapest(lots, Series.constant(window, cut_mw))
        for (bidder, lots), cut_mw in zip(won.items(), cuts, strict=True)
    }
