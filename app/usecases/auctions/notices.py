"""An auction's public notices."""

from app.db.tables.auctions import Auction
from app.domain.messages import Topic
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants import admissions


def note(tx: Tx, auction: Auction, text: str) -> None:
    """Add to the auction's public notices."""
    auction.notice_rows = [*auction.notice_rows, [tx.now.isoformat(), text]]


def give_notice(tx: Tx, auction: Auction, topic: Topic, text: str, subject: str = "") -> None:
    """Tell the public, and everyone who is admitted to the auction."""
    note(tx, auction, text)
    heading = f"{auction.code}: {subject or 'notice'}"
    told = admissions.admitted_ids(tx, auction)
    messages.tell(tx, told, topic, heading, text, auction_code=auction.code)
