"""An auction's public notices."""

from app.db.tables.auctions import Auction
from app.domain.messages import Topic
from app.domain.text import Text
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants import admissions


def note(tx: Tx, auction: Auction, text: Text) -> None:
    """Add to the auction's public notices."""
    auction.notice_rows = [*auction.notice_rows, [tx.now.isoformat(), str(text), text.stored()]]


def give_notice(tx: Tx, auction: Auction, topic: Topic, text: Text, subject: Text) -> None:
    """Tell the public, and everyone who is admitted to the auction."""
    note(tx, auction, text)
    heading = Text.joined([auction.code, subject], ": ")
    told = admissions.admitted_ids(tx, auction)
    messages.tell(tx, told, topic, heading, text, auction_code=auction.code)
