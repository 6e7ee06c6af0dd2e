"""Awards, or all the bids behind them, as a table to reconcile with invoices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import TooLarge
from app.domain.life_cycle import Status
from app.domain.text import Text
from app.formats.reports import Cell, Report
from app.formats.results import bid_cells
from app.usecases.auctions import auctions, views
from app.usecases.auctions.views import AuctionFilter
from app.usecases.bidding import own_sheets
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants
from app.usecases.publishing.winnings import AwardFilter, Billed, Won, won_by

_MOST_SHEETS = 1000
_COLUMNS = (
    *("auction", "participant", "cai", "start", "end", "mw", "price", "price_unit"),
    *("amount", "currency", "invoice", "invoice_net", "billing"),
)
_OF_A_BID = ("bid_mw", "bid_price", "outcome", "reason")


@query(Permission.READ_AWARDS)
def award_report(tx: Tx, wanted: AwardFilter, bids: bool = False) -> Report:
    """A row for each interval or instalment that was won, or with `bids` for each bid."""
    if bids:
        return Report("bids", (*_COLUMNS, *_OF_A_BID, "payable"), list(_bid_rows(tx, wanted)))
    rows = [row for won in won_by(tx, wanted) for row in _rows(won)]
    return Report("awards", (*_COLUMNS, "annulled", "payable"), rows)


def _rows(won: Won) -> Iterator[Sequence[Cell]]:
    right, exact = won.right, won.product.currency.exact
    head = (right.auction.code, right.participant.eic, right.cai)
    for start, end, mw, price, amount, billed, annulled in won.parts():
        figures = (mw, exact(price), won.product.price_label, exact(amount))
        billing = (*_billing(billed), exact(annulled) if annulled else None)
        payable = exact(billed.payable(amount, annulled))
        yield (*head, start, end, *figures, won.product.currency.value, *billing, payable)


def _billing(billed: Billed | None) -> tuple[Cell, Cell, Cell]:
    if billed is None or (invoice := billed.invoice) is None:
        return None, None, billed.status if billed else None
    return invoice.number, invoice.currency.exact(invoice.net), billed.status


def _bidder(tx: Tx, eic: str | None) -> Participant:
    """Who placed which bid is for the company's own desk, and for those who review results."""
    tx.actor.require(Permission.READ_BIDS if tx.actor.participant_id else Permission.REVIEW)
    return participants.named_or_own(tx, eic)


def _bid_in(tx: Tx, company: Participant, wanted: AwardFilter) -> Sequence[Auction]:
    published = AuctionFilter(border=wanted.border, period=wanted.period, status=[Status.PUBLISHED])
    listed = select(Auction).where(
        *views.selection(tx, published), auctions.has_bids_of(company.id)
    )
    if wanted.auction:
        listed = listed.where(Auction.code == wanted.auction)
    in_order = listed.order_by(Auction.first_day, Auction.code).limit(_MOST_SHEETS + 1)
    if len(found := tx.session.scalars(in_order).all()) > _MOST_SHEETS:
        detail = Text("This list holds {count} sheets. Narrow the filter.", count=_MOST_SHEETS)
        raise TooLarge("too_many", detail)
    return found


def _bid_rows(tx: Tx, wanted: AwardFilter) -> Iterator[Sequence[Cell]]:
    """A bid is for its whole interval, so it names no invoice where there are instalments."""
    company = _bidder(tx, wanted.participant)
    bid_in = _bid_in(tx, company, wanted)
    billed = {
        won.right.cai: won.billed[0]
        for won in won_by(tx, replace(wanted, participant=company.eic))
        if won.billed[0].days == won.product.period.whole_days
    }
    for auction in bid_in:
        own = own_sheets.find(tx, auction, company)
        if own is None or own.award is None or own.outcomes is None:
            raise AssertionError(f"{company.eic} has a sheet in {auction.code}, but no outcome")
        product, exact = own.product, own.product.currency.exact
        outcomes = sorted(
            zip(own.bids, own.outcomes, strict=True), key=lambda e: (e[0].position, -e[0].price)
        )
        paid = [(mw, own.award.prices[bid.position - 1]) for bid, (mw, _) in outcomes]
        amounts = product.shares_of_total(paid)
        for (bid, (_, why)), (mw, price), amount in zip(outcomes, paid, amounts, strict=True):
            window, cai = product.window(bid.position), own.award.cai if mw else None
            charge = billed.get(cai or "")
            yield (
                *(auction.code, company.eic, cai, window.start, window.end),
                *(mw, exact(price), product.price_label, exact(amount)),
                *(product.currency.value, *_billing(charge)),
                *bid_cells(bid, product.currency),
                *(why.outcome, why.text),
                exact(charge.payable(amount) if charge else amount),
            )
