"""A result as plain JSON values. The command line and the API share its shape."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from app.domain.bids import Bid
from app.domain.money import Currency
from app.domain.outcomes import Reason


def written_bid(bid: Bid, currency: Currency) -> Mapping[str, Any]:
    """A bid's MW and price. A number that is not valid is given as it was written."""
    return {"mw": bid.mw, "price": currency.plain(bid.price), **dict(bid.flaws)}


def bid_cells(bid: Bid, currency: Currency) -> tuple[int | str, Decimal | str]:
    """The same for a table, whose cells keep a price as a number."""
    written = dict(bid.flaws)
    return written.get("mw", bid.mw), written.get("price", currency.exact(bid.price))


def outcome(allocated_mw: int, reason: Reason) -> Mapping[str, Any]:
    return {
        "allocated_mw": allocated_mw,
        "outcome": reason.outcome.value,
        "reason": str(reason),
    }
