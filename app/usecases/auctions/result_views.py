"""A result with its bids, as the public and the office see it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction, Result
from app.db.tables.bidding import Channel
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.credit import Credit
from app.domain.outcomes import OVER_CREDIT, Reason
from app.usecases.auctions import results, views
from app.usecases.auctions.results import Bidders, Figures
from app.usecases.auctions.views import AuctionView
from app.usecases.frame.service import Tx, query


class BidResult(NamedTuple):
    """`bidder` and `channel` are None for the public."""

    bid: Bid
    allocated_mw: int
    reason: Reason
    bidder: str | None = None
    channel: Channel | None = None


class IntervalResult(NamedTuple):
    figures: Figures
    bids: Sequence[BidResult]
    allocations: Mapping[str, int] | None


class Winner(NamedTuple):
    eic: str
    name: str


@dataclass(frozen=True, slots=True)
class ResultView:
    """`id` changes whenever the auction is cleared again. `names` maps EICs to companies."""

    id: int
    auction: AuctionView
    cleared_at: datetime
    cancelled: bool
    intervals: Sequence[IntervalResult]
    names: Mapping[str, str]
    invalid_count: int
    # What each bidder had available. The public gets none.
    credit: Mapping[str, Credit]
    # Only where the rulebook names them.
    winners: Sequence[Winner] | None

    @property
    def income(self) -> int:
        return sum(interval.figures.income for interval in self.intervals)

    @property
    def winner_count(self) -> int:
        """Companies that won in any interval. Only a result with its bidders knows them."""
        return len({eic for interval in self.intervals for eic in interval.allocations or ()})


def _bids(
    tx: Tx, result: Result, positions: Collection[int], *, named: bool
) -> dict[int, list[BidResult]]:
    """The bids in these intervals, dearest first."""
    bids: dict[int, list[BidResult]] = {position: [] for position in positions}
    if not bids:
        return bids
    rows = (
        (bid, eic, sheet.channel) if named else (bid, None, None)
        for sheet, eic in results.entries_of(tx, result)
        for bid in sheet.bids
    )
    for (bid, eic, channel), (mw, why) in zip(
        rows, results.outcomes_in(result, slice(None)), strict=True
    ):
        if bid.position in bids and (named or why.code != OVER_CREDIT):
            bids[bid.position].append(BidResult(bid, mw, why, eic, channel))
    for own in bids.values():
        # Sorting on public facts alone hides which bids came on one sheet.
        own.sort(key=lambda row: (-row.bid.price, -row.allocated_mw, row.bid, row.reason))
    return bids


def _view(tx: Tx, auction: Auction, bids_in: Collection[int] | None, *, named: bool) -> ResultView:
    result, product = results.latest(tx, auction), auction.product
    bids = _bids(tx, result, product.intervals if bids_in is None else bids_in, named=named)
    intervals = [
        IntervalResult(figures, bids.get(figures.position, ()), allocations if named else None)
        for figures, allocations in zip(
            results.stored_figures(product, result.intervals),
            result.detail["allocations"],
            strict=True,
        )
    ]
    names = {}
    if named:
        eics = [eic for _, eic, _ in result.detail["sheets"]]
        senders = select(Participant.eic, Participant.name).where(Participant.eic.in_(eics))
        names = dict(tx.session.execute(senders).all())
    return ResultView(
        id=result.id,
        auction=views.view_of(tx, auction.code),
        cleared_at=result.cleared_at,
        cancelled=result.cancelled,
        intervals=intervals,
        names=names,
        invalid_count=results.invalid_count(result),
        credit=Bidders.of(result).credit if named else {},
        winners=_winners(tx, result) if auction.rulebook.schedule.names_winners else None,
    )


def _winners(tx: Tx, result: Result) -> list[Winner]:
    """The winners, sorted by name, since another order could reveal their MW or prices."""
    eics = {eic for allocations in result.detail["allocations"] for eic in allocations}
    named = select(Participant.eic, Participant.name).where(Participant.eic.in_(eics))
    return sorted(map(Winner._make, tx.session.execute(named)), key=lambda each: each.name)


@query(Permission.PUBLIC)
def public_results(tx: Tx, code: str, bids_in: Collection[int] | None = None) -> ResultView:
    """With `bids_in`, only the intervals at those positions list their bids."""
    return _view(tx, results.load_published(tx, code), bids_in, named=False)


@query(Permission.REVIEW)
def review_result(tx: Tx, code: str, bids_in: Collection[int] | None = None) -> ResultView:
    """The result with its bidders. `bids_in` is as for `public_results`."""
    return _view(tx, results.load_reviewable(tx, code), bids_in, named=True)
