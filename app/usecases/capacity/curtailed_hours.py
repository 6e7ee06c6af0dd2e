"""Tells the bidders of an unfinished auction which of its hours are curtailed."""

from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Curtailment
from app.domain.messages import Topic
from app.domain.periods import local_text
from app.domain.ranges import range_text
from app.domain.text import Text
from app.usecases.auctions import notices
from app.usecases.frame.service import Tx


def tell_curtailed(tx: Tx, auction: Auction, row: Curtailment) -> None:
    hours = row.in_force.part(auction.period.start, auction.period.end)
    left = [span.mw for span in row.limits if hours.indexes(span.start, span.end)]
    curtailed = Text(
        "From {start} until {end}, {way} is curtailed to {mw} MW.",
        start=local_text(hours.start),
        end=local_text(hours.end),
        way=row.direction.text,
        mw=str(range_text(left)),
    )
    effect = Text("The ATC offers no more than remains.")
    if auction.product.is_band:
        effect = Text("Winners lose what does not fit in those hours, and get its price back.")
    text = Text.joined([curtailed, effect, Text("Reason: {reason}", reason=row.reason)])
    _tell(tx, auction, text, Text("curtailed hours"))


def tell_reversed(tx: Tx, auction: Auction, row: Curtailment) -> None:
    text = Text(
        "The curtailment from {start} until {end} is reversed. Reason: {reason}",
        start=local_text(row.in_force.end),
        end=local_text(row.end),
        reason=row.reversal_reason or "",
    )
    _tell(tx, auction, text, Text("a curtailment is reversed"))


def _tell(tx: Tx, auction: Auction, text: Text, subject: Text) -> None:
    """A day's ATC shows the curtailment by itself, so only a band's bidders get a message too."""
    if auction.product.is_band:
        notices.give_notice(tx, auction, Topic.AUCTION, text, subject)
    else:
        notices.note(tx, auction, text)
