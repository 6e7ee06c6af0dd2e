"""An auction's public notices."""

from collections.abc import Sequence

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.messages import Message
from app.domain.messages import Topic
from app.domain.text import Text
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants import admissions


def note(tx: Tx, auction: Auction, text: Text) -> None:
    """Add to the auction's public notices."""
    auction.notice_rows = [*auction.notice_rows, [tx.now.isoformat(), str(text), text.stored()]]


def give_notice(tx: Tx, auction: Auction, topic: Topic, text: Text, subject: Text) -> list[int]:
    """Tell the public, everyone who is admitted, and whoever was warned. Returns who is told."""
    note(tx, auction, text)
    heading = Text.joined([auction.code, subject], ": ")
    told = sorted({*admissions.admitted_ids(tx, auction), *_warned_ids(tx, auction)})
    with in_bulk(tx) as bulk:
        messages.tell_in_bulk(tx, bulk, told, topic, heading, text, auction_code=auction.code)
    return told


def _warned_ids(tx: Tx, auction: Auction) -> Sequence[int]:
    """Those who were warned of a fallback. They are told even if no longer admitted."""
    if auction.warned_at is None:
        return ()
    warned = select(Message.participant_id).filter_by(
        auction_code=auction.code, topic=Topic.WARNING
    )
    return tx.session.scalars(warned).all()
