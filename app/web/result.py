"""The result on an auction's page, which lists the bids of one interval."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

from flask import get_template_attribute, request
from markupsafe import Markup

from app import gateway
from app.caching import Store
from app.domain.access import ANONYMOUS
from app.domain.life_cycle import Action, Status
from app.domain.outcomes import Outcome
from app.usecases import auctions
from app.usecases.auctions import AuctionView, IntervalResult, ResultView
from app.usecases.bidding import OwnSheet
from app.usecases.frame import Call
from app.web import display, language
from app.web.charts import Chart, Step, chart
from app.web.pages import may

_NOT_RANKED = (Outcome.INVALID, Outcome.LATE, Outcome.NO_BID)
_BUDGET_BYTES = 16 * 2**20
_BYTES_BESIDE_THE_BIDS, _BYTES_BESIDE_A_BIDS_CELLS = 64 * 1024, 500


class _Listing(NamedTuple):
    """A result, with each bid of one interval as the cells of a row and as a note on the chart."""

    result: ResultView
    interval: IntervalResult
    cells: Sequence[Markup]
    notes: Sequence[str]

    @property
    def size_bytes(self) -> int:
        bids = sum(len(cells) + _BYTES_BESIDE_A_BIDS_CELLS for cells in self.cells)
        return _BYTES_BESIDE_THE_BIDS + bids


class ShownResult(NamedTuple):
    """`mine` says which of the interval's bids are the viewer's."""

    result: ResultView
    interval: IntervalResult
    cells: Sequence[Markup]
    mine: Sequence[bool]
    curve: Chart
    prices: Chart | None


_published: Store[_Listing] = Store(_BUDGET_BYTES)


def shown_result(call: Call, auction: AuctionView, own: OwnSheet | None) -> ShownResult | None:
    position = min(max(request.args.get("hour", 1, int), 1), len(auction.product.intervals))
    if may(call, auctions.review_result) and auction.allows(Action.REVIEW):
        gateway.take_turn()
        listing = _listing(auctions.review_result(call, auction.id, [position]), position)
    elif auction.status is Status.PUBLISHED:
        listing = _public_listing(call.by(ANONYMOUS), auction.id, position)
    else:
        return None
    result, interval, cells, _ = listing
    mine = _mine(interval, own)
    prices = None if auction.product.is_band else _prices(result)
    return ShownResult(result, interval, cells, mine, _curve(listing, mine), prices)


def _public_listing(stranger: Call, code: str, position: int) -> _Listing:
    def build() -> _Listing:
        gateway.take_turn()
        return _listing(auctions.public_results(stranger, code, [position]), position)

    edition = auctions.published_edition(stranger, code)
    return _published.get((edition, position, language.current().code), build)


def _listing(result: ResultView, position: int) -> _Listing:
    interval, rulebook = result.intervals[position - 1], result.auction.rulebook
    bid_cells = get_template_attribute("auctions/parts.html", "bid_cells")
    # Thousands of bids share a few outcomes.
    outcome_cells = cache(get_template_attribute("auctions/parts.html", "outcome_cells"))
    cells, notes = [], []
    for bid, allocated_mw, reason, _, _ in interval.bids:
        cells.append(bid_cells(bid, rulebook) + outcome_cells(allocated_mw, reason))
        notes.append(f"{bid.mw} MW, {display.money(bid.price, rulebook.currency)}")
    return _Listing(result, interval, cells, notes)


def _mine(interval: IntervalResult, own: OwnSheet | None) -> list[bool]:
    """Which of the anonymous bids are the viewer's. Of equal ones, any will do."""
    left = Counter(zip(own.bids, own.outcomes, strict=True) if own and own.outcomes else ())
    marks = []
    for row in interval.bids:
        key = (row.bid, (row.allocated_mw, row.reason))
        marks.append(left[key] > 0)
        left[key] -= 1
    return marks


def _curve(listing: _Listing, mine: Sequence[bool]) -> Chart:
    steps = []
    for row, note, is_mine in zip(listing.interval.bids, listing.notes, mine, strict=True):
        if row.reason.outcome not in _NOT_RANKED:
            for kind, mw in (("won", row.allocated_mw), ("lost", row.bid.mw - row.allocated_mw)):
                if mw:
                    steps.append(Step(mw, row.bid.price, f"{kind} own" if is_mine else kind, note))
    figures = listing.interval.figures
    price_text = partial(display.amount, currency=listing.result.auction.rulebook.currency)
    return chart(steps, price_text, marker=figures.offered_mw, level=figures.price)


def _prices(result: ResultView) -> Chart:
    labels = result.auction.product.labels
    price_text = partial(display.amount, currency=result.auction.rulebook.currency)
    bars = [
        Step(1, each.figures.price, "won", f"{label}: {price_text(each.figures.price)}")
        for label, each in zip(labels, result.intervals, strict=True)
    ]
    return chart(bars, price_text, labels=[label[:5] for label in labels])
