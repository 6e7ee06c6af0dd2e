"""The bids that a company last had in a direction and timeframe, to send them again."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Sheet
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.product import Product
from app.domain.sheets import by_the_clock, standing_bids_in
from app.usecases.auctions import auctions
from app.usecases.frame.service import Tx, query

# How many sheets are searched for one of the same session.
_SESSIONS_BACK = 48


class LastSheet(NamedTuple):
    """`auction` is the earlier one. The bids are fitted to the new auction's `product`."""

    auction: str
    product: Product
    bids: Sequence[Bid]


def last_sheet(tx: Tx, auction: Auction) -> LastSheet | None:
    """A sheet that was withdrawn or replaced may have been a slip, so it is passed over."""
    earlier = (
        select(Sheet, Auction)
        .join(Auction)
        .where(
            Sheet.participant_id == tx.actor.company_id,
            Sheet.is_in_force(),
            Auction.towards(auction.direction),
            Auction.timeframe == auction.timeframe,
            Auction.first_day <= auction.first_day,
            Auction.id != auction.id,
        )
        .order_by(Auction.first_day.desc(), Sheet.received_at.desc())
    )
    recent = tx.session.execute(earlier.limit(_SESSIONS_BACK if auction.clock_hours else 1))
    found = next((row for row in recent if row[1].clock_hours == auction.clock_hours), None)
    if found is None or found[1].product.kind != auction.product.kind:
        return None
    sheet, held = found
    bids = standing_bids_in(auction.product, by_the_clock(held.product, sheet.bids))
    return LastSheet(held.code, auction.product, bids) if bids else None


@query(Permission.BID)
def get_last_sheets(tx: Tx, codes: Sequence[str]) -> dict[str, LastSheet]:
    """The last sheet for each of these auctions that has one, by the auction's code."""
    loaded = auctions.load_all(tx, codes)
    return {code: last for code, auction in loaded.items() if (last := last_sheet(tx, auction))}
